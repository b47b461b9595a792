"""The gradient-based optimiser (Ahmadianfar, Bozorg-Haddad and Chu, 2020)."""

from typing import Unpack

from ...core import Batch, Context, HybridAlgorithm, Options, Search, State
from ...core.checks import check_count
from ...core.context import uniform
from ..ol_upsgbo.gradient_based import gradient_based_move


class GBO(HybridAlgorithm[State]):
    """The gradient-based optimiser: the second stage of the published `OLUPSGBO`, alone.

    Despite its name it takes no derivatives. Its results depend on where the origin lies. Its steps
    shrink as the budget runs out, so give the budget as ("n_eval", n).

    Parameters
    ----------
    pop_size : int, default 100
        The number of designs, at least 4.
    **options
        The options of every algorithm, such as `sampling` and `repair`.

    Examples
    --------
    >>> from pymoo.optimize import minimize
    >>> from pymoo.problems import get_problem
    >>> from pymoo_hybrid import baselines
    >>> algorithm = baselines.GBO(pop_size=10)
    >>> result = minimize(get_problem("sphere", n_var=3), algorithm, ("n_eval", 1000), seed=1)
    >>> bool(result.F[0] < 1e-4)
    True
    """

    plans_ahead = True

    def __init__(self, *, pop_size: int = 100, **options: Unpack[Options]) -> None:
        super().__init__(**options)
        self.pop_size = pop_size

    def _check_options(self) -> None:
        check_count("pop_size", self.pop_size, 4)

    def _start(self, context: Context) -> Search[State]:
        first = yield from context.first_population(self.pop_size, uniform)
        return State(first.ranked().take(slice(self.pop_size)))

    def _cycle(self, context: Context, state: State) -> Search[None]:
        old = state.population
        U = gradient_based_move(old, context.space.origin, context.progress, context.rng)
        trials = yield Batch(U, "gbo")
        state.population = old.replace(trials.beats(old), trials)

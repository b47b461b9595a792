"""Unified particle swarm optimisation (Parsopoulos and Vrahatis, 2004)."""

from dataclasses import dataclass
from typing import Unpack

from ...core import Context, HybridAlgorithm, Options, Search, State
from ...core.checks import check_count, check_range
from ...core.context import uniform
from ...operators.swarm import Swarm


@dataclass(eq=False)
class _Flight(State):
    swarm: Swarm


class UPSO(HybridAlgorithm[_Flight]):
    """A swarm that follows both its best particle and each particle's best neighbour.

    Parameters
    ----------
    pop_size : int, default 100
        The number of particles, at least 2.
    unification : float, default 0.5
        From 0, which follows only the neighbours, to 1, which follows only the swarm's best.
    **options
        The options of every algorithm, such as `sampling` and `repair`.

    Examples
    --------
    >>> from pymoo.optimize import minimize
    >>> from pymoo.problems import get_problem
    >>> from pymoo_hybrid import baselines
    >>> algorithm = baselines.UPSO(pop_size=10)
    >>> result = minimize(get_problem("sphere", n_var=3), algorithm, ("n_eval", 1000), seed=1)
    >>> bool(result.F[0] < 1e-4)
    True
    """

    def __init__(
        self, *, pop_size: int = 100, unification: float = 0.5, **options: Unpack[Options]
    ) -> None:
        super().__init__(**options)
        self.pop_size = pop_size
        self.unification = unification

    def _check_options(self) -> None:
        check_count("pop_size", self.pop_size, 2)
        check_range("unification", self.unification, 0, 1)

    def _start(self, context: Context) -> Search[_Flight]:
        first = yield from context.first_population(self.pop_size, uniform)
        swarm = Swarm.of_best(first, self.pop_size)
        return _Flight(swarm.bests, swarm)

    def _cycle(self, context: Context, state: _Flight) -> Search[None]:
        yield from state.swarm.fly(state.swarm.unified(self.unification, context.rng))
        state.population = state.swarm.bests

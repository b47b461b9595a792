"""OL-UPSGBO's three forms."""

from ...core import Context, Form, Search
from ...operators.global_moves import swarm_and_opposition
from ...strategies.moves import GlobalMoves
from ..paper_method import PaperMethod
from .published import Amended, Published


class OLUPSGBO(PaperMethod):
    """Opposition, a unified swarm and the gradient-based optimiser, after Alkayem et al.

    By default these moves, freed of the origin, alternate with a local search, which uses the
    problem's residuals, constraints and derivatives. Most of a large budget goes to one population
    that shrinks as the budget runs out, so give the budget as ("n_eval", n).

    Parameters
    ----------
    as_published : bool or "amended", default False
        True follows the paper step by step. "amended" makes one change to that: opposites are
        taken about the population's centre, not the box's. Neither uses a local search.
    pop_size : int, optional
        The number of particles, at least 4. The published and amended forms take 100.
    batch_size : int, default 1
        The number of parallel workers. The default form proposes designs in multiples of it.
    **options
        The options of every algorithm, such as `sampling` and `repair`.

    Examples
    --------
    >>> from pymoo.optimize import minimize
    >>> from pymoo.problems import get_problem
    >>> from pymoo_hybrid import OLUPSGBO
    >>> algorithm = OLUPSGBO(as_published="amended", pop_size=10)
    >>> result = minimize(get_problem("sphere", n_var=3), algorithm, ("n_eval", 1000), seed=1)
    >>> bool(result.F[0] < 1e-4)
    True
    """

    published_pop_size = 100
    plans_ahead = True
    evolves = True

    def _published(self, context: Context, pop_size: int) -> Search[Form]:
        return (Amended if self._amended else Published).start(context, pop_size)

    def _global_moves(self) -> GlobalMoves:
        return swarm_and_opposition

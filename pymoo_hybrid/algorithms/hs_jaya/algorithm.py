"""HS-JAYA's three forms."""

from ...core import Context, Form, Search
from ...operators.global_moves import harmony_and_jaya
from ...strategies.moves import GlobalMoves
from ..paper_method import PaperMethod
from .amended import Amended
from .published import Published


class HSJaya(PaperMethod):
    """Harmony search and JAYA for identification, after Boccaccio et al.

    By default improvisation and JAYA moves alternate with a local search,
    which uses the problem's residuals `R`, constraints and derivatives if there are any.

    Parameters
    ----------
    as_published : bool or "amended", default False
        True follows the paper step by step. "amended" changes only the paper's JAYA move: every
        move is evaluated, and its two random weights are the same for all variables.
    pop_size : int, optional
        The size of the harmony memory, at least 4. The published and amended forms take 20.
    batch_size : int, default 1
        The number of parallel workers. The default form proposes designs in multiples of it.
    **options
        Those that all of this package's algorithms share, such as `sampling` and `repair`.

    References
    ----------
    A. Boccaccio, L. Lamberti, L. Santoro and B. Trentadue, "Mechanical Characterization of Soft
    Membranes with One-Shot Projection Moiré and Metaheuristic Optimization", Applied Sciences 13,
    7758, 2023.

    Examples
    --------
    >>> from pymoo.optimize import minimize
    >>> from pymoo.problems import get_problem
    >>> sphere = get_problem("sphere", n_var=3)
    >>> result = minimize(sphere, HSJaya(as_published="amended"), ("n_eval", 400), seed=1)
    >>> result.X.round(2)
    array([0.5, 0.5, 0.5])
    """

    published_pop_size = 20

    def _published(self, context: Context, pop_size: int) -> Search[Form]:
        return (Amended if self._amended else Published).start(context, pop_size)

    def _global_moves(self) -> GlobalMoves:
        return harmony_and_jaya

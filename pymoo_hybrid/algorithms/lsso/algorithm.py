"""LSSO-HHSJA's two forms."""

from ...core import Context, Form, Search
from ...operators.global_moves import harmony_and_jaya
from ...strategies.moves import GlobalMoves
from ..paper_method import PaperMethod
from . import published
from .amended import Amended


class LSSOHHSJA(PaperMethod):
    """Harmony search and JAYA for constrained design, after Degertekin et al. (2021).

    By default these global moves alternate with a local search on approximations of the nearly
    active constraints. It uses the problem's `dF` and `dG` if there are any, or else differences.

    Parameters
    ----------
    as_published : bool or "amended", default False
        True follows the paper step by step. "amended" makes one change, which brings the method
        near the paper's weights: on a sizing problem, the constraints' sensitivities steer the
        trial design. They are `dG`, or else differences. On other problems the two are the same.
    pop_size : int, optional
        The size of the harmony memory, 20 if it is not given.
    batch_size : int, default 1
        The number of parallel workers. The default form proposes designs in multiples of it.
    **options
        `sampling`, `repair`, and the options of pymoo's `Algorithm`.

    References
    ----------
    S. O. Degertekin, M. Minooei, L. Santoro, B. Trentadue and L. Lamberti, "Large-Scale
    Truss-Sizing Optimization with Enhanced Hybrid HS Algorithm", Applied Sciences 11, 3270, 2021.

    Examples
    --------
    >>> from pymoo.optimize import minimize
    >>> from pymoo.problems import get_problem
    >>> minimize(get_problem("g4"), LSSOHHSJA(), ("n_eval", 100), seed=1).F.round(1)
    array([-30665.5])
    """

    published_pop_size = published.POP_SIZE

    def _published(self, context: Context, pop_size: int) -> Search[Form]:
        return (Amended if self._amended else published.Published).start(context, pop_size)

    def _global_moves(self) -> GlobalMoves:
        return harmony_and_jaya

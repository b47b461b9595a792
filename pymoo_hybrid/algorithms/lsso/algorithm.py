"""LSSO-HHSJA's two forms."""

from ...core import Context, Form, Search
from ...operators.global_moves import harmony_and_jaya
from ...strategies.alternation import GlobalMoves
from ..paper_method import PaperMethod
from . import published


class LSSOHHSJA(PaperMethod):
    """Harmony search and JAYA for constrained design, after Degertekin et al. (2021).

    By default these global moves alternate with a local search on approximations of the nearly
    active constraints. It uses the problem's `dF` and `dG` if there are any, or else differences.

    Parameters
    ----------
    as_published : follow the paper step by step.
    pop_size : the size of the harmony memory.

    Examples
    --------
    >>> from pymoo.optimize import minimize
    >>> from pymoo.problems import get_problem
    >>> minimize(get_problem("g4"), LSSOHHSJA(), ("n_eval", 100), seed=1).F.round(1)
    array([-30665.5])
    """

    published_pop_size = published.POP_SIZE

    def _published(self, context: Context, pop_size: int) -> Search[Form]:
        return published.Published.start(context, pop_size)

    def _global_moves(self) -> GlobalMoves:
        return harmony_and_jaya

"""HS-JAYA's two forms."""

from ...core import Context, Form, Search
from ...operators.global_moves import harmony_and_jaya
from ...strategies.alternation import GlobalMoves
from ..paper_method import PaperMethod
from .published import Published


class HSJaya(PaperMethod):
    """Harmony search and JAYA for identification, after Boccaccio et al.

    By default improvisation and JAYA moves alternate with a local search,
    which uses the problem's residuals `R`, constraints and derivatives if there are any.

    Parameters
    ----------
    as_published : follow the paper step by step.
    pop_size : the size of the harmony memory.
    """

    published_pop_size = 20

    def _published(self, context: Context, pop_size: int) -> Search[Form]:
        return Published.start(context, pop_size)

    def _global_moves(self) -> GlobalMoves:
        return harmony_and_jaya

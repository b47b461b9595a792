"""The three hybrid fast methods, each in two forms."""

from ...core import Context, Form, Search
from ...operators.global_moves import annealing, big_bang_big_crunch, harmony_and_mirror
from ...strategies.alternation import GlobalMoves
from ..paper_method import PaperMethod
from .annealing import Annealing
from .big_bang import BigBang
from .harmony import Harmony


class HFSA(PaperMethod):
    """Hybrid fast simulated annealing, after Ficarella et al.

    By default annealing moves alternate with a local search,
    which uses the problem's residuals `R`, constraints and derivatives if there are any.

    Parameters
    ----------
    as_published : follow the paper step by step.
    pop_size : the number of chains or, as published, of random designs to pick the start from.
    """

    published_pop_size = 20

    def _published(self, context: Context, pop_size: int) -> Search[Form]:
        return Annealing.start(context, pop_size)

    def _global_moves(self) -> GlobalMoves:
        return annealing


class HFHS(PaperMethod):
    """Hybrid fast harmony search, after Ficarella et al.

    By default improvisation and mirroring alternate with a local search,
    which uses the problem's residuals `R`, constraints and derivatives if there are any.

    Parameters
    ----------
    as_published : follow the paper step by step.
    pop_size : the size of the harmony memory.
    """

    published_pop_size = 20

    def _published(self, context: Context, pop_size: int) -> Search[Form]:
        return Harmony.start(context, pop_size)

    def _global_moves(self) -> GlobalMoves:
        return harmony_and_mirror


class HFBBBC(PaperMethod):
    """Hybrid fast big bang-big crunch, after Ficarella et al.

    By default explosions and contractions alternate with a local search,
    which uses the problem's residuals `R`, constraints and derivatives if there are any.

    Parameters
    ----------
    as_published : follow the paper step by step.
    pop_size : the number of designs.
    """

    published_pop_size = 20

    def _published(self, context: Context, pop_size: int) -> Search[Form]:
        return BigBang.start(context, pop_size)

    def _global_moves(self) -> GlobalMoves:
        return big_bang_big_crunch

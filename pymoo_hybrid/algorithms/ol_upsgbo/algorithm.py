"""OL-UPSGBO's two forms."""

from ...core import Context, Form, Search
from ...operators.global_moves import swarm_and_opposition
from ...strategies.alternation import GlobalMoves
from ...strategies.campaign import Campaign
from ..paper_method import PaperMethod
from .published import Published


class OLUPSGBO(PaperMethod):
    """Opposition, a unified swarm and the gradient-based optimiser, after Alkayem et al.

    By default these moves, freed of the origin, alternate with a local search, which uses the
    problem's residuals, constraints and derivatives. Most of a large budget goes to one population
    that shrinks as the budget runs out, so give the budget as ("n_eval", n).

    Parameters
    ----------
    as_published : follow the paper step by step.
    pop_size : the number of particles.
    """

    published_pop_size = 100
    plans_ahead = True

    def _published(self, context: Context, pop_size: int) -> Search[Form]:
        return Published.start(context, pop_size)

    def _global_moves(self) -> GlobalMoves:
        return swarm_and_opposition

    def _start(self, context: Context) -> Search[Form]:
        form = yield from super()._start(context)
        return form if self.as_published else Campaign.around(form)

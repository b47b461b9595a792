"""A population under a method's own global moves."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from ..core import Batch, Context, Point, Points, Search
from .searcher import Findings, Searcher

# Settings
# Its share: choices and separable problems against everything else.
SHARE = 0.3
# The same beside descents on the problem's derivatives, which take few evaluations but much time.
DERIVATIVE_SHARE = 0.8
# The population unless the user sets it: diversity against generations.
POP_SIZE = 20
# Generations without a gain, and one more for each variable, that replace the population.
PATIENCE = 20

GlobalMoves: TypeAlias = Callable[[Context, Points], Search[Points]]
"""Makes a generation from a population that is ranked best first, and returns the next."""


@dataclass(eq=False)
class Moves(Searcher):
    """A turn is one generation. The other searches' progress joins the population.

    Attributes
    ----------
    members : best first. They are filled up to `size` only when the first turn comes.
    n_stale : the generations since the moves improved the best of them.
    """

    needs_refining = True

    moves: GlobalMoves
    members: Points
    size: int
    n_stale: int = 0

    @property
    def population(self) -> Points:
        return self.members

    def share(self, context: Context, findings: Findings) -> float:
        return DERIVATIVE_SHARE if findings.has_derivatives else SHARE

    def step(self, context: Context, findings: Findings) -> Search[bool]:
        members = self.members
        if self.n_stale > PATIENCE + context.space.dim:
            members, self.n_stale = members.take(slice(0)), 0
        if len(members) < self.size:
            fresh = yield Batch(context.sample(self.size - len(members)), "restart")
            self.members = (members + fresh).ranked()
        else:
            self.members = (yield from self.moves(context, members)).ranked()
            self.n_stale = 0 if self.members[0].beats(members[0]) else self.n_stale + 1
        return True

    def hear(self, found: Point, is_progress: bool) -> None:
        if is_progress:
            self.members = (self.members + Points.of([found])).best(self.size)

"""The default form of the single-objective methods: global moves and a local search, in turn."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeAlias

from ..core import Batch, Context, Form, Points, Search
from ..local.cma_es import CMAES
from ..local.coordinates import Coordinates
from ..local.search import LocalSearch
from .launcher import Launcher

GlobalMoves: TypeAlias = Callable[[Context, Points], Search[Points]]
"""Makes a generation from a population that is ranked best first, and returns the next."""

_POP_SIZE = 20


@dataclass(eq=False)
class Alternation(Form):
    """
    Attributes
    ----------
    effort : the evaluations that the global moves get for each one of the last local search.
    turn_began, turn_ends : lengths of the ledger.
    stale : the generations since the global moves improved their population's leader.
    """

    moves: GlobalMoves
    pop_size: int
    launcher: Launcher = field(default_factory=Launcher)
    local: LocalSearch | CMAES | None = None
    effort: float = 0.25
    turn_began: int = 0
    turn_ends: int = 0
    stale: int = 0

    @classmethod
    def start(
        cls, context: Context, moves: GlobalMoves, pop_size: int | None
    ) -> Search["Alternation"]:
        # A few designs are enough to start the first local search. The rest come when needed.
        # Under constraints, the small values that logarithms favour tend to be far from feasible.
        coordinates = Coordinates(context.space, logarithms=not context.problem.has_constraints())
        count = pop_size or min(context.space.dim + 2, 8)
        first = yield from context.first_population(count, coordinates.sample, natural=True)
        size = pop_size or _POP_SIZE
        return cls(first.best(size), moves, size)

    def cycle(self, context: Context) -> Search[None]:
        optima = self.launcher.optima
        if self.local is None and (
            len(context.ledger) >= self.turn_ends or self.launcher.unpolished
        ):
            self.turn_began, leader = len(context.ledger), self.population[0]
            if optima is not None and leader.beats(optima[0]):
                self.effort = min(2 * self.effort, 8)
            self.local = yield from self.launcher.launch(context, leader)
        if self.local is None:
            yield from self._explore(context)
            return
        yield from self.local.iterate(context, optima[0] if optima else None)
        if self.local.done:
            self._hand_back(context, self.local)

    @property
    def busy(self) -> bool:
        """Whether a local search is under way, or is due."""
        return self.local is not None or self.launcher.unpolished or self.turn_ends == 0

    def adopt(self, found: Points) -> None:
        """Take over another search's designs, and refine the best of them next."""
        self.population, self.turn_ends = found.best(self.pop_size), 0
        self.launcher.offered = found.ranked()[0]

    def _explore(self, context: Context) -> Search[None]:
        if self.stale > 20 + context.space.dim:
            self.population, self.stale = self.population.take(slice(0)), 0
        if (missing := self.pop_size - len(self.population)) > 0:
            fresh = yield Batch(context.sample(missing), "restart")
            self.population = (self.population + fresh).ranked()
            return
        leader = self.population[0]
        self.population = (yield from self.moves(context, self.population)).ranked()
        self.stale = 0 if self.population[0].beats(leader) else self.stale + 1

    def _hand_back(self, context: Context, search: LocalSearch | CMAES) -> None:
        """Keep the optimum, and give the global moves more of the time if it was nothing new."""
        spent = len(context.ledger) - self.turn_began
        if self.launcher.finish(context, search, spent):
            self.effort = max(self.effort / 1.5, 0.1)
        else:
            # With derivatives a search costs few evaluations, but much of our own time.
            derivatives = self.launcher.derivatives
            most = 1.5 if derivatives is not None and derivatives.exact else 0.5
            self.effort = max(min(1.5 * self.effort, most), self.effort)
        self.population = (self.population + Points.of([search.best])).best(self.pop_size)
        # CMA-ES is half global itself, and its turns are long.
        owed = self.effort * (spent + 1) * (0.25 if isinstance(search, CMAES) else 1)
        self.local, self.turn_ends = None, len(context.ledger) + int(owed) + 1

"""A large budget in three parts: local searches, a shrinking population, and local searches."""

import math
from dataclasses import dataclass
from typing import Self

from ..core import Context, Form, Search
from .alternation import Alternation
from .evolution import Evolution

# Settings
# Share for local searches first: solves easy problems early, but shortens evolution.
OPENING = 0.05
# Share for local searches last: final digits against exploration.
CLOSING = 0.03
# Below it a population cannot converge, and restarts do better.
LEAST_BUDGET = 5000
# The same, for each variable.
LEAST_PER_VARIABLE = 1000
# The budget assumed if none is given: thoroughness against waiting.
UNLIMITED_PER_VARIABLE = 10_000


@dataclass(eq=False)
class Campaign(Form):
    """With a budget too small for an `Evolution`, it is its `Alternation` alone."""

    alternation: Alternation
    evolution: Evolution | None = None
    n_evolutions: int = 0

    @classmethod
    def around(cls, alternation: Form) -> Self:
        assert isinstance(alternation, Alternation)
        return cls(alternation.population, alternation)

    def cycle(self, context: Context) -> Search[None]:
        alternation = self.alternation
        if self.evolution is not None:
            yield from self.evolution.iterate(context)
            self.population = self.evolution.elite
            if self.evolution.done:
                alternation.adopt(self.evolution.elite)
                self.evolution = None
        elif budget := self._spare_budget(context):
            self.evolution = yield from Evolution.start(context, budget)
            self.n_evolutions += 1
        else:
            yield from alternation.cycle(context)
            self.population = alternation.population

    def _spare_budget(self, context: Context) -> int:
        """What an evolution may spend now: nothing while a local search leads and gains."""
        spent, dim, alternation = len(context.ledger), context.space.dim, self.alternation
        horizon = context.horizon
        if horizon == math.inf:
            horizon = max(2 * spent, UNLIMITED_PER_VARIABLE * dim)
        budget = int((1 - CLOSING) * horizon) - spent
        opened = spent >= OPENING * horizon and alternation.launcher.optima is not None
        if not opened or alternation.busy or budget < max(LEAST_BUDGET, LEAST_PER_VARIABLE * dim):
            return 0
        return budget

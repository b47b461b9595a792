"""Searches on a model, one after another, each from a new place."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ..core import Batch, Context, Form, Search
from ..core.context import sobol
from ..local.coordinates import Coordinates
from ..local.model_search import ModelSearch
from ..operators.variation import change_one_variable

# Settings
# A search's first spread, as a share of the box: exploration against speed.
FIRST_SIGMA = 0.15
# Evaluations in a generation: fewer make terminations that count generations fire early.
CYCLE_LENGTH = 8


@dataclass(eq=False)
class ModelRestarts(Form):
    surrogate: Any
    batch_size: int
    search: ModelSearch | None = None
    n_searches: int = 0

    @classmethod
    def start(
        cls, context: Context, count: int | None, surrogate: Any = None, batch_size: int = 1
    ) -> Search[Self]:
        central = Coordinates(context.space).central
        count = count or -(-(context.space.dim + 3) // batch_size) * batch_size
        return cls(
            (yield from context.first_population(count, central, natural=True)),
            surrogate,
            batch_size,
        )

    def cycle(self, context: Context) -> Search[None]:
        search = self.search or (yield from self._launch(context))
        # Terminations count generations without a gain, so one evaluation is too short for one.
        ends = len(context.ledger) + CYCLE_LENGTH
        while not search.done and len(context.ledger) < ends:
            yield from search.iterate(context, context.ledger.best())
        self.search = None if search.done else search
        self.population = context.ledger.unbeaten() + context.ledger.latest(search.size)

    def _launch(self, context: Context) -> Search[ModelSearch]:
        """From the best design; then in turn from Sobol points and from near the best."""
        start, size = context.ledger.best(), 3 * (4 + int(3 * np.log(context.space.dim)))
        if self.n_searches % 2:
            start = (yield Batch(context.sample(self.batch_size, sobol), "sobol")).ranked()[0]
        elif self.n_searches:
            U = np.tile(start.u, (self.batch_size * -(-3 // self.batch_size), 1))
            U = change_one_variable(U, context.space, context.rng)
            start = (yield Batch(U, "restart")).ranked()[0]
        sigma = FIRST_SIGMA if self.n_searches % 2 or not self.n_searches else FIRST_SIGMA / 4
        self.n_searches += 1
        options = {"surrogate": self.surrogate, "batch_size": self.batch_size}
        return ModelSearch(
            Coordinates(context.space), start, sigma, max(size, self.batch_size), **options
        )

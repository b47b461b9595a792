"""HFSA as Ficarella et al. print it. `docs/methods/hybrid-fast.md` lists the readings."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Self

import numpy as np

from ...core import Batch, Context, Point, Points, Search
from ...core.types import Floats
from ..lamberti.approximate_gradient import directional_derivatives, sensitivities
from ..lamberti.line_search import mirror_and_search
from ..lamberti.rises import cost_ratio
from .local_annealing import AnnealedMemory

_CONVERGENCE = 1e-7
_CYCLES_COMPARED = 4


@dataclass(eq=False)
class RandomAnnealing(AnnealedMemory):
    """SA-NGR, on which HFSA builds: a memory of one design, the current best record.

    Attributes
    ----------
    previous : the last record that differed from it.
    records : the records at the ends of the latest cycles.
    """

    previous: Point = field(init=False)
    records: list[Point] = field(default_factory=list)

    @classmethod
    def start(cls, context: Context, pop_size: int) -> Search[Self]:
        """Begin at the best design of a random population."""
        form = yield from super().start(context, pop_size)
        form.population, form.previous = form.population.take(slice(1)), form.best
        return form

    def _search(self, context: Context) -> Search[bool]:
        """Steps 1 and 2: a trial, its mirror image, a line search, and Metropolis' rule."""
        if has_settled(self.records):
            self.records = []
            return False
        (trial,) = yield Batch(self.best.u + self._step(context), "annealing")
        tried = yield from mirror_and_search(context, self.best, trial, rival=self.best)
        return self._judge(context, tried[0])

    def _step(self, context: Context) -> Floats:
        """Eq. 32, which needs no derivative."""
        return context.rng.uniform(-1, 1, context.space.dim) * cost_ratio(self.previous, self.best)

    def _sensitivities(self) -> Floats:
        return sensitivities(Points.of([self.previous]), self.best)

    def _close(self, context: Context) -> Search[None]:
        """Step 5: remember the cycle's record."""
        if (self.best.u != self.opening.u).any():
            self.previous = self.opening
        self.records = [*self.records, self.best][-_CYCLES_COMPARED:]
        yield from ()


@dataclass(eq=False)
class Annealing(RandomAnnealing):
    """HFSA, which steps along its last move and goes uphill only as a last resort.

    Attributes
    ----------
    first_derivative : the unit in which Eq. 2 measures the approximate gradient.
    database : the paper's Pi, the worse designs that Metropolis' rule has accepted.
    """

    first_derivative: float = 0.0
    database: list[Point] = field(default_factory=list)

    def _step(self, context: Context) -> Floats:
        """Eq. 2: back along the last move, by its derivative and by how much it gained."""
        best, previous = self.best, self.previous
        derivative = abs(float(directional_derivatives(Points.of([previous]), best)[0]))
        if not derivative:
            return super()._step(context)
        self.first_derivative = self.first_derivative or derivative
        reach = derivative / self.first_derivative * cost_ratio(previous, best)
        return (previous.u - best.u) * reach * context.rng.random(len(best.u))

    def _admit(self, trial: Point) -> bool:
        if not self.best.beats(trial):
            return super()._admit(trial)
        self.database.append(trial)
        return True

    def _close(self, context: Context) -> Search[None]:
        """Step 4: after a cycle without a gain, go on from the best design of the database."""
        if self.database and not self.best.beats(self.opening):
            least, *self.database = Points.of(self.database).ranked()
            self._replace(least)
        return super()._close(context)


def has_settled(records: list[Point]) -> bool:
    """Eq. 8: neither the cost nor the design has changed over three cycles."""
    return len(records) == _CYCLES_COMPARED and all(
        abs(new.f - old.f) <= _CONVERGENCE * abs(new.f)
        and np.linalg.norm(new.u - old.u) <= _CONVERGENCE * np.linalg.norm(new.u)
        for old, new in pairwise(records)
    )

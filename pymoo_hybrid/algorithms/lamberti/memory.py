"""The ranked memory of designs that Lamberti and co-workers' methods keep."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...core import Context, Converged, Form, Point, Points, Search
from ...core.context import uniform

_CONVERGENCE = 1e-15


@dataclass(eq=False)
class Memory(Form):
    """A form whose population stays ranked, best design first."""

    @classmethod
    def start(cls, context: Context, pop_size: int) -> Search[Self]:
        """Fill the memory at random."""
        first = yield from context.first_population(pop_size, uniform)
        return cls(first.ranked().take(slice(pop_size)))

    @property
    def best(self) -> Point:
        return self.population[0]

    def _store(self, point: Point, rival: int = -1) -> int | None:
        """Let a new design replace a member that it beats, by default the worst. Give its rank."""
        return self._replace(point, rival) if point.beats(self.population[rival]) else None

    def _replace(self, point: Point, place: int = -1) -> int | None:
        """Put a design in a member's place, unless the memory has it already. Give its rank."""
        memory = self.population
        if (point.u == memory.U).all(axis=1).any():
            return None
        others = memory.take(np.delete(np.arange(len(memory)), place))
        self.population = (others + Points.of([point])).ranked()
        return int((point.u == self.population.U).all(axis=1).argmax())

    def _merge(self, points: Points) -> None:
        """Keep the best of the old and the new designs."""
        for point in points:
            self._store(point)

    def _stop_if_converged(self) -> None:
        if has_converged(self.population):
            raise Converged("The population has converged to one design.")


def has_converged(memory: Points) -> bool:
    """Neither the costs nor the distances from the mean design differ any more."""
    if memory.failed.any():
        return False
    centre = memory.U.mean(axis=0)
    distances = np.linalg.norm(memory.U - centre, axis=1)
    return bool(
        distances.std() <= _CONVERGENCE * np.linalg.norm(centre)
        and memory.f.std() <= _CONVERGENCE * abs(memory.f.mean())
    )

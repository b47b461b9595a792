"""The moves of a 1-D annealing sweep, as printed and amended. Equations are Ficarella et al.'s."""

from dataclasses import dataclass, field
from typing import ClassVar, Self

import numpy as np

from ...core import Batch, Point, Points, Search
from ...core.types import Floats
from ...operators.mirror import mirror
from .parabola import Parabola
from .quadratic import Quadratic

# Settings
# The narrowest step in the unit box. Rounding hides the curvature of anything much finer.
LEAST_WIDTH = 1e-12
# How far the valley search may go, in multiples of the move that it follows.
VALLEY_REACH = 2.0


def perturb(value: float, derivative: float, draw: float, width: float = 1.0) -> float:
    """Eq. 6, a step downhill. Eq. 7 puts one that leaves the unit box short of the bound.

    From a bound the step leads inwards, since Eq. 7 would leave an outward one where it is.
    """
    downwards = value >= 1 or (derivative > 0 and value > 0)
    moved = value - width * draw if downwards else value + width * draw
    if moved > 1:
        return value + (1 - value) * draw
    return value * draw if moved < 0 else moved


@dataclass(eq=False)
class Sweep:
    """As printed: steps that may span the whole range, however near the minimum is."""

    follows_gains: ClassVar[bool] = True
    """Whether a method may add trials of its own after each variable that gains."""

    def move(
        self, best: Point, variable: int, derivative: float, rng: np.random.Generator
    ) -> Search[Points]:
        """Move one variable, and mirror the move if it fails. Returns the designs tried."""
        u = best.u.copy()
        u[variable] = perturb(u[variable], derivative, rng.random())
        tried = yield Batch(u, "1-D annealing")
        if not tried[0].beats(best):
            tried += yield Batch(mirror(u, best.u), "1-D annealing")
        return tried

    def finish(self, first: Point, last: Point, rng: np.random.Generator) -> Search[Points | None]:
        """Follow up a sweep that led from `first` to `last`. Returns the designs tried, if any."""
        yield from ()
        return None


@dataclass(eq=False)
class AmendedSweep(Sweep):
    """Steps of adaptive width, a parabola through each, and two searches across the axes.

    Attributes
    ----------
    widths : the longest step of each variable.
    earlier : the design at which the sweep before this one began.
    """

    follows_gains = False

    widths: Floats
    parabola: Parabola = field(default_factory=Parabola)
    quadratic: Quadratic = field(default_factory=Quadratic)
    earlier: Floats | None = None

    @classmethod
    def of(cls, dim: int) -> Self:
        return cls(np.ones(dim))

    def move(
        self, best: Point, variable: int, derivative: float, rng: np.random.Generator
    ) -> Search[Points]:
        u, width = best.u.copy(), self.widths[variable]
        u[variable] = perturb(u[variable], derivative, rng.random(), width)
        sides = yield Batch(np.array([u, mirror(u, best.u)]), "1-D annealing")
        width *= 2 if sides.ranked()[0].beats(best) else 0.5
        # A variable that has nothing left to gain nearby looks over its whole range again.
        self.widths[variable] = width if LEAST_WIDTH <= width <= 1 else 1.0
        return (yield from self._interpolate(best, sides, "parabola"))

    def finish(self, first: Point, last: Point, rng: np.random.Generator) -> Search[Points | None]:
        """Search along the valley, and then towards the vertex of the quadratic."""
        origin, self.earlier = self.earlier, first.u
        if origin is None:
            return None
        # Sweeps zigzag across a valley, so the sum of the last two leads along it.
        along = VALLEY_REACH * rng.random() * (last.u - origin)
        tried = yield from self._search_line(last, along, "valley")
        best = (Points.of([last]) + tried).ranked()[0]
        if (to_vertex := self.quadratic.step(best, self.parabola.squared)) is not None:
            tried += yield from self._search_line(best, to_vertex, "quadratic")
        return tried

    def _search_line(self, centre: Point, move: Floats, step: str) -> Search[Points]:
        sides = yield Batch(np.array([centre.u + move, centre.u - move]), step)
        return (yield from self._interpolate(centre, sides, step))

    def _interpolate(self, centre: Point, sides: Points, step: str) -> Search[Points]:
        tried = yield from self.parabola.search(centre, sides, step)
        self.quadratic.remember(tried)
        return tried

"""What all local searches share: one iteration a cycle, and knowing when to stop."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field

import numpy as np

from ..core import Batch, Context, Point, Search
from ..core.types import Floats, History
from .coordinates import Coordinates
from .derivatives import Derivatives

# Settings
# Iterations over which gains are summed: longer is surer, but stops later.
WINDOW = 5
# Windows allowed for catching a rival: more rescue slow searches, at a cost.
HOPE = 10.0
# Relative gain that ends a search: last digits against restarts.
STALLED = 1e-9
# The iteration limit, before its part for each variable: depth against restarts.
BASE_ITERATIONS = 100
# That part, for a search that leads.
LEADING_ITERATIONS = 15
# And for one that trails a rival.
TRAILING_ITERATIONS = 5
# Windows spent seeking feasibility: persistence against restarts.
FRUITLESS_WINDOWS = 8
# The region when the noise has fallen: larger moves on faster, and fails more.
REOPENED_RADIUS = 0.01


@dataclass(eq=False)
class LocalSearch(ABC):
    """
    Attributes
    ----------
    point : the current design. It may be infeasible, or worse than `best`.
    best : the best design that this search has met.
    settling : whether the last step went all the way to its model's minimum, as predicted.
    gains : what each iteration gained; infinite if it only made ready for later gains.
    """

    coordinates: Coordinates
    derivatives: Derivatives
    point: Point
    best: Point
    radius: float = 1.0
    gains: History[float] = field(default_factory=History)
    settling: bool = False
    done: bool = False

    @abstractmethod
    def _step(self, context: Context) -> Search[float]:
        """Move `point` and return the gain, which is 0 if no step gains."""

    def iterate(self, context: Context, rival: Point | None) -> Search[None]:
        """Take one step. Give up when the gains die away, or will not catch the rival."""
        if not self.gains:
            self.point = yield from self.derivatives.begin(context, self.coordinates, self.point)
        gain = 0.0 if self.point.failed else (yield from self._step(context))
        if gain == 0 and not self.point.failed:
            quieter = yield from self.derivatives.find_less_noise(
                context, self.coordinates, self.point
            )
            if quieter:
                self.radius, gain = max(self.radius, REOPENED_RADIUS), np.inf
        self.gains = self.gains.then(gain)
        recent, total = sum(self.gains[-WINDOW:]), sum(g for g in self.gains if g < np.inf)
        behind = self.point.f - rival.f if rival is not None and rival.cv == 0 else 0.0
        self.done = (
            gain == 0
            or len(self.gains)
            > BASE_ITERATIONS
            + (TRAILING_ITERATIONS if behind > 0 else LEADING_ITERATIONS) * context.space.dim
            or self.gains[-FRUITLESS_WINDOWS * WINDOW :] == (np.inf,) * FRUITLESS_WINDOWS * WINDOW
            or (len(self.gains) > WINDOW and recent < STALLED * min(abs(self.point.f), total))
            or (self.settling and HOPE * gain < behind)
            or (len(self.gains) > 2 * WINDOW and HOPE * recent < behind)
        )

    def _evaluate(self, u: Floats, gradients: bool = True) -> Search[Point]:
        wanted = gradients and bool(self.derivatives.exact)
        (point,) = yield Batch(u, "local step", gradients=wanted, complete=True)
        if point.beats(self.best):
            self.best = point
        return point

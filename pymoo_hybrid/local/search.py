"""What all local searches share: one iteration a cycle, and knowing when to stop."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from ..core import Batch, Context, Point, Search
from ..core.types import Floats, History, Mask
from ..models.evidence import DIFFERENCES
from .coordinates import Coordinates
from .derivatives import FINEST_STEP, Derivatives, outputs
from .logarithms import Logarithms, Tangent

# Settings
# Iterations over which gains are summed: longer is surer, but stops later.
WINDOW = 5
# Windows allowed for catching a rival: more rescue slow searches, at a cost.
HOPE = 3.0
# The last gains allowed for that once steps reach their model's minimum: the same trade.
SETTLING_HOPE = 10.0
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
# The multiples of a step that spare workers try, the likeliest to gain first.
OTHER_LENGTHS = 0.4, 2.0, 0.15, 4.0, 0.7, 1.4, 0.04

STEP = "local step"


@dataclass(eq=False)
class LocalSearch(ABC):
    """
    Attributes
    ----------
    logarithms : None keeps the coordinates as they are given.
    batch_size : the number of workers.
    point : the current design. It may be infeasible, or worse than `best`.
    best : the best design that this search has met.
    settling : whether the last step went all the way to its model's minimum, as predicted.
    gains : what each iteration gained; infinite if it only made ready for later gains.
    tangent : where the last Jacobian was taken, if logarithms are in question.
    finest : the least step of its differences.
    """

    coordinates: Coordinates
    derivatives: Derivatives
    logarithms: Logarithms | None
    batch_size: int
    point: Point
    best: Point
    radius: float = 1.0
    gains: History[float] = field(default_factory=History)
    settling: bool = False
    done: bool = False
    tangent: Tangent | None = None
    finest: float = FINEST_STEP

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
            or (self.settling and SETTLING_HOPE * gain < behind)
            or (len(self.gains) > WINDOW and HOPE * recent < behind)
        )

    @property
    def _differences(self) -> Derivatives:
        return replace(self.derivatives, finest=self.finest)

    def _jacobian(self, context: Context, wanted: Mask | bool = True) -> Search[Floats]:
        """At `point`. If it refutes the coordinates they change, and it is given in the new."""
        space, old, u = context.space, self.coordinates, self.point.u
        jacobian = yield from self._differences.jacobian(context, old, self.point, wanted)
        last, self.tangent = self.tangent, None
        values = outputs(self.point, self.derivatives.names)
        in_question = space.wide.any() and not (old.movable > wanted).any()
        if self.logarithms is None or values is None or not in_question:
            return jacobian
        self.tangent = Tangent.at(old, u, values, jacobian)
        if last is None or not self.logarithms.weigh(
            space, last, Tangent.at(old, u, values, jacobian, last.rows)
        ):
            return jacobian
        new = self.coordinates = Coordinates(space, logarithms=self.logarithms.kept)
        new.movable, self.radius = old.movable, max(self.radius, 1.0)
        return jacobian * new.stretch(new(u)) / old.stretch(old(u))

    def _move(
        self, context: Context, step: Floats, gain: Callable[[Point], float]
    ) -> Search[Point]:
        """Take a step from `point`, and return the result of highest `gain`.

        Spare workers try other lengths. They also take those differences at the step's end that
        would need a round of their own (Byrd, Schnabel and Shultz, 1988).
        """
        coordinates, y = self.coordinates, self.coordinates(self.point.u)
        u, movable = coordinates.unit(y + step), np.flatnonzero(coordinates.movable)
        n_ahead = 0 if self.derivatives.exact else len(movable) % self.batch_size
        lengths = OTHER_LENGTHS[: self.batch_size - 1 - n_ahead]
        U = np.vstack([u, *(coordinates.unit(y + length * step) for length in lengths)])
        steps = [STEP] * len(U) + [DIFFERENCES] * n_ahead
        if n_ahead:
            U = np.vstack(
                [U, self._differences.neighbours(context, coordinates, u, movable[:n_ahead], 1)]
            )
        results = yield Batch(U, steps, gradients=bool(self.derivatives.exact), complete=True)
        tried = list(results.take(slice(1 + len(lengths))))
        self._keep_best(*tried)
        if len(tried) == 1 or (n_ahead and gain(tried[0]) > 0):
            return tried[0]
        return max(tried, key=gain)

    def _keep_best(self, *points: Point) -> None:
        self.best = min(self.best, *points, key=lambda point: (point.cv, point.f))

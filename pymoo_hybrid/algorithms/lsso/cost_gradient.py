"""The gradient of the cost, which the paper has for nothing and a pymoo problem charges for."""

from dataclasses import dataclass

import numpy as np

from ...core import Batch, Context, Point, Points, Search
from ...core.types import Floats

_DIFFERENCE = 1e-6
_LINEAR_TOLERANCE = 1e-4


@dataclass(eq=False)
class CostGradient:
    """The cost's gradient in the unit box, measured again only when it stops being right.

    Attributes
    ----------
    anchor : the design at which `vector` was measured.
    offered : whether the problem gives `dF`, or None until that is known.
    """

    vector: Floats
    anchor: Point | None = None
    offered: bool | None = None

    def at(self, context: Context, point: Point) -> Search[Floats]:
        """The gradient at a design, from `dF` if possible and from differences if not."""
        if point.failed:
            return self.vector
        if self.offered is None and not context.space.discrete.any():
            # Asking at a known design would pay for it twice if the problem has no `dF`.
            yield from self._ask(context, context.sample(1))
        if self.offered and not self._holds_at(point):
            yield from self._ask(context, point.u)
        if not self._holds_at(point):
            self.vector, self.anchor = (yield from _differences(context, point)), point
        return self.vector

    def is_exact_for(self, points: Points) -> bool:
        """Whether the cost is linear among these designs, with this gradient."""
        if self.anchor is None or points.failed.any():
            return False
        errors = points.f - points.U @ self.vector
        return bool(np.ptp(errors) < _LINEAR_TOLERANCE * np.ptp(points.f))

    def _holds_at(self, point: Point) -> bool:
        """Whether the gradient predicts this design's cost, as it always does for a linear one."""
        if self.anchor is None:
            return False
        predicted = float(self.vector @ (point.u - self.anchor.u))
        return abs(point.f - self.anchor.f - predicted) <= _LINEAR_TOLERANCE * abs(predicted)

    def _ask(self, context: Context, u: Floats) -> Search[None]:
        (probe,) = yield Batch(u, "gradient", gradients=True, complete=True)
        if probe.failed:
            return
        derivative = probe.output("dF")
        self.offered = bool(self.offered) or derivative is not None
        if derivative is not None:
            space = context.space
            self.vector, self.anchor = (
                np.ravel(derivative)[space.free] * space.stretch(probe.u),
                probe,
            )


def _differences(context: Context, point: Point) -> Search[Floats]:
    """One-sided differences, zero where the model fails or a repair undoes the step."""
    space = context.space
    steps = np.where(space.discrete, 1 / np.maximum(space.levels, 1), _DIFFERENCE)
    U = point.u + np.diag(np.where(point.u + steps > 1, -steps, steps))
    probes = yield Batch(U, "gradient")
    moved = np.diag(probes.U) - point.u
    usable = ~probes.failed & (moved != 0)
    return np.divide(probes.f - point.f, moved, out=np.zeros(space.dim), where=usable)

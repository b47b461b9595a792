"""How much worse one design is than another, for rules that were written for a plain cost."""

import numpy as np

from ...core import Point, Points
from ...core.types import Floats

_LARGEST_RATIO = 1e6


def rise(point: Point, origin: Point) -> float:
    """The growth in cost from a feasible origin, or in violation from an infeasible one.

    It is infinite for a design that fails or leaves the feasible region.
    """
    if point.failed or origin.cv == 0 < point.cv:
        return np.inf
    return point.cv - origin.cv if origin.cv else point.f - origin.f


def rises(points: Points, origin: Point) -> Floats:
    """Each design's `rise`, with twice the largest finite one in place of infinity."""
    values = np.array([rise(point, origin) for point in points])
    penalty = 2 * np.abs(values[np.isfinite(values)]).max(initial=0.0) or 1.0
    return np.clip(values, -penalty, penalty)


def cost_ratio(earlier: Point, later: Point) -> float:
    """The earlier cost over the later one, or 1 unless both are feasible and positive."""
    if earlier.cv or later.cv or min(earlier.f, later.f) <= 0:
        return 1.0
    return min(earlier.f / later.f, _LARGEST_RATIO)

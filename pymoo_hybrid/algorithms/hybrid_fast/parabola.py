"""Parabolic interpolation on a line, of the cost or of its square."""

from dataclasses import dataclass

import numpy as np

from ...core import Batch, Point, Points, Search
from ...core.types import Floats
from ..lamberti.rises import rise


@dataclass(eq=False)
class Parabola:
    """Finds the lowest design on a line from three designs on it.

    A root mean square such as Eq. 1 has a sharp minimum, and its square is the parabola. A sum of
    squares is one itself. Each vertex gives a fourth value, which shows the better choice.

    Attributes
    ----------
    squared : whether the square of the cost was nearer to a parabola on the last line.
    """

    squared: bool = False

    def search(self, centre: Point, sides: Points, step: str) -> Search[Points]:
        """Add the vertex to `sides`, which are a design on either side of `centre`.

        Nothing is added unless the three differ, their costs compare, and the parabola is convex.
        """
        ahead, behind = np.linalg.norm(sides.U - centre.u, axis=1)
        if not (ahead and behind):
            return sides
        places = np.array([0, ahead, -behind])
        _, slope, curvature = _newton_coefficients(
            places, heights_above(centre, sides, self.squared)
        )
        if not 0 < curvature < np.inf:
            return sides
        direction = (sides.U[0] - centre.u) / ahead
        vertex = yield Batch(centre.u + (ahead - slope / curvature) / 2 * direction, step)
        tried, places = sides + vertex, np.append(places, (vertex.U[0] - centre.u) @ direction)
        plain, square = (
            _skew(places, heights_above(centre, tried, power)) for power in (False, True)
        )
        if np.isfinite([plain, square]).all():
            self.squared = square < plain
        return tried


def heights_above(centre: Point, others: Points, squared: bool) -> Floats:
    """The rises of `centre` and the others. Only a positive, feasible cost is squared."""
    rises = np.array([0, *(rise(other, centre) for other in others)])
    if not squared or centre.cv or min(centre.f, others.f.min()) <= 0:
        return rises
    with np.errstate(over="ignore"):
        return rises * (2 + rises / centre.f)


def _newton_coefficients(places: Floats, heights: Floats) -> Floats:
    """The divided differences, which are not finite if a height is not or two places agree."""
    table = heights.copy()
    with np.errstate(all="ignore"):
        for order in range(1, len(places)):
            table[order:] = np.diff(table[order - 1 :]) / (places[order:] - places[:-order])
    return table


def _skew(places: Floats, heights: Floats) -> float:
    """How far four values are from a parabola: their cubic term over their quadratic one."""
    *_, quadratic, cubic = _newton_coefficients(places, heights).tolist()
    return abs(cubic / quadratic) if quadratic else np.inf

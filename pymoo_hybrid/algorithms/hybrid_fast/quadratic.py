"""The parabola in all variables at once: a quadratic through designs that are already paid for."""

from dataclasses import dataclass, field

import numpy as np

from ...core import Point, Points
from ...core.types import Floats
from .parabola import heights_above

# Settings
# The designs that a fit takes, for each of its coefficients.
DESIGNS_PER_COEFFICIENT = 2
# The time of a fit grows as the sixth power of the number of variables.
MOST_VARIABLES = 20


@dataclass(eq=False)
class Quadratic:
    """Learns from the sweeps how the variables act together, which no single sweep can see.

    Attributes
    ----------
    designs : the best designs at the last fit, and those tried since.
    """

    designs: list[Point] = field(default_factory=list)

    def remember(self, tried: Points) -> None:
        if tried.U.shape[1] <= MOST_VARIABLES:
            self.designs.extend(tried.take(tried.cv == 0))

    def step(self, centre: Point, squared: bool) -> Floats | None:
        """The move from `centre` to the vertex, if enough feasible designs differ in cost."""
        dim = len(centre.u)
        needed = DESIGNS_PER_COEFFICIENT * (dim + 1) * (dim + 2) // 2
        if centre.cv or len(self.designs) < needed:
            return None
        known = Points.of(self.designs).best(needed)
        self.designs = list(known)
        if len(known) < needed:
            return None
        rises = heights_above(known[0], known, squared)[1:]
        with np.errstate(all="ignore"):
            heights = rises / rises[dim]
        if not np.isfinite(heights).all():
            return None
        spread = np.where(np.ptp(known.U, axis=0) > 0, known.U.std(axis=0), 1.0)
        # Low designs are near the minimum, where a quadratic holds best, so they count for more.
        gradient, hessian = _fit((known.U - centre.u) / spread, heights, 1 / (1 + heights))
        curvatures, axes = np.linalg.eigh(hessian)
        # The sizes of the curvatures lead downhill from a saddle too.
        return -spread * (np.linalg.pinv(axes * np.abs(curvatures) @ axes.T) @ gradient)


def _fit(places: Floats, heights: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The gradient and the Hessian at the origin, by weighted least squares."""
    count, dim = places.shape
    rows, columns = np.triu_indices(dim)
    terms = np.column_stack([np.ones(count), places, places[:, rows] * places[:, columns]])
    coefficients = np.linalg.lstsq(terms * weights[:, None], heights * weights, rcond=None)[0]
    upper = np.zeros((dim, dim))
    upper[rows, columns] = coefficients[dim + 1 :]
    return coefficients[1 : dim + 1], upper + upper.T

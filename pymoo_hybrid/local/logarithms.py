"""Logarithms of the variables as a hypothesis, which every step of a descent tests for free.

The trapezoidal rule on the derivatives at a step's two ends gives the change of a quadratic
exactly. So the coordinates in which it errs less are those in which the local models hold further.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..core.space import SearchSpace
from ..core.types import Floats, Immutable, Indices
from .coordinates import Coordinates

# Settings
# The product of the steps' error ratios that changes the hypothesis: lower follows chance more.
DECISIVE_RATIO = 1000.0
# Relative errors below this count as equal, since differences are no more exact.
ERROR_FLOOR = 1e-5
# The outputs that are judged besides the first, the highest ones: evidence against memory.
MOST_OUTPUTS = 50


@dataclass(frozen=True, eq=False)
class Tangent(Immutable):
    """Some outputs at a design, and their derivatives by the problem's own variables."""

    u: Floats
    rows: Indices
    values: Floats
    slopes: Floats

    @classmethod
    def at(
        cls,
        coordinates: Coordinates,
        u: Floats,
        values: Floats,
        jacobian: Floats,
        rows: Indices | None = None,
    ) -> Self:
        rows = np.union1d(0, np.argsort(-values)[:MOST_OUTPUTS]) if rows is None else rows
        return cls(u, rows, values[rows], jacobian[rows] / coordinates.stretch(coordinates(u)))


@dataclass(eq=False)
class Logarithms:
    """Whether descents take the logarithms of the variables that span a decade.

    Attributes
    ----------
    doubt : the log of the error ratios' product against the present hypothesis, at least 0, as in
        Page's cumulative sum test.
    """

    kept: bool = True
    doubt: float = 0.0

    def coordinates(self, space: SearchSpace, reals_only: bool = False) -> Coordinates:
        return Coordinates(space, logarithms=self.kept, reals_only=reals_only)

    def weigh(self, space: SearchSpace, start: Tangent, end: Tangent) -> bool:
        """Take one step's evidence, and return whether it has changed the hypothesis."""
        if (start.u != end.u)[space.discrete].any():
            return False  # there the derivatives are only secants
        present, other = (
            _trapezoid_error(Coordinates(space, logarithms=logarithms), start, end)
            for logarithms in (self.kept, not self.kept)
        )
        self.doubt = max(self.doubt + float(np.log(present / other)), 0.0)
        if changed := bool(self.doubt > np.log(DECISIVE_RATIO)):
            self.kept, self.doubt = not self.kept, 0.0
        return changed


def _trapezoid_error(coordinates: Coordinates, start: Tangent, end: Tangent) -> float:
    """The outputs' mean, each as a share of the sum of the changes that its variables cause."""
    before, after = coordinates(start.u), coordinates(end.u)
    slopes = start.slopes * coordinates.stretch(before) + end.slopes * coordinates.stretch(after)
    parts, change = slopes * (after - before) / 2, end.values - start.values
    sizes = np.abs(parts).sum(axis=1) + np.abs(change) + 1e-300
    return float(np.mean(np.abs(parts.sum(axis=1) - change) / sizes)) + ERROR_FLOOR

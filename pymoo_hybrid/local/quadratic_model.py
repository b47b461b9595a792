"""The quadratic program at one design, and the merit by which its steps are judged."""

from dataclasses import dataclass

import numpy as np

from ..core.types import Floats, Immutable, Indices
from .coordinates import Coordinates
from .linear_model import Constraints
from .quadratic_program import Solution, constrained_step
from .rounding import rounded_step

# Settings
# The reals' part of a normal from which rounding may break it: lower rounds more freely.
RELAXED_NORMAL = 0.1
# The merit's weight on the worst violation: feasibility against long steps.
VIOLATION_PENALTY = 0.1
# Its weights over the multipliers: it must exceed 1, and higher rejects more steps.
MULTIPLIER_PENALTY = 1.5


@dataclass(frozen=True, eq=False)
class QuadraticModel(Immutable):
    """
    Attributes
    ----------
    y : the design, in `coordinates`.
    margin : how far inside its constraints a step aims, so that noise does not carry it out.
    likely : the constraints that were active at the last step.
    """

    coordinates: Coordinates
    y: Floats
    f: float
    gradient: Floats
    hessian: Floats
    constraints: Constraints
    margin: float
    likely: Indices | None = None

    def solve(self, radius: float, error: Floats | float = 0.0) -> Solution:
        """The best step within the radius, if the constraints turn out `error` above the model."""
        coordinates, normals = self.coordinates, self.constraints.normals
        values = self.constraints.values + error + self.margin
        lower = np.maximum(-self.y, -radius) * coordinates.movable
        upper = np.minimum(coordinates.upper - self.y, radius) * coordinates.movable
        program = self.gradient, self.hessian, normals, values
        step, multipliers, excess = constrained_step(*program, lower, upper, self.likely)
        discrete = coordinates.space.discrete
        if (discrete & coordinates.movable).any():
            # A constraint that real variables can meet again enters only by its multiplier.
            relaxed = np.linalg.norm(normals[:, ~discrete], axis=1) > RELAXED_NORMAL
            gradient = self.gradient + multipliers[relaxed] @ normals[relaxed]
            hard = normals[~relaxed], values[~relaxed]
            step = rounded_step(coordinates, self.y, step, gradient, self.hessian, *hard)
            if not discrete.all():  # the real variables make up for the rounding
                bounds = np.where(discrete, step, lower), np.where(discrete, step, upper)
                step = constrained_step(*program, *bounds, self.likely).step
        return Solution(step, self.constraints.net(multipliers), excess)

    def predict(self, step: Floats) -> tuple[float, Floats]:
        """The objective and the constraints after a step."""
        f = self.f + float(self.gradient @ step + step @ self.hessian @ step / 2)
        return f, self.constraints.values + self.constraints.normals @ step

    def gain(self, f: float, values: Floats, solution: Solution) -> float:
        """The fall of the objective, less about what it will cost to meet the constraints again."""
        before, after = np.maximum(self.constraints.values, 0), np.maximum(values, 0)
        worst_eased = float(before.max(initial=0) - after.max(initial=0))
        if solution.excess > 0:
            return worst_eased  # feasibility is out of this step's reach, and nothing else counts
        multipliers = solution.multipliers
        # The worst violation is penalised too, or inactive constraints could be ignored.
        floor = VIOLATION_PENALTY * max(multipliers.sum(), np.abs(self.gradient).sum())
        return (
            self.f
            - f
            + float(MULTIPLIER_PENALTY * multipliers @ (before - after) + floor * worst_eased)
        )

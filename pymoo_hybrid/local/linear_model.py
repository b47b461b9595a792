"""An objective and its constraints, linearised at one design."""

from dataclasses import dataclass

import numpy as np
from pymoo.core.problem import Problem

from ..core import Point
from ..core.outcomes import EQUALITY_TOLERANCE
from ..core.types import Floats, Immutable

# Inside pymoo's tolerance by enough that rounding cannot carry a design over it.
_EQUALITY_BAND = 0.9999 * EQUALITY_TOLERANCE


def constraint_names(problem: Problem) -> tuple[str, ...]:
    counts = {"G": problem.n_ieq_constr, "H": problem.n_eq_constr}
    return tuple(name for name, count in counts.items() if count)


def inequalities(point: Point) -> Floats:
    """All constraints in the form c <= 0. Each equality gives two."""
    G, H = (np.zeros(0) if part is None else part for part in map(point.output, "GH"))
    return np.concatenate([G, H - _EQUALITY_BAND, -H - _EQUALITY_BAND])


@dataclass(frozen=True, eq=False)
class Constraints(Immutable):
    """`values + normals @ step <= 0`, each row divided by its `size` to give a distance."""

    values: Floats
    normals: Floats
    sizes: Floats
    n_equalities: int

    @classmethod
    def at(cls, point: Point, jacobian: Floats, n_equalities: int) -> "Constraints":
        """From the Jacobian of `G` and `H`."""
        if n_equalities:
            jacobian = np.vstack([jacobian, -jacobian[-n_equalities:]])
        values = inequalities(point)
        sizes = np.maximum(np.sqrt(np.einsum("ij,ij->i", jacobian, jacobian)), 1e-3 * abs(values))
        sizes[sizes == 0] = 1.0
        return cls(values / sizes, jacobian / sizes[:, None], sizes, n_equalities)

    def net(self, multipliers: Floats) -> Floats:
        """The multipliers, less what cancels between the two sides of each equality."""
        first = len(multipliers) - 2 * self.n_equalities
        sides = multipliers[first:].reshape(2, -1)
        return np.concatenate([multipliers[:first], (sides - sides.min(axis=0)).ravel()])

    def of(self, point: Point) -> Floats:
        """Another design's constraints, on the same scale."""
        return inequalities(point) / self.sizes

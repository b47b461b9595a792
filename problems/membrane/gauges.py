"""What an instrument reads from a displaced membrane, and how that changes with the shape."""

import numpy as np

from .._shared.checks import check_choice
from .._shared.types import Floats, Immutable
from .mesh import Mesh

QUANTITIES = {
    "total": "Total displacement",
    "height": "Height",
    "deflection": "Deflection",
    "displacement": "Displacement",
}


class Gauge(Immutable):
    """Reads one of `QUANTITIES` at (n, 2) points. Those off the membrane read NaN."""

    def __init__(self, mesh: Mesh, points: Floats, quantity: str) -> None:
        check_choice("quantity", quantity, QUANTITIES)
        self.mesh, self.quantity = mesh, quantity
        self.inside = np.hypot(*(points / mesh.semi_axes).T) <= 1 + 1e-9
        self.shape = (len(points), 3) if quantity == "displacement" else (len(points),)
        self._points = mesh.pulled_in(points[self.inside])
        self._fixed = mesh.at(self._points).matrix(len(mesh.positions))

    def read(self, displacements: Floats) -> Floats:
        if self.quantity == "height":
            sources, _ = self._trace_back(displacements)
            matrix = self.mesh.at(sources).matrix(len(displacements))
            return self._spread(matrix @ displacements[:, 2])
        moved = self._fixed @ displacements
        if self.quantity == "total":
            return self._spread(np.linalg.norm(moved, axis=1))
        return self._spread(moved[:, 2] if self.quantity == "deflection" else moved)

    def jacobian(self, displacements: Floats, changes: Floats) -> Floats:
        """The readings' derivatives, from the (nodes, 3, n) derivatives of the displacements."""
        matrix, weights = self._fixed, np.tile([0.0, 0.0, 1.0], (len(self._points), 1))
        if self.quantity == "height":
            sources, incline = self._trace_back(displacements)
            matrix, weights[:, :2] = self.mesh.at(sources).matrix(len(displacements)), -incline
        elif self.quantity == "total":
            moved = matrix @ displacements
            weights = moved / np.maximum(np.linalg.norm(moved, axis=1, keepdims=True), 1e-300)
        at_points = (matrix @ changes.reshape(len(changes), -1)).reshape(len(weights), 3, -1)
        if self.quantity == "displacement":
            return self._spread(at_points)
        return self._spread((weights[:, None] @ at_points)[:, 0])

    def _trace_back(self, displacements: Floats) -> tuple[Floats, Floats]:
        """Where the material now above each point came from, and the surface's slope there."""
        # From the centre outwards, so that a shape that overhangs its rim is seen from above.
        reach = np.hypot(*((self.mesh.positions + displacements[:, :2]) / self.mesh.semi_axes).T)
        sources = self._points * (1.0 if reach.max() < 1 + 1e-9 else 0.1)
        for _ in range(30):
            shapes = self.mesh.at(sources)
            local = displacements[shapes.nodes]
            miss = self._points - sources - (shapes.values[:, None] @ local)[:, 0, :2]
            gradient = shapes.gradients @ local
            inverse = np.linalg.inv(np.eye(2) + gradient[..., :2])
            sources = sources + (miss[:, None] @ inverse)[:, 0]
            if np.abs(miss).max(initial=0) < 1e-9 * self.mesh.semi_axes.min():
                return sources, (inverse @ gradient[..., 2:])[..., 0]
        return np.full_like(sources, np.nan), np.full_like(sources, np.nan)

    def _spread(self, values: Floats) -> Floats:
        everywhere = np.full((len(self.inside), *values.shape[1:]), np.nan)
        everywhere[self.inside] = values
        return everywhere

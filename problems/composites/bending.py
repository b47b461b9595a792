"""Three-point bending of an orthotropic strip, by plane-stress finite elements."""

from typing import Any

import numpy as np
import skfem
from scipy import sparse

from .._shared.banded import BandCholesky
from .._shared.types import Floats

# The entries of an orthotropic stiffness; the global matrix is linear in them.
TERMS = ((0, 0), (1, 1), (0, 1), (2, 2))


class ThreePointBending:
    """A strip on two supports, pressed down at mid-span by a unit force per unit thickness.

    x runs from the middle and y up from the supported edge. By symmetry only x >= 0 is meshed,
    with nine-node elements no larger than `element_size`. `points` has shape (2, n).
    """

    def __init__(
        self, *, length: float, height: float, span: float, points: Floats, element_size: float
    ) -> None:
        mesh = skfem.MeshQuad.init_tensor(
            np.union1d(
                _divide(0, span / 2, element_size), _divide(span / 2, length / 2, element_size)
            ),
            _divide(0, height, element_size),
        )
        basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementQuad2()))
        along, upward = basis.split_indices()
        x, y = basis.doflocs

        def nearest(dofs: Any, at_x: float, at_y: float) -> int:
            return dofs[np.argmin(np.hypot(x[dofs] - at_x, y[dofs] - at_y))]

        held = [*along[np.isclose(x[along], 0)], nearest(upward, span / 2, 0)]
        free = np.setdiff1d(np.arange(basis.N), held)
        # Numbering column by column keeps the band as narrow as the strip.
        free = free[np.lexsort((y[free], x[free].round(9)))]

        self._bands = _lower_bands([_unit_stiffness(basis, *term)[free][:, free] for term in TERMS])
        self._force = np.where(free == nearest(upward, 0, height), -0.5, 0.0)
        pick_along = sparse.eye_array(basis.N, format="csr")[along][:, free]
        self._probes = basis.split_bases()[0].probes(points) @ pick_along

    def axial_displacements(self, stiffness: Floats) -> Floats:
        """Displacements along x at the points, for a (3, 3) orthotropic stiffness."""
        band = np.einsum("t,tij->ij", [stiffness[term] for term in TERMS], self._bands)
        return self._probes @ BandCholesky(band).solve(self._force[:, None])[:, 0]


def _divide(start: float, stop: float, size: float) -> Floats:
    return np.linspace(start, stop, int(np.ceil((stop - start) / size)) + 1)


def _unit_stiffness(basis: Any, row: int, column: int) -> Any:
    """The global matrix of a material whose only stiffness is 1 at (row, column) and its mirror."""
    material = np.zeros((3, 3))
    material[row, column] = material[column, row] = 1

    def strain(field: Any) -> Floats:
        return np.array([field.grad[0, 0], field.grad[1, 1], field.grad[0, 1] + field.grad[1, 0]])

    def energy(trial: Any, test: Any, _: Any) -> Floats:
        return np.einsum("i...,ij,j...", strain(test), material, strain(trial))

    return skfem.BilinearForm(energy).assemble(basis)


def _lower_bands(matrices: list[Any]) -> Floats:
    """Symmetric sparse matrices in LAPACK's lower band storage, all of one width."""
    triangles = [sparse.tril(matrix, format="coo") for matrix in matrices]
    width = 1 + max((lower.row - lower.col).max() for lower in triangles)
    bands = np.zeros((len(matrices), width, matrices[0].shape[0]))
    for band, lower in zip(bands, triangles, strict=True):
        band[lower.row - lower.col, lower.col] = lower.data
    return bands

"""The forces on a clamped membrane's nodes, and their derivatives.

Displacements are (nodes, 3). Properties are (constants + 1, sectors), the thickness last. Forces
and matrices are for the free nodes alone, three rows to a node.
"""

from typing import Any

import numpy as np
from scipy.sparse import csc_array

from .._shared.types import Floats, Immutable
from .jets import Jet
from .materials import Invariants, Material
from .mesh import N_SECTORS, Mesh

_IMAGINARY_STEP = 1e-30


class Forces(Immutable):
    """A mesh and a material, stretched equally both ways by `prestretch` and then clamped."""

    def __init__(self, mesh: Mesh, material: Material, prestretch: float) -> None:
        self.mesh, self.material, self.prestretch = mesh, material, prestretch
        self.size = size = 3 * mesh.n_free
        self._nodes = mesh.cells.nodes[:, 0]
        # A cell's rows go by component, then node. Those of the rim go to a spare row at the end.
        rows = 3 * self._nodes[:, None] + np.arange(3)[:, None]
        self._rows = np.minimum(rows, size).reshape(-1, 27)
        row, column = self._rows[:, :, None], self._rows[:, None]
        places = np.where((row < size) & (column < size), column * size + row, size**2)
        filled, self._slots = np.unique(places.ravel(), return_inverse=True)
        starts = np.searchsorted(filled, size * np.arange(size + 1))
        self._pattern = (filled[:-1] % size).astype(np.intc), starts.astype(np.intc)

    def balance(self, displacements: Floats, properties: Floats) -> tuple[Floats, Floats]:
        """The internal forces, and the load of a unit pressure."""
        tangents = self._tangents(displacements)
        stress, _ = self._stress(tangents, properties)
        return self._gather(self._internal(tangents, stress)), self._load(tangents)

    def linearise(
        self, displacements: Floats, properties: Floats, pressure: float
    ) -> tuple[Floats, csc_array]:
        """The force that is out of balance, and the tangent stiffness, which is symmetric."""
        cells, tangents = self.mesh.cells, self._tangents(displacements)
        stress, moduli = self._stress(tangents, properties)
        n = len(tangents)

        # The derivatives of the metric's xx, yy and xy by each of a cell's displacements.
        mixing = np.zeros((n, 9, 3, 3, 2))
        mixing[:, :, 0, :, 0], mixing[:, :, 1, :, 1] = 2 * tangents[:, :, 0], 2 * tangents[:, :, 1]
        mixing[:, :, 2, :, 0], mixing[:, :, 2, :, 1] = tangents[:, :, 1], tangents[:, :, 0]
        straining = (mixing.reshape(n, 9, 9, 2) @ cells.gradients).reshape(n, 9, 3, 27)
        blocks = _integrate(straining, moduli @ straining).reshape(n, 3, 9, 3, 9)

        tension = _integrate(cells.gradients, stress @ cells.gradients)
        crossed = np.stack([tangents[:, :, 1], -tangents[:, :, 0]], axis=-1) @ cells.gradients
        turning = _integrate(pressure * self.mesh.weights[..., None] * cells.values, crossed, 1)
        for i, j, k in [(0, 1, 2), (1, 2, 0), (2, 0, 1)]:
            blocks[:, i, :, i] += tension
            blocks[:, i, :, j] -= turning[..., 9 * k : 9 * k + 9]
            blocks[:, j, :, i] += turning[..., 9 * k : 9 * k + 9]

        entries = np.bincount(self._slots, blocks.ravel())[:-1]
        unbalanced = pressure * self._load(tangents) - self._gather(
            self._internal(tangents, stress)
        )
        return unbalanced, csc_array((entries, *self._pattern), shape=(self.size, self.size))

    def by_property(self, displacements: Floats, properties: Floats) -> csc_array:
        """The derivatives of the internal forces by `properties.ravel()`, from complex steps."""
        tangents, parts = self._tangents(displacements), []
        for unit in np.eye(len(properties)):
            stress, _ = self._stress(tangents, properties + 1j * _IMAGINARY_STEP * unit[:, None])
            parts.append(self._internal(tangents, stress.imag / _IMAGINARY_STEP))
        columns = N_SECTORS * np.arange(len(properties))[:, None] + self.mesh.sectors
        rows, columns = np.broadcast_arrays(self._rows, columns[..., None])
        shape = self.size + 1, properties.size
        return csc_array((np.ravel(parts), (rows.ravel(), columns.ravel())), shape=shape)[:-1]

    def _tangents(self, displacements: Floats) -> Floats:
        """(cells, 9, 2, 3): where unit steps along x and y have gone."""
        gradients = self.mesh.cells.gradients.reshape(-1, 18, 9) @ displacements[self._nodes]
        return gradients.reshape(-1, 9, 2, 3) + np.eye(2, 3)

    def _stress(self, tangents: Floats, properties: Any) -> tuple[Any, Any]:
        """Each Gauss point's tension (2, 2), and its energy's Hessian (3, 3) in the metric."""
        along_x, along_y = tangents.reshape(-1, 2, 3).transpose(1, 2, 0)
        metric = np.sum([along_x * along_x, along_y * along_y, along_x * along_y], axis=1)
        squared = self.prestretch**2
        local = np.repeat(properties[:, self.mesh.sectors], 9, axis=1)
        energy = self.material(Invariants(*Jet.variables(squared * metric)), local[:-1])
        volume = self.mesh.weights.ravel() * local[-1]  # the stretched sheet's, times `squared`
        xx, yy, xy = volume * energy.gradient
        stress = np.stack([2 * xx, xy, xy, 2 * yy], axis=1).reshape(-1, 9, 2, 2)
        moduli = np.ascontiguousarray((squared * volume * energy.hessian).T)
        return stress, moduli.reshape(-1, 9, 3, 3)

    def _internal(self, tangents: Floats, stress: Floats) -> Floats:
        return _integrate(stress @ tangents, self.mesh.cells.gradients)

    def _load(self, tangents: Floats) -> Floats:
        normals = self.mesh.weights[..., None] * np.cross(tangents[:, :, 0], tangents[:, :, 1])
        return self._gather(_integrate(normals, self.mesh.cells.values, 1))

    def _gather(self, by_cell: Floats) -> Floats:
        return np.asarray(np.bincount(self._rows.ravel(), by_cell.ravel())[:-1], dtype=float)


def _integrate(left: Floats, right: Floats, axes: int = 2) -> Floats:
    """For each cell, left^T right, summed over the `axes` axes that follow the cell's."""
    shape = len(left), int(np.prod(left.shape[1 : 1 + axes])), -1
    return left.reshape(shape).swapaxes(1, 2) @ right.reshape(shape)

"""What a truss is, apart from the areas of its bars."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from .._shared.tables import Labels
from .._shared.types import Floats, Immutable, Indices, Mask

AXES = "xyz"


@dataclass(frozen=True, eq=False)
class Truss(Immutable):
    """A pin-jointed structure with its loads. Arrays follow the order of the labels."""

    nodes: Labels
    bars: Labels
    groups: Labels
    cases: Labels
    coordinates: Floats  # (nodes, dim)
    held: Mask  # (nodes, dim)
    ends: Indices  # (bars, 2)
    group_of: Indices  # (bars,)
    modulus: Floats  # (groups,)
    density: Floats  # (groups,)
    loads: Floats  # (cases, nodes, dim)
    gravity: Floats  # (dim,), zero without self-weight

    @property
    def dim(self) -> int:
        return self.coordinates.shape[1]

    @cached_property
    def spans(self) -> Floats:
        """The vector from each bar's start to its end."""
        return self.coordinates[self.ends[:, 1]] - self.coordinates[self.ends[:, 0]]

    @cached_property
    def lengths(self) -> Floats:
        return np.linalg.norm(self.spans, axis=1)

    @cached_property
    def weight_per_area(self) -> Floats:
        """Each group's weight at unit area."""
        return self.density * np.bincount(self.group_of, self.lengths)

    def elongation(self) -> sparse.csr_array:
        """The matrix from all nodes' displacements, flattened, to the bars' elongations."""
        cosines = self.spans / self.lengths[:, None]
        entries = np.stack([-cosines, cosines], axis=1)
        return self._over_ends(entries)

    def own_weight(self) -> sparse.csr_array:
        """Each bar's weight at unit area as forces on all nodes, half at either end."""
        halves = self.density[self.group_of] * self.lengths / 2
        return self._over_ends(halves[:, None, None] * np.tile(self.gravity, (2, 1)))

    def _over_ends(self, entries: Floats) -> sparse.csr_array:
        """A row for each bar, from its entries of shape (bars, 2, dim)."""
        columns = self.ends[:, :, None] * self.dim + np.arange(self.dim)
        rows = np.repeat(np.arange(len(self.ends)), 2 * self.dim)
        shape = (len(self.ends), self.held.size)
        matrix = sparse.csr_array((entries.ravel(), (rows, columns.ravel())), shape=shape)
        matrix.eliminate_zeros()
        return matrix

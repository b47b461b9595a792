"""The part of the mass matrix that belongs to each member."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from .._shared.types import Floats, Indices


@dataclass(frozen=True, eq=False)
class MemberMasses:
    """The element mass matrices, stacked. A member's is `motions.T @ momenta` over its rows."""

    motions: sparse.csr_array  # (rows, dofs)
    momenta: sparse.csr_array  # (rows, dofs)
    owners: Indices  # (rows,); the number of members for mass that is no member's

    @classmethod
    def of(cls, elements: Iterable[tuple[int, Any, Floats]], motions: Any) -> MemberMasses:
        """From each element's member, its rows of `motions`, and its mass matrix over those."""
        owners, rows, blocks = zip(*elements, strict=True)
        own = motions[np.concatenate(rows)]
        stacked = sparse.block_diag([sparse.coo_array(block) for block in blocks], format="csr")
        return cls(own, stacked @ own, np.repeat(owners, [len(block) for block in blocks]))

    @classmethod
    def lumped(cls, ends: Indices, halves: Floats, motions: Any) -> MemberMasses:
        """Each member has its matrix of `halves` at both of its `ends`."""
        width = halves.shape[1]
        rows = (width * ends[:, :, None] + np.arange(width)).reshape(len(ends), -1)
        blocks = np.kron(np.eye(2), halves)
        return cls.of(zip(range(len(ends)), rows, blocks, strict=True), motions)

    def grouped(self, group_of: Indices) -> MemberMasses:
        return replace(self, owners=group_of[self.owners])

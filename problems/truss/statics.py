"""Linear static analysis of a truss, and its derivatives with respect to the groups' areas."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._shared.banded import BandAssembler, BandCholesky, narrow_order
from .._shared.types import Floats, Immutable
from .structure import Truss


class Equilibrium(NamedTuple):
    areas: Floats  # (groups,)
    displacements: Floats  # (dofs, cases)
    stiffness: BandCholesky


class Statics(Immutable):
    """All of the analysis that does not depend on the areas, done once.

    Attributes
    ----------
    dofs : the free directions, as indices into an array (nodes, dim) flattened.
    stress : the sparse matrix from the free displacements to the bars' stresses.
    """

    def __init__(self, truss: Truss) -> None:
        free = np.flatnonzero(~truss.held)
        elongation = truss.elongation()
        self.dofs = free[narrow_order(elongation[:, free])]
        elongation = elongation[:, self.dofs]
        stress_per_elongation = sparse.diags_array(truss.modulus[truss.group_of] / truss.lengths)
        self.stress = sparse.csr_array(stress_per_elongation @ elongation)

        self._membership = sparse.eye_array(len(truss.groups), format="csr")[truss.group_of]
        self._assemble = BandAssembler(elongation, stress_per_elongation @ self._membership)
        self._nodal_forces = sparse.csr_array(elongation.T)
        self._loads = truss.loads.reshape(len(truss.cases), -1).T[self.dofs]
        self._own_weight = truss.own_weight()[:, self.dofs].T @ self._membership

    def solve(self, areas: Floats) -> Equilibrium:
        """Solve K u = f for every load case. LinAlgError if that cannot be done."""
        if not np.all(np.isfinite(areas) & (areas > 0)):
            raise np.linalg.LinAlgError("Every area must be positive and finite.")
        stiffness = BandCholesky(self._assemble(areas))
        displacements = stiffness.solve(self._loads + (self._own_weight @ areas)[:, None])
        if not np.isfinite(displacements).all():
            raise np.linalg.LinAlgError("The displacements are not finite.")
        return Equilibrium(areas, displacements, stiffness)

    def sensitivities(self, state: Equilibrium) -> Floats:
        """du/dA of shape (dofs, cases, groups), from K du/dA = df/dA - (dK/dA) u."""
        stresses = self.stress @ state.displacements
        unbalanced = [
            self._own_weight - self._nodal_forces @ self._membership.multiply(stress[:, None])
            for stress in stresses.T
        ]
        solved = state.stiffness.solve(sparse.hstack(unbalanced).toarray(order="C"))
        return solved.reshape(*state.displacements.shape, -1)

"""The paper's damage objective on a Ritz basis, so that long searches fit on two cores."""

from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from scipy import sparse
from scipy.linalg.lapack import dposv, dpotrs, dsygv
from scipy.optimize import linear_sum_assignment

from problems import DamageProblem
from problems.damage.misfit import mismatch


class ReducedFrame(Problem):
    """Stands in for a `DamageProblem` with one of the paper's objectives and complete readings.

    The basis comes from two steps of subspace iteration on the trial design, started from the
    intact frame's lowest modes. It knows nothing of the true damage.
    """

    def __init__(self, full: DamageProblem) -> None:
        structure, measured = full.structure, full.measured
        self.parts, self.squares = full.parts, (2 * np.pi * measured.frequencies) ** 2
        self.shapes = measured.shapes / np.linalg.norm(measured.shapes, axis=1, keepdims=True)
        self.readings = structure.readings(measured.sensors).toarray()
        self.mass = structure.mass
        intact = structure.spectrum(full.x0).vectors[:, : len(self.squares)]
        self.forces = np.asfortranarray(self.mass @ intact)
        members = (structure.strains[structure.owners == one] for one in range(full.n_var))
        self.assembly = sparse.hstack([(s.T @ s).reshape(-1, 1) for s in members], format="csc")
        super().__init__(n_var=full.n_var, xl=full.xl, xu=full.xu, vtype=float)

    def _evaluate(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = np.array([self.objective(losses) for losses in X])

    def objective(self, losses: np.ndarray) -> float:
        stiffness = (self.assembly @ (1 - losses)).reshape(self.mass.shape)
        factor, basis, _ = dposv(stiffness.T, self.forces, lower=True, overwrite_a=True)
        forces = self.mass @ basis
        basis, _ = dpotrs(factor, forces, lower=True)
        squares, mixtures, _ = dsygv(basis.T @ forces, basis.T @ (self.mass @ basis))
        shapes = self.readings @ (basis @ mixtures)
        mac = (self.shapes @ shapes) ** 2 / (shapes * shapes).sum(axis=0)
        ratios = self.squares[:, None] / squares
        pairs = linear_sum_assignment(mismatch(np.sqrt(ratios), mac))
        changes = ratios[pairs] - 1
        terms = (1 - mac[pairs].mean() if one == "mac" else changes @ changes for one in self.parts)
        return float(sum(terms))

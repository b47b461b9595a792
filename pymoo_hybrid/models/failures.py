"""Where the model fails, learnt apart from what it gives elsewhere."""

import numpy as np

from ..core.types import Floats, Immutable, Mask
from .interpolation import squared_distances

# Settings
# Weights beside the kernel's linear part: higher bends the boundary sooner, lower extrapolates it.
QUADRATIC, RADIAL = 0.03, 0.003
# The radial part's length, in spreads of the designs: shorter isolates lone failures.
LENGTH = 0.5
# Slack in the margin: it lets a failure stand beside a success, and blurs the boundary.
SLACK = 1e-9


class FailureClassifier(Immutable):
    """A support vector machine on offsets from a centre.

    Its score is at least 1 at the designs that failed, and at most -1 at the others.
    """

    def __init__(self, X: Floats, failed: Mask) -> None:
        from scipy.optimize import nnls

        self._size = float(np.linalg.norm(X)) / len(X) ** 0.5 or 1.0
        self._nodes, signs = X / self._size, np.where(failed, 1.0, -1.0)
        matrix = self._kernel(self._nodes) * np.outer(signs, signs) + SLACK * np.eye(len(X))
        root = np.linalg.cholesky(matrix)
        try:
            dual = nnls(root.T, np.linalg.solve(root, np.ones(len(X))), maxiter=30 * len(X))[0]
        except RuntimeError:  # it can cycle on rounding errors; least squares also separates them
            dual = np.linalg.solve(matrix, np.ones(len(X)))
        self._nodes, self._coefficients = self._nodes[dual != 0], (dual * signs)[dual != 0]

    def __call__(self, X: Floats) -> Floats:
        return self._kernel(X / self._size) @ self._coefficients

    def linearise(self, x: Floats) -> tuple[float, Floats]:
        """The score at one design, and its gradient."""
        z = x / self._size
        linear, offsets = self._nodes @ z, z - self._nodes
        radial = RADIAL * np.exp(-np.minimum(np.square(offsets).sum(axis=1) / (2 * LENGTH**2), 80))
        score = (1 + linear * (1 + QUADRATIC * linear) + radial) @ self._coefficients
        gradient = (self._coefficients * (1 + 2 * QUADRATIC * linear)) @ self._nodes
        return score, (gradient - (self._coefficients * radial) @ offsets / LENGTH**2) / self._size

    def _kernel(self, Z: Floats) -> Floats:
        linear, squares = Z @ self._nodes.T, squared_distances(Z, self._nodes)
        radial = RADIAL * np.exp(-np.minimum(squares / (2 * LENGTH**2), 80))
        return 1 + linear * (1 + QUADRATIC * linear) + radial

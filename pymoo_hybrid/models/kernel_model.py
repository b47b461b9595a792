"""A Gaussian process that is quick enough to refit after every evaluation.

Its kernel is a weighted sum of fixed parts, so the weights are its only unknowns. Each fit takes
them from the last one and improves them by a fixed-point step on the likelihood.
"""

import numpy as np
from scipy.linalg import lapack

from ..core.types import Floats, Immutable
from .interpolation import squared_distances

# Settings
# Of the two Matern kernels, in spreads of the designs: broad trends, and detail.
LENGTH_SCALES = 2.5, 0.6
# The range of the objective's transform, from nearly logarithmic to linear.
KNEES = 0.1, 1e6
# A part's floor: higher lets it recover sooner, and costs last digits.
LEAST_WEIGHT = 1e-11
# Conditioning against last digits.
JITTER = 1e-12

# Linear, round bowl, bowl along the variables' axes, any quadratic, wide and narrow Matern kernels,
# noise.
_FIRST_WEIGHTS = np.array([1.0, 1.0, 0.3, 0.3, 0.3, 0.03, 1e-4])


class KernelModel(Immutable):
    """Models outputs `Y` at offsets `X` from the best design, the first column being an objective.

    Parameters
    ----------
    whitening : maps offsets to coordinates in which all directions are alike.
    last : the previous model of the same run.

    Attributes
    ----------
    knee : above the lowest objective, in medians, where its scale turns logarithmic. Predictions
        are on that scale, so they keep the objective's order but not its units.
    """

    def __init__(self, X: Floats, Y: Floats, whitening: Floats, last: "KernelModel | None") -> None:
        self._widths = _root_mean_square(X, axis=0)
        self._whitening = whitening / _root_mean_square(X @ whitening) / X.shape[1] ** 0.5
        self._nodes = self._features(X)
        parts = np.array([*self._parts(self._nodes), np.eye(len(X))])
        self.weights: Floats = _FIRST_WEIGHTS if last is None else last.weights
        self.knee: float = 100.0 if last is None else last.knee
        for _ in range(6 if last is None else 1):
            self._learn(parts, Y)
        self._root = self._inverse_root(parts)
        targets = self._targets(Y, self.knee)[0]
        self._level = targets.mean(axis=0)
        self._coefficients = self._root.T @ (self._root @ (targets - self._level))
        self._variance = abs((targets - self._level)[:, 0] @ self._coefficients[:, 0]) / len(X)

    def __call__(self, X: Floats) -> Floats:
        return self._covariances(X) @ self._coefficients + self._level

    def standard_deviation(self, X: Floats) -> Floats:
        """The standard deviation of the predicted objective."""
        z, squares = self._features(X)
        length, ones = np.einsum("ij,ij->i", z, z), np.ones(len(X))
        own = [length, length**2, np.einsum("ij,ij->i", squares, squares), length**2, ones, ones]
        known = np.square(self._covariances(X) @ self._root.T).sum(axis=1)
        return np.sqrt(self._variance * np.maximum(1 + self.weights[:-1] @ own - known, 0))

    def _learn(self, parts: Floats, Y: Floats) -> None:
        root, count = self._inverse_root(parts), len(Y)

        def fit(knee: float) -> tuple[float, float, Floats]:
            targets, log_jacobian = self._targets(Y, knee)
            targets = targets - targets.mean(axis=0)
            pulls = root.T @ (root @ targets)
            variances = np.abs(np.einsum("ij,ij->j", targets, pulls)) / count + 1e-300
            return count / 2 * np.log(variances[0]) - log_jacobian, knee, pulls / variances**0.5

        knees = np.clip(self.knee * np.array([1, 0.25, 4, 1e3]), *KNEES)
        _, self.knee, pulls = min(map(fit, knees.tolist()), key=lambda found: found[0])
        flat = parts.reshape(len(parts), -1)
        seen = flat @ (pulls @ pulls.T).ravel() / Y.shape[1]
        expected = flat @ (root.T @ root).ravel()
        weights = self.weights * np.clip(np.abs(seen) / (np.abs(expected) + 1e-300), 0.05, 20)
        self.weights = np.maximum(weights / weights.max(), LEAST_WEIGHT)

    def _inverse_root(self, parts: Floats) -> Floats:
        """The inverse of the kernel's Cholesky factor. The full inverse would lose more digits."""
        kernel = 1 + np.tensordot(self.weights, parts, 1)
        jitter = JITTER * kernel.diagonal()
        while True:
            factor, failed = lapack.dpotrf(kernel + np.diag(jitter), lower=True)
            if not failed:
                return lapack.dtrtri(factor, lower=True)[0]
            jitter = 100 * jitter

    def _covariances(self, X: Floats) -> Floats:
        return 1 + np.einsum("i,ijk->jk", self.weights[:-1], self._parts(self._features(X)))

    def _features(self, X: Floats) -> tuple[Floats, Floats]:
        return X @ self._whitening, (X / self._widths) ** 2 / X.shape[1]

    def _parts(self, features: tuple[Floats, Floats]) -> list[Floats]:
        (z, squares), (nodes, node_squares) = features, self._nodes
        linear, distances = z @ nodes.T, np.sqrt(5 * squared_distances(z, nodes))
        bowl = np.outer(np.einsum("ij,ij->i", z, z), np.einsum("ij,ij->i", nodes, nodes))
        materns = [_matern(distances / width) for width in LENGTH_SCALES]
        return [linear, bowl, squares @ node_squares.T, linear * linear, *materns]

    @staticmethod
    def _targets(Y: Floats, knee: float) -> tuple[Floats, float]:
        """The outputs with the objective rescaled, and the log of that map's Jacobian."""
        rise = Y[:, 0] - Y[:, 0].min()
        rise = rise / (np.median(rise) or rise.max() or 1.0)
        warped = np.log1p(rise / knee)
        return np.column_stack([knee * warped, Y[:, 1:]]), -float(warped.sum())


def _matern(scaled: Floats) -> Floats:
    return (1 + scaled * (1 + scaled / 3)) * np.exp(-scaled)


def _root_mean_square(values: Floats, axis: int | None = None) -> Floats:
    size = np.sqrt(np.mean(values**2, axis=axis))
    return np.where(size > 0, size, 1.0)

"""A quick model of several outputs, through points that are already paid for."""

from functools import cached_property

import numpy as np

from ..core.types import Floats

# Settings
# Of the trend beside the cubic terms: exactness on planes against conditioning.
LINEAR_WEIGHT = 1e5
# Conditioning against exact interpolation.
SMOOTHING = 1e-8


def squared_distances(A: Floats, B: Floats) -> Floats:
    """At [i, j], the squared distance from row i of `A` to row j of `B`."""
    squares = A @ (-2 * B.T)
    squares += np.einsum("ij,ij->i", A, A)[:, None]
    squares += np.einsum("ij,ij->i", B, B)
    return np.maximum(squares, 0, out=squares)


class CubicInterpolant:
    """Cubic radial basis functions with a linear trend, and their exact Jacobian.

    The trend is a heavily weighted term of the kernel. So the system has one row for each point,
    and is solvable also with fewer points than variables.
    """

    def __init__(self, U: Floats, Y: Floats) -> None:
        self._centre, self._level = U.mean(axis=0), Y.mean(axis=0)
        self._radius = float(np.linalg.norm(U - self._centre)) / len(U) ** 0.5 or 1.0
        self._nodes = nodes = self._local(U)
        kernel = self._cubes(nodes) + LINEAR_WEIGHT * (1 + nodes @ nodes.T)
        kernel.flat[:: len(U) + 1] += SMOOTHING
        self._weights = np.linalg.solve(kernel, Y - self._level)
        self._trend = LINEAR_WEIGHT * nodes.T @ self._weights
        self._level = self._level + LINEAR_WEIGHT * self._weights.sum(axis=0)

    def __call__(self, U: Floats) -> Floats:
        """The outputs, of shape (n, n_outputs)."""
        local = self._local(U)
        return self._cubes(local) @ self._weights + local @ self._trend + self._level

    def jacobian(self, U: Floats) -> Floats:
        """The derivatives, of shape (n, n_outputs, dim)."""
        local = self._local(U)
        pull = 3 * np.sqrt(squared_distances(local, self._nodes))
        towards = (pull @ self._moments).reshape(len(U), -1, U.shape[1])
        cubic = (pull @ self._weights)[..., None] * local[:, None, :] - towards
        return (cubic + self._trend.T) / self._radius

    @cached_property
    def _moments(self) -> Floats:
        """Each node's place times each of its weights, so that a Jacobian takes one product."""
        return (self._weights[..., None] * self._nodes[:, None]).reshape(len(self._nodes), -1)

    def _local(self, U: Floats) -> Floats:
        return (U - self._centre) / self._radius

    def _cubes(self, local: Floats) -> Floats:
        squares = squared_distances(local, self._nodes)
        return np.multiply(squares, np.sqrt(squares), out=squares)

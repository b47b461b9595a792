"""A fitted sum of radial functions and a polynomial (Eq. 11)."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..types import Floats
from .kernels import Basis, legendre_derivatives
from .linear import EPSILON, Tail, cholesky, invert_lower, round_off

BLOCK = 2_000_000  # kernel values held at a time


class Expansion:
    """The solution for one basis, with each row's leave-one-out residual in `loo_residuals`.

    The first `n_centres` rows are the centres. Any further rows enter by least squares.
    """

    def __init__(self, basis: Basis, x: Floats, y: Floats, counts: Floats, n_centres: int) -> None:
        self.basis = basis
        self.centres = x[:n_centres].copy()
        self.tail = Tail.on(self.centres, basis.degree)
        matrix = basis.matrix(self.centres, self.centres)
        self.ridge = ridge = round_off(matrix)
        exact = len(x) <= n_centres
        matrix.flat[:: len(matrix) + 1] += ridge + exact * basis.smoothing / counts[:n_centres]
        self.whitener, _ = self.tail.whiten(matrix, ridge)
        self.across = matrix @ self.tail.q
        self.to_tail = np.linalg.inv(self.tail.r)
        self.posterior: Floats | None = None
        if exact:
            self._solve(y)
        else:
            self._regress(x, y, counts, basis.smoothing + ridge)

    def predict(self, x: Floats) -> Floats:
        return self._in_blocks(self._predict, x)

    def std(self, x: Floats) -> Floats:
        """The kriging standard deviation of the underlying function, noise left out."""
        return np.sqrt(self.variance * np.maximum(self._in_blocks(self._power, x), 0))

    def nugget(self, counts: Any) -> Any:
        """The variance that the fit leaves unexplained in a row of this weight."""
        return self.variance * (self.ridge + self.basis.smoothing / counts)

    def loo_variances(self, x: Floats, counts: Floats) -> Floats:
        """What kriging expects of the squares of `loo_residuals`, given the rows again."""
        if self.posterior is not None:  # among so many rows, one more makes little difference
            return self.std(x) ** 2 + self.nugget(counts)
        unknown = np.full(len(x), np.inf)
        return np.divide(self.variance, self._precision, unknown, where=self._precision > 0)

    def gradient(self, x: Floats) -> Floats:
        return self._in_blocks(self._gradient, x)

    def _solve(self, y: Floats) -> None:
        white = self.whitener @ y
        self.weights = white @ self.whitener
        self.coefficients = self.to_tail @ (y @ self.tail.q - self.weights @ self.across)
        self.variance = white @ white / max(len(y) - len(self.coefficients), 1)
        precision = np.einsum("ij,ij->j", self.whitener, self.whitener)
        # Rippa's formula. It has no answer for a row that alone decides a term of the tail.
        decisive = np.einsum("ij,ij->i", self.tail.q, self.tail.q) > 1 - 1e-9
        self.loo_residuals = np.divide(self.weights, precision, y - y.mean(), where=~decisive)
        self._precision = np.where(decisive, 0, precision)

    def _regress(self, x: Floats, y: Floats, counts: Floats, ridge: float) -> None:
        """Ridge regression on whitened kernel columns, a block of rows at a time."""
        n = len(self.centres)
        size = n + len(self.tail.columns)
        normal, moment = np.zeros((size, size)), np.zeros(size)
        for rows in self._blocks(len(x)):
            root = np.sqrt(counts[rows])
            features = self._features(x[rows]) * root[:, None]
            normal += features.T @ features
            moment += (root * y[rows]) @ features
        normal[range(n), range(n)] += ridge
        inverse = invert_lower(cholesky(normal, round_off(normal)))
        solution = (inverse @ moment) @ inverse
        self.weights = solution[:n] @ self.whitener
        self.coefficients = self.to_tail @ (solution[n:] - self.weights @ self.across)
        residuals = y - self.predict(x)
        leverage = counts * self._in_blocks(
            lambda rows: ((self._features(rows) @ inverse.T) ** 2).sum(axis=1), x
        )
        self.loo_residuals = residuals / np.maximum(1 - leverage, np.sqrt(EPSILON))
        self.variance = (counts @ residuals**2 / ridge + solution[:n] @ solution[:n]) / len(x)
        self.posterior = np.sqrt(ridge) * inverse

    def _parts(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        """The kernel's columns, the orthonormal tail's, and the first whitened given the second."""
        kernel = self.basis.matrix(x, self.centres)
        tail = self.tail.terms(x) @ self.to_tail
        return kernel, tail, (kernel - tail @ self.across.T) @ self.whitener.T

    def _features(self, x: Floats) -> Floats:
        _, tail, white = self._parts(x)
        return np.hstack([white, tail])

    def _predict(self, x: Floats) -> Floats:
        radial = self.basis.matrix(x, self.centres) @ self.weights
        return radial + self.tail.terms(x) @ self.coefficients

    def _power(self, x: Floats) -> Floats:
        kernel, tail, white = self._parts(x)
        by_tail = (2 * kernel - tail @ self.across.T) @ self.tail.q
        power = self.basis.diagonal(x) - (by_tail * tail).sum(axis=1) - (white**2).sum(axis=1)
        if self.posterior is not None:
            power += ((np.hstack([white, tail]) @ self.posterior.T) ** 2).sum(axis=1)
        return power

    def _gradient(self, x: Floats) -> Floats:
        total = self.basis.gradient(x, self.centres, self.weights)
        degree, n_inputs = self.tail.degree, x.shape[1]
        coefficients = np.zeros(1 + degree * n_inputs)
        coefficients[self.tail.columns] = self.coefficients
        by_degree = coefficients[1:].reshape(degree, n_inputs)
        for row, derivatives in zip(by_degree, legendre_derivatives(x, degree), strict=True):
            total += row * derivatives
        return total

    def _blocks(self, n_rows: int) -> list[slice]:
        step = max(BLOCK // max(self.centres.shape), 1)
        return [slice(start, start + step) for start in range(0, n_rows, step)]

    def _in_blocks(self, compute: Callable[[Floats], Floats], x: Floats) -> Floats:
        return np.concatenate([compute(x[rows]) for rows in self._blocks(len(x))])

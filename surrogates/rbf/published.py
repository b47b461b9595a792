"""The report's search: every kernel with every tail, by leave-one-out error."""

from collections.abc import Sequence

import numpy as np

from ..types import Floats
from ..warp import Warp
from .kernels import KERNELS, Basis, least_degree, squared_distances
from .linear import Tail, cholesky, invert_lower, round_off
from .rows import Rows

PUBLISHED_KERNELS = tuple(KERNELS)[:4]


def published_basis(kernel: str, n_rows: int, n_inputs: int) -> Basis:
    """The shape c = 1/N on the unit box. It multiplies distances in Eq. 16, elsewhere divides."""
    if kernel == "gaussian":
        # So flat a Gaussian is singular in floating point: the ridge keeps its predictions smooth.
        return Basis(kernel, np.full(n_inputs, 0.5 / n_rows), smoothing=1e-9 / n_rows**2)
    return Basis(kernel, np.full(n_inputs, 0.5 * n_rows))


def choose(bases: Sequence[Basis], degrees: Sequence[int], power: float, rows: Rows) -> Basis:
    """The best pairing for this power of the targets."""
    return cross_validate(rows.x, Warp.fit(rows.y, power).forward(rows.y), bases, degrees)


def cross_validate(x: Floats, y: Floats, bases: Sequence[Basis], degrees: Sequence[int]) -> Basis:
    """The best pairing of a basis with the degree of a free tail.

    Tails are nested, so with the null space of the highest degree ordered first, one Cholesky
    factor holds the solutions for all degrees, and their errors are running sums.
    """
    n_rows, n_inputs = x.shape
    degrees = [k for k in degrees if 1 + k * n_inputs < n_rows] or [0]
    tail = Tail.on(x, max(degrees))
    sizes = np.searchsorted(tail.columns, 1 + n_inputs * np.array(degrees))
    q = np.linalg.qr(tail.q, mode="complete")[0]
    null = q[:, sizes.min() :][:, ::-1]
    last = n_rows - sizes - 1
    solvable = (np.cumsum(null**2, axis=1)[:, last] > 1e-9).all(axis=0)
    squares = np.empty((len(bases), len(degrees)))
    for row, basis in zip(squares, bases, strict=True):
        scaled = x * basis.scales
        matrix = KERNELS[basis.kernel](squared_distances(scaled, scaled))[0]
        ridge = round_off(matrix)
        matrix.flat[:: n_rows + 1] += ridge + basis.smoothing
        white = invert_lower(cholesky(null.T @ matrix @ null, ridge)) @ null.T
        weights = np.cumsum(white * (white @ y)[:, None], axis=0)[last]
        precision = np.cumsum(white**2, axis=0)[last]
        residuals = weights[solvable] / precision[solvable]
        row[:] = np.inf
        row[solvable] = (residuals**2).sum(axis=1)
        row[np.array(degrees) < least_degree(basis.kernel)] = np.inf
    best, column = divmod(int(squares.argmin()), len(degrees))
    basis = bases[best]
    degree = max(degrees[column], least_degree(basis.kernel))
    return Basis(basis.kernel, basis.scales, degree, basis.smoothing)

"""Buckling of an anisotropic Kirchhoff plate, clamped at its loaded ends and free at its sides."""

import numpy as np
from numpy.polynomial import Legendre
from numpy.polynomial.legendre import leggauss
from scipy.linalg import eigh

from .._shared.types import Floats


class PlateBuckling:
    """Rayleigh-Ritz analysis of a plate under uniform compression along y, its length.

    The deflection is a sum of products of polynomials, `terms` of them across and along the
    plate. `points`, of shape (2, n), are x and y from the plate's centre.
    """

    def __init__(
        self, *, width: float, length: float, points: Floats, terms: tuple[int, int]
    ) -> None:
        across = [Legendre.basis(n, domain=[-width / 2, width / 2]) for n in range(terms[0])]
        along = _clamped_polynomials(length, terms[1])
        # Each family is orthogonal in the load's work. Scaled to do unit work, the buckling
        # problem is a standard eigenproblem of the bending stiffness alone.
        across = [p / np.sqrt(_integrals([p], 0, 0).item() / width) for p in across]
        along = [p / np.sqrt(_integrals([p], 1, 1).item()) for p in along]

        # Each curvature (xx, yy, 2 xy) as a factor and its derivatives in x and in y.
        curvatures = [(1, 2, 0), (1, 0, 2), (2, 1, 1)]
        self._unit_stiffnesses = np.array(
            [
                a * b * np.kron(_integrals(across, ax, bx), _integrals(along, ay, by))
                for a, ax, ay in curvatures
                for b, bx, by in curvatures
            ]
        )
        x, y = points
        self._probes = np.array([p(x) * q(y) for p in across for q in along]) * np.sqrt(length)

    def modes(self, bending: Floats, count: int) -> tuple[Floats, Floats]:
        """The lowest total buckling loads, (count,), and their shapes at the points, (count, n).

        `bending` is the (3, 3) stiffness D. A shape's sign is arbitrary, and it is scaled so that
        the root mean square of its slope along the plate is one.
        """
        stiffness = np.einsum("t,tij->ij", bending.ravel(), self._unit_stiffnesses)
        loads, vectors = eigh(stiffness, subset_by_index=(0, count - 1), check_finite=False)
        return loads, vectors.T @ self._probes


def blended_shape(loads: Floats, shapes: Floats) -> Floats:
    """A weighted root mean square of mode shapes, continuous where they cross or flip sign.

    A mode's weight depends on its load alone, so two modes count equally as they cross. It falls
    smoothly to zero at the last load, so that modes enter and leave the set without a jump.
    """
    weights = (1 - loads / loads[-1]) ** 2
    return np.sqrt(weights @ shapes**2 / weights.sum())


def _clamped_polynomials(length: float, count: int) -> list[Legendre]:
    """Polynomials with no value or slope at either end, whose slopes are orthogonal."""
    ends = [-length / 2, length / 2]
    # Twice integrated from one end, a Legendre polynomial past the linear one also closes at the
    # other.
    raw = [Legendre.basis(n + 2, domain=ends).integ(2, lbnd=ends[0]) for n in range(count)]
    mixing = np.linalg.inv(np.linalg.cholesky(_integrals(raw, 1, 1)))
    return list(mixing @ np.array(raw, dtype=object))


def _integrals(polynomials: list[Legendre], first: int, second: int) -> Floats:
    """Exact integrals of each polynomial's `first` derivative times each one's `second`."""
    start, stop = polynomials[0].domain
    nodes, weights = leggauss(max(p.degree() for p in polynomials) + 1)
    half = (stop - start) / 2
    at = start + half * (nodes + 1)
    left, right = (np.array([p.deriv(n)(at) for p in polynomials]) for n in (first, second))
    return half * (left * weights) @ right.T

"""Radial kernels, polynomial tails, and the basis that combines them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from ..types import Floats

MAX_DEGREE = 6


def _multiquadric(s: Floats) -> tuple[Floats, Floats]:
    root = np.sqrt(1 + s)
    return -root, -0.5 / root


def _gaussian(s: Floats) -> tuple[Floats, Floats]:
    # The tail cancels a constant, and without it a very flat Gaussian keeps its digits.
    value = np.expm1(-s)
    return value, -1 - value


def _squared_multiquadric(s: Floats) -> tuple[Floats, Floats]:
    # A polynomial, which the side conditions (Eqs. 12, 13) cancel: only the tail is left.
    return np.zeros_like(s), np.zeros_like(s)


def _cubic_multiquadric(s: Floats) -> tuple[Floats, Floats]:
    root = np.sqrt(1 + s)
    return root * (1 + s), 1.5 * root


def _matern(s: Floats) -> tuple[Floats, Floats]:
    # The cap avoids subnormal numbers, on which linear algebra crawls.
    r = np.minimum(np.sqrt(6 * s), 100)
    decay = np.exp(-r)
    derivative = -(1 + r) * decay
    return r * r / 3 * decay - derivative, derivative


# Each maps squared distances to values and derivatives, signed to be conditionally positive
# definite. The first four are Eqs. 15 to 18 of the report.
KERNELS: dict[str, Callable[[Floats], tuple[Floats, Floats]]] = {
    "multiquadric": _multiquadric,
    "gaussian": _gaussian,
    "squared_multiquadric": _squared_multiquadric,
    "cubic_multiquadric": _cubic_multiquadric,
    "matern": _matern,
}


def least_degree(kernel: str) -> int:
    """The degree of the free tail without which a kernel's system may be singular."""
    return int(kernel == "cubic_multiquadric")


def squared_distances(a: Floats, b: Floats) -> Floats:
    squares = a @ (-2 * b.T)
    squares += np.einsum("ij,ij->i", a, a)[:, None]
    squares += np.einsum("ij,ij->i", b, b)
    return np.maximum(squares, 0, out=squares)


def legendre(x: Floats, degree: int) -> Iterator[Floats]:
    """Legendre polynomials of degree 1 and up: Eq. 14's powers, but well conditioned."""
    before, current = np.ones_like(x), x
    for k in range(1, degree + 1):
        yield current
        if k < degree:
            before, current = current, ((2 * k + 1) * x * current - k * before) / (k + 1)


def legendre_derivatives(x: Floats, degree: int) -> Iterator[Floats]:
    derivative = np.ones_like(x)
    for k, value in enumerate(legendre(x, degree), start=1):
        yield derivative
        derivative = (k + 1) * value + x * derivative


def _held(x: Floats) -> tuple[Floats, Floats]:
    """`x`, levelling off smoothly a little outside the rows' range, and the derivative of that."""
    beyond = np.tanh(np.maximum(np.abs(x) - 1.1, 0) / 0.2)
    return np.clip(x, -1.1, 1.1) + 0.2 * np.sign(x) * beyond, 1 - beyond**2


def shrunk_terms(x: Floats, degree: int) -> Iterator[Floats]:
    """`legendre`, with the cubics and higher held back from running away outside the rows."""
    yield from legendre(x, min(degree, 2))
    if degree > 2:
        yield from islice(legendre(_held(x)[0] if np.abs(x).max() > 1.1 else x, degree), 2, None)


def shrunk_derivatives(x: Floats, degree: int) -> Iterator[Floats]:
    yield from legendre_derivatives(x, min(degree, 2))
    held, derivative = _held(x)
    yield from (derivative * term for term in islice(legendre_derivatives(held, degree), 2, None))


def tail_terms(x: Floats, degree: int) -> Floats:
    """A column of ones, then a block of columns for each degree."""
    return np.hstack([np.ones((len(x), 1)), *legendre(x, degree)])


@dataclass(frozen=True)
class Basis:
    """Every choice that is made before the linear solve.

    The tail has a free part, up to `degree`, and a shrunk part that needs no spare rows: `powers`
    holds the prior variance of the terms of each degree, and `products` that of all products of
    two inputs. Inputs with short length scales get the larger share of both.
    """

    kernel: str
    scales: Floats  # reciprocal length scales
    degree: int = 0
    smoothing: float = 0.0
    amplitude: float = 1.0
    powers: Floats = field(default_factory=lambda: np.zeros(0))
    products: float = 0.0

    @property
    def shares(self) -> Floats:
        return self.scales**2 / (self.scales @ self.scales)

    def matrix(self, a: Floats, b: Floats) -> Floats:
        """The kernel, with the shrunk tail, between two sets of rows."""
        squares = squared_distances(a * self.scales, b * self.scales)
        total = self.amplitude * KERNELS[self.kernel](squares)[0]
        if n := len(self.powers):
            shares = self.shares
            for variance, p, q in zip(
                self.powers, shrunk_terms(a, n), shrunk_terms(b, n), strict=True
            ):
                total += (p * (variance * shares)) @ q.T
        if self.products:
            total += self.products * ((a * self.shares) @ b.T) ** 2
        return total

    def diagonal(self, a: Floats) -> Floats:
        """The diagonal of `matrix(a, a)`."""
        total = self.amplitude * KERNELS[self.kernel](np.zeros(len(a)))[0]
        for variance, p in zip(self.powers, shrunk_terms(a, len(self.powers)), strict=True):
            total += variance * (p**2 @ self.shares)
        return total + self.products * (a**2 @ self.shares) ** 2

    def gradient(self, a: Floats, b: Floats, weights: Floats) -> Floats:
        """The derivative of `matrix(a, b) @ weights` in `a`."""
        squares = squared_distances(a * self.scales, b * self.scales)
        pull = KERNELS[self.kernel](squares)[1] * weights
        total = 2 * self.amplitude * self.scales**2 * (pull.sum(axis=1)[:, None] * a - pull @ b)
        n, shares = len(self.powers), self.shares
        for variance, p, q in zip(
            self.powers, shrunk_derivatives(a, n), shrunk_terms(b, n), strict=True
        ):
            total += variance * shares * p * (weights @ q)
        if self.products:
            total += 2 * self.products * shares * ((((a * shares) @ b.T) * weights) @ b)
        return total

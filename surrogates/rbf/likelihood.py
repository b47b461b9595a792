"""The restricted likelihood of a basis and a target transform, with its gradient."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from ..types import Floats
from ..warp import bend, knee_of
from .kernels import KERNELS, Basis, least_degree, shrunk_terms, squared_distances
from .linear import Tail, round_off
from .rows import Rows

SHRUNK_DEGREE = 4

# The layout of the parameter vector. All but the transform's power are logarithms.
POWER, SHAPE, SMOOTHING, AMPLITUDE, PRODUCTS = range(5)
POWERS = slice(5, 5 + SHRUNK_DEGREE)
RELEVANCE = slice(POWERS.stop, None)

# The noise and the parts of the shrunk tail, the logarithm of the variance that each may have
# beside the radial part, and what it pays for each factor of e beyond that.
PARTS = np.r_[SMOOTHING, PRODUCTS, POWERS]
ALLOWANCES = np.array([-4, -1, 0, -1, -3, -4])
EXCESS_COST = 0.2
RELEVANCE_COST, RELEVANCE_WIDTH = 1.5, 1.2
SHAPE_COST = 0.5


@dataclass(frozen=True)
class Fixed:
    """The choices that the user has made. `None` leaves one open."""

    kernel: str | None = None
    degree: int | None = None
    smoothing: float | None = None
    scales: Floats | None = None
    power: float | None = None

    @property
    def complete(self) -> bool:
        return all(choice is not None for choice in vars(self).values())

    def within(self, n_rows: int, n_inputs: int) -> "Fixed":
        """The nearest choices whose free tail leaves a row to spare."""
        highest = (n_rows - 2) // n_inputs
        degree = None if self.degree is None else min(self.degree, highest)
        too_high = self.kernel is not None and least_degree(self.kernel) > highest
        return replace(self, degree=degree, kernel="multiquadric" if too_high else self.kernel)


@dataclass(frozen=True)
class Fit:
    """A local optimum of the likelihood."""

    basis: Basis
    power: float
    parameters: Floats
    loss: float


def first_guess(n_inputs: int) -> Floats:
    parameters = np.zeros(RELEVANCE.start + n_inputs)
    parameters[[POWER, SHAPE, SMOOTHING, PRODUCTS]] = 1, -0.3, -5, -1
    parameters[POWERS] = -1, -1, -2, -2
    return parameters


class Likelihood:
    """The negative log posterior of the parameters for one kernel, the variance profiled out."""

    def __init__(self, rows: Rows, kernel: str, fixed: Fixed) -> None:
        x, y = rows.x, rows.y
        self.x, self.y, self.counts, self.kernel, self.fixed = x, y, rows.counts, kernel, fixed
        self.typical_count = rows.typical_count
        self.scatter, self.n_repeats = rows.scatter, int(rows.repeats.sum())
        self.shrunk = fixed.degree is None
        self.tail = Tail.on(x, max(fixed.degree or 0, least_degree(kernel)))
        self.dofs = len(x) - len(self.tail.columns)
        self.terms = np.hstack(list(shrunk_terms(x, SHRUNK_DEGREE)))
        self.knee = knee_of(y)
        self.logs = np.log1p(np.abs(y) / self.knee)
        self._last: tuple[float, Floats, Floats, float, float] | None = None

    def maximise(self, start: Floats, n_steps: int, power: float | None) -> Fit:
        """Climb from `start`, with the transform's power held unless it is `None`."""
        bounds = np.tile([-30.0, 8.0], (len(start), 1))
        bounds[POWER] = (0, 1) if power is None else power
        bounds[SHAPE] = -5, 5
        bounds[RELEVANCE] = -8, 5
        # Steps in these units have about the same effect, which quasi-Newton methods start from.
        units = np.full(len(start), 3.0)
        units[POWER], units[SHAPE], units[RELEVANCE] = 0.2, 0.5, 1.0
        units /= np.sqrt(len(self.x))

        def scaled(point: Floats) -> tuple[float, Floats]:
            loss, gradient = self(point * units)
            return loss, gradient * units

        result = minimize(
            scaled,
            np.clip(start, *bounds.T) / units,
            jac=True,
            method="L-BFGS-B",
            bounds=bounds / units[:, None],
            options={"maxfun": n_steps, "maxls": 6, "gtol": 0.07, "ftol": 1e-6, "maxcor": 20},
        )
        parameters = result.x * units
        parameters[POWER] = round(parameters[POWER], 9)
        return Fit(self.basis(parameters), parameters[POWER], parameters, result.fun)

    def basis(self, parameters: Floats) -> Basis:
        values, fixed = np.exp(parameters), self.fixed
        scales = values[SHAPE] * values[RELEVANCE] / np.sqrt(self.x.shape[1])
        return Basis(
            self.kernel,
            scales if fixed.scales is None else fixed.scales,
            self.tail.degree,
            self.typical_count * values[SMOOTHING] if fixed.smoothing is None else fixed.smoothing,
            values[AMPLITUDE] if fixed.smoothing is None else 1.0,
            values[POWERS] if self.shrunk else np.zeros(0),
            values[PRODUCTS] if self.shrunk else 0.0,
        )

    def __call__(self, parameters: Floats) -> tuple[float, Floats]:
        basis, x, fixed = self.basis(parameters), self.x, self.fixed
        shares, scaled = basis.shares, x * basis.scales
        radial, derivative = KERNELS[self.kernel](squared_distances(scaled, scaled))
        matrix = basis.amplitude * radial
        if self.shrunk:
            variances = np.outer(basis.powers, shares)
            terms = self.terms * np.sqrt(variances.ravel())
            inner = (x * shares) @ x.T
            matrix += terms @ terms.T
            matrix += basis.products * inner**2
        ridge = round_off(matrix)
        matrix.flat[:: len(x) + 1] += ridge + basis.smoothing / self.counts
        whitener, log_determinant = self.tail.whiten(matrix, ridge)

        z, z_derivative, squares, squares_derivative = self._targets(parameters[POWER])
        white = whitener @ z
        weights = white @ whitener
        variance = max(float(white @ white) / self.dofs, 1e-100)
        gradient, loss, repeats = np.zeros_like(parameters), 0.0, self.n_repeats
        # Scatter among repeats is a floor for the noise. Above it there may be detail that the
        # rows do not resolve, so the repeats join the likelihood only if the noise is too small.
        if fixed.smoothing is None and squares > repeats * variance * basis.smoothing:
            variance = (self.dofs * variance + squares / basis.smoothing) / (self.dofs + repeats)
            excess = squares / (repeats * variance * basis.smoothing)
            loss = -repeats * np.log(excess) / 2
            gradient[SMOOTHING] = repeats * (1 - excess) / 2
            gradient[POWER] = repeats * (excess - 1) * squares_derivative / squares / 2
        loss += (self.dofs * np.log(variance) + log_determinant) / 2

        # The loss changes by half the sum of `sensitivity` times the change of the matrix.
        sensitivity = whitener.T @ whitener
        sensitivity -= np.outer(weights, weights / variance)
        gradient[POWER] += weights @ z_derivative / variance
        if fixed.smoothing is None:
            gradient[SMOOTHING] += (
                basis.smoothing * np.sum(sensitivity.diagonal() / self.counts) / 2
            )
            gradient[AMPLITUDE] = basis.amplitude * np.vdot(sensitivity, radial) / 2
        derivative *= sensitivity
        by_scale = derivative.sum(axis=1) @ scaled**2 - np.einsum(
            "ij,ij->j", derivative @ scaled, scaled
        )
        by_scale *= 2 * basis.amplitude
        if self.shrunk:
            by_term = np.einsum("ij,ij->j", sensitivity @ terms, terms).reshape(variances.shape)
            inner *= sensitivity
            by_product = basis.products * shares * np.einsum("ij,ij->j", inner @ x, x)
            gradient[POWERS] = by_term.sum(axis=1) / 2
            gradient[PRODUCTS] = by_product.sum() / 2
            by_share = by_term.sum(axis=0) + 2 * by_product
            by_scale += by_share - shares * by_share.sum()
        if fixed.scales is None:
            gradient[SHAPE], gradient[RELEVANCE] = by_scale.sum(), by_scale
        return loss + _add_prior(parameters, gradient), gradient

    def _targets(self, power: float) -> tuple[Floats, Floats, float, float]:
        """The transformed targets and the repeats' sum of squares, each with its derivative.

        The transform is scaled to a Jacobian of one, and the derivatives are in `power`.
        """
        middle = self.logs.mean()

        def transform(power: float) -> Floats:
            bent = bend(self.y, self.knee, power)
            return (bent - bent.mean()) * np.exp(-power * middle)

        if self._last is None or self._last[0] != power:
            derivative = (transform(power + 1e-5) - transform(power - 1e-5)) / 2e-5
            size = transform(1).std() or 1.0
            slopes = np.exp((power - 1) * self.logs - power * middle) / size
            squares = (self.scatter / self.knee * slopes) ** 2
            scatter = float(squares.sum()), float(2 * squares @ (self.logs - middle))
            self._last = power, transform(power) / size, derivative / size, *scatter
        return self._last[1:]


def _add_prior(parameters: Floats, gradient: Floats) -> float:
    """Weak priors, which decide only when rows are few.

    That on the length scales pulls them together, with heavy tails so that idle inputs can leave.
    """
    relevance, shape = parameters[RELEVANCE] / RELEVANCE_WIDTH, parameters[SHAPE]
    excess = parameters[PARTS] - parameters[AMPLITUDE] - ALLOWANCES
    pull = EXCESS_COST / (1 + np.exp(-excess))
    gradient[RELEVANCE] += 2 * RELEVANCE_COST / RELEVANCE_WIDTH * relevance / (1 + relevance**2)
    gradient[SHAPE] += 2 * SHAPE_COST * shape
    gradient[PARTS] += pull
    gradient[AMPLITUDE] -= pull.sum()
    return (
        RELEVANCE_COST * np.log1p(relevance**2).sum()
        + SHAPE_COST * shape**2
        + EXCESS_COST * np.logaddexp(0, excess).sum()
    )

"""Estimates that take the bounds as knowledge, for fits with more parameters than the data settle.

Each parameter gets a normal prior with the mean and variance of a uniform one on its bounds. This
is the optimal estimation of Rodgers, Inverse Methods for Atmospheric Sounding (2000).
"""

from typing import NamedTuple

import numpy as np
from numpy.linalg import norm
from scipy.optimize import lsq_linear

from .._shared.types import Floats
from .jacobians import CountedModel

# Settings
MOST_STEPS = 8  # each costs a Jacobian
LEAST_NOISE = 1e-7  # of the greatest effect within the bounds: less is rounding error
SETTLED = 0.3  # a step this short, in the estimate's standard deviations, is not worth taking


class BoundedEstimate(NamedTuple):
    """The most probable parameters, and two independent parts of their error.

    Each part has a row for each independent source of error, and a column for each parameter.
    """

    x: Floats
    from_noise: Floats
    from_bounds: Floats
    settled: bool

    def variances(self, gradients: Floats) -> tuple[Floats, Floats]:
        """Those of quantities with these gradients: from the noise, and from the bounds."""
        noise, bounds = (part @ gradients.T for part in (self.from_noise, self.from_bounds))
        return np.sum(noise**2, axis=0), np.sum(bounds**2, axis=0)


def estimate(
    model: CountedModel, x: Floats, residuals: Floats, derivatives: Floats, dof: int | None
) -> BoundedEstimate:
    """Gauss-Newton steps from a fit, which has followed the noise wherever the data are weak.

    The noise is 1, or with degrees of freedom `dof` is estimated from the residuals.
    """
    box, loss = model.problem.parameters, model.problem.loss
    free = box.lower < box.upper
    lower, upper = box.lower[free], box.upper[free]
    middle, spread = (lower + upper) / 2, (upper - lower) / np.sqrt(12)

    scatter = np.inf
    for steps in range(MOST_STEPS + 1):
        R, loss_derivative = loss(residuals)
        effects = loss_derivative[:, None] * np.nan_to_num(derivatives[:, free]) * spread
        scatter = 1.0 if dof is None else min(scatter, float(norm(R) / np.sqrt(dof)))
        noise = max(scatter, LEAST_NOISE * np.abs(effects).max())
        errors = np.r_[R / noise, (x[free] - middle) / spread]
        orthogonal, system = np.linalg.qr(np.vstack([effects / noise, np.eye(len(spread))]))
        room = (lower - x[free]) / spread, (upper - x[free]) / spread
        move = lsq_linear(system, -orthogonal.T @ errors, room, method="bvls").x
        settled = bool(norm(system @ move) < SETTLED)
        if settled or steps == MOST_STEPS:
            break
        # A step along a curved valley leaves its floor, and the next returns: so no line search.
        for share in (1.0, 0.3, 0.1):
            trial = x.copy()
            trial[free] = np.clip(x[free] + share * move * spread, lower, upper)
            if np.isfinite(found := model.residuals(trial)).all():
                x, residuals, derivatives = trial, found, model.jacobian(trial, found).derivatives
                break
        else:
            break

    gain = np.zeros((len(orthogonal), len(x)))  # the estimate's response to each stacked error
    gain[:, free] = np.linalg.solve(system, orthogonal.T).T * spread
    return BoundedEstimate(x, gain[: len(R)], gain[len(R) :], settled)

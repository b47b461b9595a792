"""Choosing among candidate designs by what their evaluation is expected to gain."""

import numpy as np
from scipy.special import erfcx, log_ndtr, logsumexp

from ...core.types import Floats, Mask
from ...models.responses import Responses

# Settings
# Turns a failure score into a normal deviate: higher trusts the classifier more.
FAILURE_CONFIDENCE = 2.0
# Under noise, the likeliest minima that an evaluation should tell apart: coverage against time.
N_RIVALS = 40
# One evaluation rarely decides, so it is valued as this many: fewer keep too close to the best.
LOOKAHEAD = 10.0
# The least chance of feasibility for the design that rivals are measured against.
PLAUSIBLE = 0.4


class Acquisition:
    """Expected improvement or, under noise, the knowledge gradient, over a set of candidates.

    Both are weighted by the chance of a feasible result. The first candidate is the incumbent.

    Parameters
    ----------
    feasible : whether the incumbent is. If not, the chance of feasibility alone counts.
    n_pending : the candidates after it that are being evaluated.

    Attributes
    ----------
    mean : the predictions, of shape (n_outputs, n).
    taken : the candidates that cannot be chosen.
    """

    def __init__(self, models: Responses, U: Floats, feasible: bool, n_pending: int = 0) -> None:
        X = models.offsets(U)
        self._models, self._posterior = models, models.process.posterior(X)
        self.mean = self._posterior.mean if models.learnt.regression is None else models(X)
        self._excess = models.excess(self.mean)
        self._log_success: Floats | float = 0.0
        if models.failures is not None:
            self._log_success = log_ndtr(-FAILURE_CONFIDENCE * models.failures(X))
        self._best = self.mean[0, 0] if feasible else np.inf
        self.taken: Mask = np.arange(len(U)) == 0
        for row in range(1, 1 + n_pending):
            self._take(row)

    @property
    def variance(self) -> Floats:
        return self._posterior.variance

    def log_feasibility(self, *, crashes: bool = True) -> Floats:
        deviations = np.sqrt(self.variance[self._models.n_obj :])
        # Hardly any design meets an equality by chance, so it counts as met within its error.
        excess = self._excess - np.isfinite(self._models.lower) * deviations
        return log_ndtr(-excess / deviations).sum(axis=0) + crashes * self._log_success

    def log_improvement(self, optimism: float = 1.0) -> Floats:
        """With the objective's standard deviation multiplied by `optimism`."""
        value = self.log_feasibility()
        if self._best < np.inf:
            deviations = optimism * np.sqrt(self._posterior.variance[0])
            value = value + _log_expected_excess(self._best - self.mean[0], deviations)
        return np.where(self.taken, -np.inf, value)

    def log_knowledge(self) -> Floats:
        """How much each evaluation would gain by deciding between the best design and one rival.

        That is a lower bound on the knowledge gradient of Frazier, Powell and Dayanik (2009).
        """
        mean, variance = self.mean[0], self._posterior.variance[0]
        feasibility = self.log_feasibility()
        best = np.lexsort((mean, feasibility < np.log(PLAUSIBLE)))[0]
        column = self._posterior.covariance(np.array([best]))[0, 0]
        apart = np.sqrt(np.abs(variance + variance[best] - 2 * column)) + 1e-150
        gaps = np.minimum(mean[best] - mean, 0)
        rivals = np.argsort(-_log_expected_excess(gaps, apart) - feasibility)[:N_RIVALS]
        shifts = np.abs(self._posterior.covariance(rivals)[0] - column) + 1e-150
        shifts /= np.sqrt(variance + self._models.process.noise[0])
        values = (
            _log_expected_excess(gaps[rivals, None], LOOKAHEAD**0.5 * shifts)
            + feasibility[rivals, None]
        )
        return np.where(
            self.taken,
            -np.inf,
            logsumexp(values, axis=0) + self._log_success,
        )

    def take_best(self, values: Floats, *, last: bool = False) -> int:
        """Choose the open candidate of the highest value. After the `last`, none is chosen."""
        row = int(np.where(self.taken, -np.inf, np.nan_to_num(values, nan=-1e300)).argmax())
        if not last:
            self._take(row)
        return row

    def _take(self, row: int) -> None:
        """Count a candidate as being evaluated, and believe the prediction of its result."""
        self.taken[row] = True
        if (self._excess[:, row] <= 0).all():
            self._best = min(self._best, self.mean[0, row])
        self._posterior.expect_result(row)

    def gain(self, log_value: float) -> float:
        """A warped improvement on the incumbent, in the objective's units."""
        slope = self._models.process.warp.log_slope(self.mean[:, :1])[0, 0]
        return float(np.exp(min(log_value - slope, 700))) if self._best < np.inf else np.inf


def _log_expected_excess(mean: Floats, deviation: Floats) -> Floats:
    """The logarithm of the mean of max(Z, 0) for a normal Z, also far out in its tail."""
    z = np.clip(mean / deviation, -1e4, 1e150)
    size = np.minimum(np.abs(z), 1e4)
    log_tail = np.log(1 / np.sqrt(2 * np.pi) - size / 2 * erfcx(size / np.sqrt(2))) - size**2 / 2
    return np.log(deviation) + np.where(z > 0, np.log(np.abs(z) + np.exp(log_tail)), log_tail)

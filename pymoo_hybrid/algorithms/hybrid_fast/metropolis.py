"""Metropolis' rule and its cooling. Equations are numbered as in Ficarella et al."""

from dataclasses import dataclass

import numpy as np

from ...core import Point
from ..lamberti.rises import cost_ratio, rise


@dataclass(eq=False)
class Metropolis:
    """Judges trial designs. The temperature is in units of the mean rise so far.

    Attributes
    ----------
    total_rise, n_rises : the sum and the number of the rises so far.
    total_factor, n_factors : the same for the cooling factors, of which the first is 1.
    n_trials, n_rejected : the designs judged and rejected since the last cooling.
    by_violation : whether the rises so far are of the violation and not of the cost.
    """

    temperature: float = 0.1
    total_rise: float = 0.0
    n_rises: int = 0
    total_factor: float = 1.0
    n_factors: int = 1
    n_trials: int = 0
    n_rejected: int = 0
    by_violation: bool = False

    def accepts(self, trial: Point, current: Point, rng: np.random.Generator) -> bool:
        """Eqs. 4 and 5: always take a better design, and a worse one by chance."""
        if self.by_violation != (current.cv > 0):
            self.by_violation, self.total_rise, self.n_rises = current.cv > 0, 0.0, 0
        uphill = rise(trial, current)
        accepted = uphill <= 0
        if 0 < uphill < np.inf:
            self.total_rise += uphill
            self.n_rises += 1
            mean_rise = self.total_rise / self.n_rises
            accepted = uphill < mean_rise * self.temperature * rng.exponential()
        self.n_trials += 1
        self.n_rejected += not accepted
        return accepted

    def cool(self, opening: Point, closing: Point) -> None:
        """Eq. 9, from the best records at the two ends of a cycle."""
        rejected = self.n_rejected / max(self.n_trials, 1)
        gain = 1 - cost_ratio(closing, opening)
        factor = self.total_factor / self.n_factors * max(0.95 / (1 + rejected), gain)
        self.temperature *= factor
        self.total_factor += factor
        self.n_factors += 1
        self.n_trials = self.n_rejected = 0

"""The self-adjusting rates of Lamberti and co-workers' harmony searches."""

from dataclasses import dataclass

import numpy as np

from ...core import Points

_LIMITS = 0.01, 0.99


@dataclass(eq=False)
class HarmonyRates:
    """The history from which HMCR and PAR are drawn (Degertekin et al., Eqs. 12 and 13).

    Attributes
    ----------
    trials, pitched, downhill : the trial designs so far, those made mainly by pitch adjustment,
        and those made mainly along the gradient. They start at one, being divisors.
    cost_ratio, spread_ratio : the memory's mean cost, and the distance from its best design to its
        worst, after the last iteration over their values before it.
    """

    trials: int = 1
    pitched: int = 1
    downhill: int = 1
    cost_ratio: float = 1.0
    spread_ratio: float = 1.0

    @property
    def pitch_share(self) -> float:
        return self.pitched / self.trials

    def draw(self, rng: np.random.Generator) -> tuple[float, float]:
        """The memory rate and the pitch rate for one iteration."""
        trend = self.cost_ratio * self.pitched / self.downhill
        rates = rng.uniform(*_LIMITS, 2) * [trend, trend * self.spread_ratio]
        memory_rate, pitch_rate = np.clip(rates, *_LIMITS).tolist()
        return memory_rate, pitch_rate

    def count(self, n_pitched: int, n_downhill: int, dim: int) -> None:
        """Enter a trial design by how many of its `dim` variables each rule moved."""
        self.trials += 1
        self.pitched += n_pitched > n_downhill
        self.downhill += n_downhill > dim / 2

    def compare(self, before: Points, after: Points) -> None:
        """Enter what an iteration did to the memory, which is ranked."""
        old_cost, old_spread = _mean_cost(before), _spread(before)
        # The plain ratio for positive costs, and still below one when a negative cost falls.
        self.cost_ratio = 1 + (_mean_cost(after) - old_cost) / abs(old_cost) if old_cost else 1.0
        self.spread_ratio = _spread(after) / old_spread if old_spread else 1.0


def _mean_cost(memory: Points) -> float:
    costs = memory.f[~memory.failed]
    return float(costs.mean()) if len(costs) else 0.0


def _spread(memory: Points) -> float:
    return float(np.linalg.norm(memory.U[0] - memory.U[-1]))

"""Step 1 of LSSO-HHSJA, where its text reads otherwise than that of its sister methods."""

from dataclasses import dataclass

import numpy as np

from ...core.types import Floats
from ..lamberti.descent_harmony import memory_step
from ..lamberti.harmony_rates import HarmonyRates

_EXTRACTED = 0.01, 0.99  # Eq. 13


@dataclass(eq=False)
class ValueCountingRates(HarmonyRates):
    """Eqs. 9 and 12 with `pitched` as "the total number of pitch adjusted values", not designs."""

    @property
    def pitch_share(self) -> float:
        return min(self.pitched / self.trials, 1.0)

    def draw(self, rng: np.random.Generator) -> tuple[float, float]:
        """The memory rate and the pitch rate. Above one, their rule applies to every variable."""
        trend = self.cost_ratio * self.pitched / self.downhill
        memory_rate, pitch_rate = rng.uniform(*_EXTRACTED, 2) * trend
        return float(memory_rate), float(pitch_rate * self.spread_ratio)

    def count(self, n_pitched: int, n_downhill: int, dim: int) -> None:
        self.pitched += n_pitched
        self.trials = 1 + (self.pitched if n_pitched > n_downhill else self.trials)
        self.downhill += n_downhill > dim / 2


def bounded_memory_step(
    memory: Floats, gradient: Floats, draws: Floats, rng: np.random.Generator
) -> Floats:
    """Eqs. 7 and 8, with the bound for a neighbour where the memory has none on that side."""
    bounds = np.outer([0.0, 1.0], np.ones(len(draws)))
    return memory_step(np.vstack([memory, bounds]), gradient, draws, rng)

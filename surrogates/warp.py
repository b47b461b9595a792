"""The map between targets and the standardised values that models are fitted to."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .types import Floats

MANY_DECADES = 1e4
# A curved map magnifies extrapolation, so it is continued as a straight line this many
# standard deviations beyond the largest target.
REACH = 0.5


def spans_decades(y: Floats) -> bool:
    """Whether a plain fit would see the largest targets and next to nothing of the rest."""
    if not y.any():
        return False
    low, middle, high = np.quantile(np.abs(y[y != 0]), [0.1, 0.5, 1.0])
    return bool(high / MANY_DECADES > low and high / 100 > middle)


def knee_of(y: Floats) -> float:
    """The magnitude below which the map is straight, so that zero and both signs are allowed."""
    sizes = np.abs(y[y != 0])
    if (y > 0).all() or (y < 0).all():
        return float(max(1e-12 * sizes.min(), 1e-100 * sizes.max()))
    return float(max(np.quantile(sizes, 0.1), 1e-100 * sizes.max())) if sizes.size else 1.0


def bend(y: Floats, knee: float, power: float) -> Floats:
    """John and Draper's modulus transform: straight at power 1, logarithmic at 0."""
    if power == 1:
        return y / knee
    logs = np.log1p(np.abs(y) / knee)
    return np.sign(y) * (np.expm1(power * logs) / power if power else logs)


@dataclass(frozen=True)
class Warp:
    """A power transform followed by standardisation."""

    power: float
    knee: float
    mean: float
    spread: float
    limit: float

    @classmethod
    def fit(cls, y: Floats, power: float = 1.0) -> Self:
        knee = knee_of(y)
        bent = bend(y, knee, power)
        spread = float(bent.std()) or 1.0
        limit = float(np.abs(bent).max()) + REACH * spread
        return cls(power, knee, float(bent.mean()), spread, limit)

    def forward(self, y: Floats) -> Floats:
        return (bend(y, self.knee, self.power) - self.mean) / self.spread

    def inverse(self, z: Floats) -> Floats:
        bent = self.mean + self.spread * z
        if self.power == 1:
            return self.knee * bent
        logs = self._logs(bent)
        beyond = np.maximum(np.abs(bent) - self.limit, 0) * np.exp((1 - self.power) * logs)
        return np.sign(bent) * self.knee * (np.expm1(logs) + beyond)

    def derivative(self, z: Floats) -> Floats:
        """The derivative of `inverse`."""
        logs = self._logs(self.mean + self.spread * z)
        return self.knee * self.spread * np.exp((1 - self.power) * logs)

    def _logs(self, bent: Floats) -> Floats:
        size = np.minimum(np.abs(bent), self.limit)
        return np.log1p(self.power * size) / self.power if self.power else size

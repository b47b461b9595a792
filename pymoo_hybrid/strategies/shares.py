"""Sharing evaluations among searches by what each has lately given."""

from dataclasses import dataclass

import numpy as np

from ..core.types import Floats, Immutable, Indices

# Settings
# Weight of earlier rounds: steadiness against response.
MEMORY = 0.8
# What is dealt regardless of gains: recovery against waste.
EVENLY_SHARED = 0.3


@dataclass(frozen=True, eq=False)
class Shares(Immutable):
    """Fading sums of each search's gains and costs."""

    gains: Floats
    costs: Floats

    @classmethod
    def even(cls, n_searches: int) -> "Shares":
        return cls(np.zeros(n_searches), np.zeros(n_searches))

    def split(self, total: int, rng: np.random.Generator) -> Indices:
        """Counts that add up to `total`. Some go evenly, so that every search can recover.

        They are dealt in as many blocks as there are searches. So a search with a small share
        runs now and then with a full block, which takes less time than always with a few.
        """
        blocks = len(self.gains)
        rates = (self.gains + 1e-12) / np.maximum(self.costs, 1.0)
        shares = EVENLY_SHARED / blocks + (1 - EVENLY_SHARED) * rates / rates.sum()
        ends = np.minimum(shares.cumsum() * blocks + rng.random(), blocks).astype(np.intp)
        ends[-1] = blocks
        return np.diff(ends * total // blocks, prepend=0)

    def after(self, gains: Floats, costs: Indices) -> "Shares":
        """The shares after one more round. Every round's gains weigh the same in total."""
        gains = gains / (gains.sum() or 1.0)
        return Shares(MEMORY * self.gains + gains, MEMORY * self.costs + costs)

"""The rows that one output is fitted to."""

from dataclasses import dataclass

import numpy as np

from ..types import Floats, Indices


@dataclass(frozen=True)
class Rows:
    """Distinct rows, in an order in which the first few are a fair sample.

    `counts`, `repeats` and `scatter` are as in `Designs`.
    """

    x: Floats
    y: Floats
    counts: Floats
    repeats: Indices
    scatter: Floats

    @property
    def typical_count(self) -> float:
        return float(np.median(self.counts))

    def take(self, which: Indices | slice) -> "Rows":
        return Rows(*(values[which] for values in vars(self).values()))

    def head(self, n: int) -> "Rows":
        return self.take(slice(n))

"""A table's distinct rows, with the weight and the scatter of the rows behind each."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .types import Floats, Indices


@dataclass(frozen=True)
class Designs:
    """Distinct rows `x`. `means` and `scatter` have a row for each output.

    Attributes
    ----------
    counts : the total weight of each design's rows.
    repeats : how many rows it has beyond the first.
    scatter : the root of their weighted sum of squares about its mean.
    of_row : which design each row of the table is, or -1 for a row of no weight.
    """

    x: Floats
    means: Floats
    counts: Floats
    repeats: Indices
    scatter: Floats
    of_row: Indices

    @classmethod
    def merge(cls, x: Floats, targets: Floats, weights: Floats) -> Self:
        of_row, kept = np.full(len(x), -1), np.flatnonzero(weights)
        x, targets, weights = x[kept], targets[kept].T, weights[kept]
        first, design = distinct_rows(x)
        if np.ptp(np.bincount(design, weights)) and x.size:
            # Weights then give the very fit that repeats do, in whatever order they are listed.
            order = np.lexsort(x[first].T)
            first, design = first[order], np.argsort(order)[design]
        of_row[kept], counts = design, np.bincount(design, weights).astype(float)

        def totals(values: Floats) -> Floats:
            return np.array([np.bincount(design, weights * output) for output in values])

        # Offsets keep the mean of equal targets exact, and `size` keeps squares in range.
        means = targets[:, first] + totals(targets - targets[:, first[design]]) / counts
        offsets = targets - means[:, design]
        size = np.abs(offsets).max(axis=1, keepdims=True) + np.finfo(float).tiny
        scatter = size * np.sqrt(totals((offsets / size) ** 2))
        return cls(x[first], means, counts, np.bincount(design) - 1, scatter, of_row)


def distinct_rows(x: Floats) -> tuple[Indices, Indices]:
    """Where each distinct row first stands, and which distinct row each row is."""
    seen: dict[bytes, int] = {}
    # Rows that differ by round-off are the same row. Adding zero turns -0.0 into 0.0.
    groups = np.array([seen.setdefault(row.tobytes(), len(seen)) for row in x.round(9) + 0.0])
    return np.unique(groups, return_index=True)[1], groups


def root_weights(counts: Floats) -> Floats:
    """What multiplies each row in weighted least squares. It is 1 for the median row."""
    return np.sqrt(counts / np.median(counts))

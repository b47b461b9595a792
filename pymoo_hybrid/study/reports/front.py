"""The landmarks of a trade-off front."""

import numpy as np

from ...core.types import Floats

_LEAST_BULGE = 0.01  # in units of the front's own extent


def ends(F: Floats) -> list[int]:
    """For each objective, the row that is best in it."""
    return F.argmin(axis=0).tolist()


def knee(F: Floats) -> int | None:
    """The row with the least sum of objectives, each scaled to the front's extent.

    With two objectives it is the furthest from the line between the ends. A front
    that is straight, or that bulges away from the ideal point, has none.
    """
    spans = np.ptp(F, axis=0)
    sums = ((F - F.min(axis=0)) / np.where(spans > 0, spans, 1)).sum(axis=1)
    return int(sums.argmin()) if sums.min() < sums[ends(F)].min() - _LEAST_BULGE else None

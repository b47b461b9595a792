"""Choosing designs that fill the space, and telling when a journal has too few of them."""

import numpy as np
from scipy.spatial.distance import cdist

from ...core.space import SearchSpace
from ...core.types import Floats, Indices, Mask

_MOST_CANDIDATES = 4096
_N_PROBES = 256
_WIDEST_MARGIN = 0.2  # of a variable's range, between a bound and the nearest design
_LARGEST_GAPS = 1.5  # as a multiple of those between as many random designs


def least_designs(space: SearchSpace) -> int:
    """Fewer cannot support a metamodel and test it too."""
    width = np.where(space.categorical, space.levels - 1, 1).sum()
    return int(min(8 + 4 * width, space.size))


def most_designs(space: SearchSpace) -> int:
    """The limit that bounds the cost of a fit."""
    return int(np.clip(4 * least_designs(space), 512, 1000))


def spread_rows(space: SearchSpace, U: Floats, is_sampled: Mask) -> Indices:
    """The rows that are left when each cluster is thinned out. Sampled ones are kept first.

    Among close neighbours, a held-out design is too easy to predict.
    """
    rng = np.random.default_rng(0)
    # A search explores before it clusters, so of its designs the early ones are worth more.
    lateness = rng.random(len(U)) * np.where(is_sampled, 1, np.cumsum(~is_sampled))
    rows = np.lexsort((lateness, ~is_sampled))[:_MOST_CANDIDATES]
    most = most_designs(space)
    if space.size <= most:
        return np.unique(U, axis=0, return_index=True)[1]
    radius = 0.5 * max(_mean_gap(space, U[rows]), _random_gap(space, most))
    kept: list[int] = []
    while len(rows) and len(kept) < most:
        kept.append(rows[0])
        rows = rows[cdist(U[rows[:1]], U[rows])[0] > radius]
    return np.sort(kept)


def unexplored(space: SearchSpace, U: Floats) -> Indices:
    """The free variables of which the designs miss an option, an end or a third of the range."""
    is_missed = np.zeros(space.dim, dtype=bool)
    for index, (column, levels) in enumerate(zip(U.T, space.levels, strict=True)):
        is_listed = space.categorical[index] or 0 < levels <= 3
        parts = int(levels) if is_listed else 3
        counts = np.histogram(column, parts, (0, 1))[0]
        margin = max(column.min(), 1 - column.max()) - (0.5 / levels if levels else 0)
        is_missed[index] = counts.min() < len(U) / parts / 4 or margin > _WIDEST_MARGIN
    return space.free[is_missed]


def has_holes(space: SearchSpace, U: Floats) -> bool:
    """Whether the designs leave much larger gaps than as many random ones would."""
    return _mean_gap(space, U) > _LARGEST_GAPS * _random_gap(space, len(U))


def _mean_gap(space: SearchSpace, U: Floats) -> float:
    """The mean distance from anywhere in the space to the nearest design."""
    return float(cdist(_random(space, _N_PROBES, seed=1), U).min(axis=1).mean())


def _random_gap(space: SearchSpace, count: int) -> float:
    return _mean_gap(space, _random(space, count, seed=2))


def _random(space: SearchSpace, count: int, seed: int) -> Floats:
    return space.snap(np.random.default_rng(seed).random((count, space.dim)))

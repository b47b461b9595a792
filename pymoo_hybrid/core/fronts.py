"""Measuring fronts and choosing among their points.

Everything rests on one distance, the one inside IGD+: how far a point falls short of another,
counting only the objectives in which it is worse.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from .ledger import Ledger
from .points import Points
from .ranking import non_dominated, pareto_ranks, unbeaten
from .types import Floats, Immutable, Indices

# Settings
# A front has stalled if it gains less than this share of what an answer's worth of it leaves open,
NEGLIGIBLE_REFINEMENT = 0.15
# or less than this share of its range: last digits against stopping early.
NEGLIGIBLE_GAIN = 5e-4
# Its ends may grow by this share of the range: the same trade.
NEGLIGIBLE_GROWTH = 2e-3

_FAR = 1e6
_NEGLIGIBLE_TRADE = 1e-3
_CANDIDATES_PER_PLACE = 7


@dataclass(frozen=True, eq=False)
class Scale(Immutable):
    """Maps objectives so that the front reaches from about 0 to 1 in each."""

    ideal: Floats
    span: Floats

    @classmethod
    def of(cls, points: Points) -> "Scale":
        F = points.F[points.cv == 0]
        if len(F) < 2:
            F = points.F[~points.failed]
        if len(F) == 0:
            return cls(np.zeros(points.F.shape[1]), np.ones(points.F.shape[1]))
        ordered = np.sort(F, axis=0)
        ideal = ordered[0]
        # The median stands in where the front has no extent yet. Penalty values do not move it.
        typical = _or(ordered[len(F) // 2] - ideal, _or(ordered[-1] - ideal, np.ones_like(ideal)))
        front = F[non_dominated(F)] - ideal
        for _ in range(2):
            # Drop points that buy a tiny gain in one objective with a huge loss in another.
            front = front[non_dominated(_tilted(front / _or(front.max(axis=0), typical)))]
        span = front.max(axis=0)
        spread_out = (span > _NEGLIGIBLE_TRADE * typical) & (len(front) > len(ideal))
        return cls(ideal, np.where(spread_out, span, np.maximum(span, typical)))

    def __call__(self, F: Floats) -> Floats:
        return np.minimum(F - self.ideal, _FAR * self.span) / self.span


def squared_shortfall(targets: Floats, points: Floats) -> Floats:
    """At [i, j], the squared distance by which point j falls short of target i."""
    total = np.zeros((len(targets), len(points)), dtype=np.float32)
    for wanted, reached in zip(_columns(targets), _columns(points), strict=True):
        gap = reached - wanted[:, None]
        np.maximum(gap, 0, out=gap)
        total += np.square(gap, out=gap)
    return total


def lead_over(front: Floats, points: Floats) -> Floats:
    """How much each point could worsen in every objective before the front dominates it."""
    lead = np.full((len(points), len(front)), -np.inf, dtype=np.float32)
    for held, reached in zip(_columns(front), _columns(points), strict=True):
        np.maximum(lead, held - reached[:, None], out=lead)
    return lead.min(axis=1)


def extremes(Z: Floats) -> Indices:
    """For each scaled objective, the point that is best in it."""
    return _tilted(Z).argmin(axis=0)


def thin(Z: Floats, size: int) -> Indices:
    """Drop, one at a time, the point that another comes nearest to replacing."""
    shortfall = squared_shortfall(Z, Z)
    np.fill_diagonal(shortfall, np.inf)
    shortfall[extremes(Z)] += _FAR
    stand_in, loss = shortfall.argmin(axis=1), shortfall.min(axis=1)
    kept = np.ones(len(Z), dtype=bool)
    for _ in range(len(Z) - size):
        # A loss can only grow, so it is brought up to date when it comes up as the least.
        while not kept[stand_in[least := loss.argmin()]]:
            stand_in[least] = nearest = shortfall[least].argmin()
            loss[least] = shortfall[least, nearest]
        kept[least], loss[least], shortfall[:, least] = False, np.inf, np.inf
    return np.flatnonzero(kept)


def survivors(points: Points, size: int, scale: Scale) -> Points:
    """The best fronts, with the last one thinned to fit."""
    if len(points) <= size:
        return points
    ranks = pareto_ranks(points.F, points.cv)
    last_rank = np.partition(ranks, size - 1)[size - 1]
    sure, last = np.flatnonzero(ranks < last_rank), np.flatnonzero(ranks == last_rank)
    room = size - len(sure)
    if len(last) > room and points.cv[last[0]] == 0:
        last = last[thin(scale(points.F[last]), room)]
    return points.take(np.concatenate([sure, last[:room]]))


def farthest_first(Z: Floats, size: int) -> Indices:
    """The extremes, then again and again the point that those chosen fall furthest short of."""
    columns, chosen = _columns(Z), list(dict.fromkeys(extremes(Z).tolist()))
    shortfall = squared_shortfall(Z, Z[chosen]).min(axis=1)
    shortfall[chosen] = -1
    while len(chosen) < min(size, len(Z)):
        chosen.append(newest := int(shortfall.argmax()))
        gap = np.maximum(columns[:, newest, None] - columns, 0)
        np.minimum(shortfall, np.einsum("ij,ij->j", gap, gap), out=shortfall)
        shortfall[newest] = -1
    return np.array(chosen[:size])


def best_subset(Z: Floats, size: int) -> Indices:
    """The points that best stand for a scaled front: its extremes, and those of least IGD+."""
    pool = farthest_first(Z, _CANDIDATES_PER_PLACE * size)
    n_extremes = len(set(extremes(Z).tolist()))
    if len(pool) <= size or size <= n_extremes:
        return pool[:size]
    Z = Z[pool]
    cost = _patch_sizes(Z)[:, None] * np.sqrt(squared_shortfall(Z, Z))
    chosen = _greedy_cover(cost, list(range(n_extremes)), size)

    # As in k-medoids, each chosen point gives way to one that serves its patch better.
    for _ in range(4):
        patch = cost[:, chosen].argmin(axis=1)
        membership = (patch == np.arange(size)[:, None]).astype(np.float32)
        for place, better in enumerate((membership @ cost).argmin(axis=1).tolist()):
            if place >= n_extremes and better not in chosen:
                chosen[place] = better
    return pool[chosen]


def representative_rows(front: Points, size: int) -> Indices:
    """At most `size` rows that stand for the front, in order of the first objective."""
    rows = np.arange(len(front))
    if len(front) > size:
        rows = best_subset(Scale.of(front)(front.F), size)
    return rows[front.f[rows].argsort(kind="stable")]


def representatives(front: Points, size: int) -> Points:
    return front.take(representative_rows(front, size))


def front_has_stalled(ledger: Ledger, window: int, size: int) -> bool:
    """Whether the last `window` evaluations added nothing that `size` designs could show."""
    entries = ledger.entries
    earlier = entries.take(slice(max(len(ledger) - window, 0)))
    if not (earlier.cv == 0).any():
        return False
    front = ledger.unbeaten()
    scale = Scale.of(front)
    now, before = scale(front.F), scale(earlier.F[unbeaten(earlier.F, earlier.cv)])
    if (before.min(axis=0) - now[extremes(now)].diagonal()).max() > NEGLIGIBLE_GROWTH:
        return False
    sample = now[:: 1 + len(now) // (_CANDIDATES_PER_PLACE * size)]
    gain, uncovered = (
        np.sqrt(squared_shortfall(sample, points).min(axis=1)).mean()
        for points in (before, now[:: math.ceil(len(now) / size)])
    )
    return bool(gain <= max(NEGLIGIBLE_REFINEMENT * uncovered, NEGLIGIBLE_GAIN))


def _greedy_cover(cost: Floats, chosen: list[int], size: int) -> list[int]:
    """Add the columns that most lower the sum of the rows' least costs."""
    current = cost[:, chosen].min(axis=1)
    saving = np.maximum(current[:, None] - cost, 0).sum(axis=0)
    while len(chosen) < size:
        saving[chosen] = -np.inf
        chosen.append(newest := int(saving.argmax()))
        served = np.flatnonzero(cost[:, newest] < current)
        rows, lowered = cost[served], cost[served, newest]
        saving -= (current[served, None] - rows.clip(lowered[:, None], current[served, None])).sum(
            0
        )
        current[served] = lowered
    return chosen


def _patch_sizes(Z: Floats) -> Floats:
    """How much of the front each point stands for, so that crowded parts count no more."""
    reach = KDTree(Z).query(Z, k=[min(7, len(Z))])[0][:, 0]
    typical = np.median(reach) or 1.0
    return (np.minimum(reach / typical, 3) ** min(Z.shape[1] - 1, 2)).astype(np.float32)


def _tilted(Z: Floats) -> Floats:
    return Z + _NEGLIGIBLE_TRADE * Z.sum(axis=1, keepdims=True)


def _columns(Z: Floats) -> Floats:
    return np.ascontiguousarray(Z.T, dtype=np.float32)


def _or(values: Floats, fallback: Floats) -> Floats:
    return np.where(values > 0, values, fallback)

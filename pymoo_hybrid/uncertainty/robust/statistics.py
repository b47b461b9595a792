"""Statistics of one design's samples that change smoothly with the design."""

import math

import numpy as np

from ...core.types import Floats, Mask

_TAIL_SAMPLES = 10
_FEWEST_SAMPLES = 64


def samples_for(level: float, n_active: int) -> int:
    """The power of two that puts ten samples beyond this quantile, or one for each constraint.

    Each active constraint can hide about half a sample's worth of failures between the samples.
    """
    needed = max(_FEWEST_SAMPLES, max(_TAIL_SAMPLES, n_active) / min(level, 1 - level))
    return 1 << math.ceil(math.log2(needed))


def smooth_quantile(values: Floats, level: float, *, wide: bool = False) -> Floats:
    """A weighted mean of the sorted rows around the quantile.

    A single order statistic would take the gradient of another sample whenever two change places.
    The window is about as wide as the sampling error of the rank, or if `wide` spans the tail.
    """
    n = len(values)
    centre = float(np.clip(level * n - 0.5, 0, n - 1))
    reach = n if wide else math.sqrt(n * level * (1 - level))
    half_width = 1 + min(reach, centre, n - 1 - centre)
    weights = (1 - np.abs(np.arange(n) - centre) / half_width).clip(0)
    return weights @ np.sort(values, axis=0) / weights.sum()


def guarded(reliability: float, n_samples: int) -> float:
    """One standard error higher, since an optimiser exploits whatever the samples miss."""
    return min(reliability + math.sqrt(reliability * (1 - reliability) / n_samples), 1.0)


def with_failures(G: Floats, failed: Mask) -> Floats:
    """The constraints, with each failed sample a violation worse than any other."""
    if not failed.any():
        return G
    sound = G[~failed]
    scatters = np.ptp(sound, axis=0) > 0
    worst = np.where(scatters, sound.max(axis=0).clip(0) + sound.std(axis=0), sound[0])
    return np.where(failed[:, None], worst, G)


def joint_margin(G: Floats, level: float) -> float:
    """The quantile of each sample's worst constraint, in that constraint's deviations."""
    scattering = G[:, np.ptp(G, axis=0) > 0]
    if not scattering.size:
        return -1.0
    worst = (scattering / scattering.std(axis=0)).max(axis=1)
    # A sample has the gradient of one constraint only, and all the active ones must show.
    margin = smooth_quantile(worst, level, wide=True)
    # Constraints that barely scatter would otherwise give huge values far from their limits.
    return float(np.arcsinh(margin))

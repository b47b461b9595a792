"""Improvising downhill from the best design. Equations are numbered as in Degertekin et al."""

from collections.abc import Callable

import numpy as np

from ...core.types import Floats
from ...operators.jaya import jaya_move
from .harmony_rates import HarmonyRates


def gradient_step(best: Floats, gradient: Floats, draws: Floats) -> Floats:
    """Eq. 4: a step down the unit gradient, scaled by each variable's way to its farther bound."""
    direction = gradient / (np.linalg.norm(gradient) or 1.0)
    return -draws * np.maximum(best, 1 - best) * direction


def neighbour_gaps(memory: Floats, u: Floats) -> tuple[Floats, Floats]:
    """The distances from `u` to the next lower and higher value in each column, 0 with none."""
    offsets = np.stack([u - memory, memory - u])
    gaps = np.where(offsets > 0, offsets, np.inf).min(axis=1)
    below, above = np.where(np.isfinite(gaps), gaps, 0.0)
    return below, above


def _neighbour_step(below: Floats, above: Floats, draws: Floats) -> Floats:
    """Eq. 7: a step among the values next to the best design's."""
    return (draws - 0.5) * np.maximum(below, above)


def mirrored_memory_step(
    memory: Floats, gradient: Floats, draws: Floats, rng: np.random.Generator
) -> Floats:
    """Eq. 7, mirrored and shortened where it leads uphill (Ficarella et al., Eq. 13)."""
    step = _neighbour_step(*neighbour_gaps(memory, memory[0]), draws)
    return np.where(step * np.sign(gradient) > 0, -draws * step, step)


def memory_step(
    memory: Floats, gradient: Floats, draws: Floats, rng: np.random.Generator
) -> Floats:
    """Eq. 7, turned round by a JAYA move where it leads uphill (Eq. 8)."""
    below, above = neighbour_gaps(memory, memory[0])
    step = _neighbour_step(below, above, draws)
    ahead, behind = np.where(gradient > 0, [below, above], [above, below])
    towards, away = np.maximum(ahead, np.abs(step)), np.minimum(behind, np.abs(step))
    length = rng.random(len(step)) * towards + rng.random(len(step)) * away
    return np.where(step * np.sign(gradient) > 0, -np.sign(gradient) * length, step)


def improvise_downhill(
    memory: Floats,
    gradient: Floats,
    rates: HarmonyRates,
    rng: np.random.Generator,
    recall: Callable[[Floats, Floats, Floats, np.random.Generator], Floats] = memory_step,
    *,
    median: bool = True,
) -> Floats:
    """One trial design from a ranked memory and the cost's gradient at its best (Eqs. 4 to 11).

    The design is entered in `rates`. `recall` is the step within the memory. Without `median`, the
    pitch adjustment is Eq. 9 alone, as in HFHS and HS-JAYA.
    """
    best, second = memory[:2]
    memory_rate, pitch_rate = rates.draw(rng)
    draws = rng.random(len(best))
    downhill, pitched = draws > memory_rate, draws < min(memory_rate, pitch_rate)

    step = recall(memory, gradient, draws, rng)
    recalled = best + step
    adjusted = recalled + draws * rates.pitch_share * step  # Eq. 9
    if median:
        cautious = jaya_move(recalled, best, second, rng)  # Eq. 10
        adjusted = np.median([recalled, adjusted, cautious], axis=0)  # Eq. 11

    rates.count(int(pitched.sum()), int(downhill.sum()), len(best))
    descended = best + gradient_step(best, gradient, draws)
    return np.select([downhill, pitched], [descended, adjusted], recalled)

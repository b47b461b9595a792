"""Classic harmony search (Geem, Kim and Loganathan, 2001)."""

import numpy as np

from ..core.types import Floats


def improvise(
    memory: Floats,
    count: int,
    rng: np.random.Generator,
    memory_rate: float,
    pitch_rate: float,
    bandwidth: float | Floats,
) -> Floats:
    """Make `count` new designs in the unit box from the rows of `memory`.

    With probability `memory_rate` a variable is recalled from a random row, and otherwise drawn
    anew. With probability `pitch_rate` a recalled value then moves up or down by at most
    `bandwidth`, which broadcasts to the shape (count, dim).
    """
    size, dim = memory.shape
    shape = count, dim
    recalled = memory[rng.integers(size, size=shape), np.arange(dim)]
    pitch = (rng.random(shape) < pitch_rate) * bandwidth * rng.uniform(-1, 1, shape)
    adjusted = np.clip(recalled + pitch, 0.0, 1.0)
    return np.where(rng.random(shape) < memory_rate, adjusted, rng.random(shape))

"""The JAYA move."""

import numpy as np

from ..core.types import Floats


def jaya_move(U: Floats, best: Floats, worst: Floats, rng: np.random.Generator) -> Floats:
    """Move each variable a random part of the way towards the best design and from the worst.

    Rao's rule takes the absolute value of the current design, which ties the search to the origin.
    In the unit box no coordinate is negative, so it drops out.
    """
    return U + rng.random(U.shape) * (best - U) - rng.random(U.shape) * (worst - U)

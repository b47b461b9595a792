"""Mirroring: where a step made things worse, try the opposite way."""

import numpy as np

from ..core.types import Floats


def mirror(U: Floats, centre: Floats | float, reach: float | Floats = 1.0) -> Floats:
    """The designs opposite `U` through `centre`, `reach` times as far from it.

    `reach` is one number, or broadcasts to give each design or each variable its own.
    """
    return centre - reach * (U - centre)


def opposites(U: Floats, centre: Floats | float, rng: np.random.Generator) -> Floats:
    """Each variable mirrored through the centre, to a random part of its distance."""
    return mirror(U, centre, rng.random(U.shape))

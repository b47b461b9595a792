"""Big bang-big crunch (Erol and Eksin, 2006)."""

import numpy as np

from ..core import Points
from ..core.types import Floats


def positive_costs(ranked: Points) -> Floats:
    """The costs of ranked designs if all are feasible and positive, and otherwise their ranks."""
    if ranked.cv.any() or ranked.f[0] <= 0:
        return np.arange(1.0, len(ranked) + 1)
    return ranked.f


def centre_of_mass(U: Floats, costs: Floats) -> Floats:
    """The big crunch: the mean design, weighted by the inverse of positive costs."""
    return np.average(U, axis=0, weights=costs.min() / costs)


def explode(centre: Floats, radius: float, count: int, rng: np.random.Generator) -> Floats:
    """The big bang: designs scattered normally around a centre."""
    return centre + radius * rng.standard_normal((count, len(centre)))

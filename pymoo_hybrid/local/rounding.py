"""Turning a step in real numbers into one that discrete variables can take."""

import numpy as np

from ..core.types import Floats
from .coordinates import Coordinates

# Settings
# Discrete variables up to which pairs move together: better rounding against time.
MAX_FOR_PAIRS = 40
# Divides the curvature's cost: higher rounds more boldly.
CURVATURE_DISCOUNT = 8
# The weight of the model's violation: feasibility against the objective.
VIOLATION_PENALTY = 100


def rounded_step(
    coordinates: Coordinates,
    origin: Floats,
    step: Floats,
    gradient: Floats,
    hessian: Floats,
    normals: Floats,
    values: Floats,
) -> Floats:
    """The best step near `step`, by the same model, whose discrete variables are valid.

    From the nearest values, one variable or two move to their next value for as long as the
    model's violation, or else its objective, falls.
    """
    space = coordinates.space
    whole = np.flatnonzero(space.discrete & coordinates.movable)
    cell = space.discrete / np.maximum(space.levels, 1)
    around = coordinates.unit(origin + step) + np.outer(np.arange(-2, 3), cell)
    offsets = (coordinates(space.snap(around)) - origin - step)[:, whole].T
    left = values + normals @ step
    rows = np.argsort(-left)[: 5 * len(step) + 50]
    left, effects = left[rows], normals[np.ix_(rows, whole)].T
    # The model's curvature is a cautious guess, so only a part of it is charged.
    costs = (gradient + hessian @ step)[whole, None] * offsets
    costs += hessian.diagonal()[whole, None] * offsets**2 / CURVATURE_DISCOUNT
    penalty = VIOLATION_PENALTY * (np.abs(gradient).sum() + hessian.trace())

    n = len(whole)
    everyone, chosen = np.arange(n), np.full(n, 2)
    mover, direction = np.r_[0, everyone, everyone], np.repeat([0, -1, 1], [1, n, n])
    first, second = (
        np.triu_indices(len(mover)) if n <= MAX_FOR_PAIRS else (0, np.arange(len(mover)))
    )
    first, second = np.broadcast_arrays(first, second)
    apart = (mover[first] != mover[second]) | (first == 0)
    first, second = first[apart], second[apart]  # the first of these pairs moves nothing
    for _ in range(4 * n):
        old, new = chosen[mover], (chosen[mover] + direction).clip(0, 4)
        cost = costs[mover, new] - costs[mover, old]
        shift = (offsets[mover, new] - offsets[mover, old])[:, None] * effects[mover]
        after = left + offsets[everyone, chosen] @ effects + shift[first] + shift[second]
        merit = cost[first] + cost[second] + penalty * after.clip(0).sum(axis=1)
        best = merit.argmin()
        if merit[best] >= merit[0]:
            break
        for move in (first[best], second[best]):
            chosen[mover[move]] += new[move] - old[move]
    step = step.copy()
    step[whole] += offsets[everyone, chosen]
    return step

"""A gradient guessed from three directions. Equations are numbered as in Ficarella et al."""

import numpy as np

from ...core import Batch, Point, Points, Search
from ...core.types import Floats
from .rises import rises


def directional_derivatives(points: Points, origin: Point) -> Floats:
    """Difference quotients from `origin` towards each design, and 0 for `origin` itself."""
    distances = np.linalg.norm(points.U - origin.u, axis=1)
    return rises(points, origin) / np.where(distances > 0, distances, np.inf)


def steepest(points: Points, origin: Point) -> Point:
    """X_FAST: the design from which the way to `origin` falls most steeply."""
    return points[directional_derivatives(points, origin).argmax()]


def landmarks(memory: Points) -> Points:
    """Where S_BEST, S_2ndBEST and S_FAST begin: the two worst designs and the steepest."""
    return Points.of([memory[-1], memory[-2], steepest(memory, memory[0])])


def sensitivities(points: Points, origin: Point) -> Floats:
    """Eq. 22: the least of the directional derivatives, times its direction's cosines."""
    offsets = points.U - origin.u
    lengths = np.linalg.norm(offsets, axis=1)
    derivatives = directional_derivatives(points, origin)
    # A design that a bound has put back on the origin gives no direction.
    least = np.where(lengths > 0, derivatives, np.inf).argmin()
    return derivatives[least] * offsets[least] / (lengths[least] or 1.0)


def probe_descent_directions(memory: Points) -> Search[Points]:
    """Eq. 20: go on from the best design in each of the three directions, by at most a unit."""
    best = memory[0].u
    directions = best - landmarks(memory).U
    lengths = np.linalg.norm(directions, axis=1, keepdims=True)
    return (yield Batch(best + directions / np.maximum(lengths, 1.0), "gradient"))

"""MOHO's local search: descent on a model fitted to points already paid for."""

import numpy as np

from ...core.types import Floats, Mask
from .parents import Parents
from .searches import coordinate

# Settings
# Steps from each start: progress on the model against time and its error.
N_STEPS = 3
# Active-set iterations in a step: its exactness against time.
ACTIVE_SET_ROUNDS = 3
# The share of starts at an end of the front: the front's extent against convergence.
END_RATE = 0.15
# How far inside an inequality to aim, in radii: feasibility against nearness to the boundary.
MARGIN = 0.02
# The least trust radius, in distances to a neighbour: safe steps against useful ones.
SMALLEST_RADIUS_LOG10 = -1
# The decades that the radius spans: long steps against the model's error.
RADIUS_DECADES = 1.3
# The same at an end, whose neighbours say little of how far the front goes on.
END_RADIUS_DECADES = 2.3
# How readily objectives yield to each other: short steps against lowering every one.
OBJECTIVE_SLACK = 0.3
# How readily constraints yield: conditioning against feasibility.
CONSTRAINT_SLACK = 1e-4


def descent(parents: Parents, count: int) -> Floats:
    """Steps that the model says lower every objective, inside the bounds and constraints.

    Some start at an end of the front and lower its objective alone, which lengthens it. Others only
    bring a near miss back to the equalities. Each start takes ever shorter steps, and the most
    promising of its stops is proposed.
    """
    forecast, rng = parents.forecast, parents.rng
    if forecast is None:
        return coordinate(parents, count)
    model, n_obj, rows = forecast.model, forecast.n_obj, parents.pick(count)
    at_end, lowered = rng.random(count) < END_RATE, rng.integers(n_obj, size=count)
    rows = np.where(at_end, parents.ends[lowered], rows)
    to_neighbour = parents.U[parents.mates(rows, 1.0)] - parents.U[rows]
    along, size = rng.random((2, count, 1))
    U = (parents.U[rows] + (along - 0.5) * ~at_end[:, None] * to_neighbour).clip(0, 1)
    decades = np.where(at_end, END_RADIUS_DECADES, RADIUS_DECADES)[:, None]
    radius = (np.linalg.norm(to_neighbour, axis=1, keepdims=True) + 1e-4) * 10 ** (
        decades * size + SMALLEST_RADIUS_LOG10
    )

    near_misses = forecast.near_misses[: count // 2]
    U[: len(near_misses)] = near_misses

    outputs = model(U)
    column = np.arange(outputs.shape[1])
    objective, equality = column < n_obj, column >= len(column) - len(forecast.limits.tolerances)
    let_go = at_end[:, None] & (column != lowered[:, None])
    ignored = objective & (let_go | (forecast.front is None))
    ignored[: len(near_misses)] = objective
    slack = np.diag(np.where(objective, OBJECTIVE_SLACK, CONSTRAINT_SLACK))

    stops, predictions = [], []
    for _ in range(N_STEPS):
        jacobian = model.jacobian(U)
        gradient_norms = np.sqrt(np.einsum("ijk,ijk->ij", jacobian, jacobian)) + 1e-12
        to_boundary = -outputs / gradient_norms - MARGIN * radius * ~equality
        limits = np.where(ignored, 1e9, np.where(objective, -radius / 2, to_boundary))
        step = _shortest_step(U, jacobian / gradient_norms[..., None], limits, equality, slack)
        length = np.sqrt(np.einsum("ij,ij->i", step, step))[:, None]
        U = (U + step * (2 * radius / np.maximum(length, 2 * radius))).clip(0, 1)
        outputs, radius = model(U), radius / 2
        stops.append(U)
        predictions.append(outputs)
    return forecast.most_promising(np.array(stops), np.vstack(predictions))


def _shortest_step(
    U: Floats, normals: Floats, limits: Floats, equality: Mask, slack: Floats
) -> Floats:
    """For each design, about the shortest step with `normals @ step <= limits` inside the box.

    A few rounds of an active-set method, on all designs at once.
    """
    down, up = -U, 1 - U
    active, free, step = (limits < 0) | equality, np.ones(U.shape, dtype=bool), np.zeros_like(U)
    for _ in range(ACTIVE_SET_ROUNDS):
        to_bounds = np.where(free, 0, np.minimum(np.maximum(step, down), up))
        rows = normals * (active[:, :, None] & free[:, None, :])
        excess = (np.einsum("ijk,ik->ij", normals, to_bounds) - limits) * active
        multipliers = np.linalg.solve(rows @ rows.mT + slack, excess[..., None])[..., 0]
        step = to_bounds - np.einsum("ijk,ij->ik", rows, multipliers)
        broken = np.einsum("ijk,ik->ij", normals, step) > limits
        active = np.where(active, multipliers > 0, broken) | equality
        free &= (down <= step) & (step <= up)
    return step

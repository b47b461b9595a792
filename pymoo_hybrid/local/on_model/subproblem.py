"""The lowest feasible point of the models, within an ellipsoid and the box."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core.types import Floats, Mask
from ...models.responses import Responses

# Settings
# Of SLSQP: accuracy against time.
ITERATIONS, TOLERANCE = 25, 1e-7
# The penalty on an excess, over the objective's gradient: feasibility against conditioning.
ELASTIC_PENALTY = 100.0
# Standard deviations kept inside each constraint: feasible designs against the objective.
MARGIN = 0.5
# The failure score to stay below: at 0 half the designs fail, and at -1 none finds new ground.
SAFE_SCORE = -0.4


class Goal(NamedTuple):
    """What to minimise, and around which offset.

    `merit` maps the warped objectives to one value and its gradient by them.
    """

    merit: Callable[[Floats], tuple[float, Floats]] = lambda values: (values[0], np.ones(1))
    centre: Floats | float = 0.0


ONE_OBJECTIVE = Goal()


def model_minimum(
    models: Responses, start: Floats, axes: Floats, goal: Goal = ONE_OBJECTIVE
) -> Floats:
    """A valid design near the best offset `goal.centre + axes @ s` with `|s| <= 1`.

    It keeps the choices of `start`. Whole numbers are relaxed and rounded, and the real variables
    then make up for that.
    """
    embedding = models.embedding
    margins = np.zeros(len(models.upper))
    x = _solve(models, start, axes, embedding.real | embedding.whole, margins, goal)
    if embedding.whole.any() or len(margins):
        x = models.offsets(models.designs(x[None]))[0]
        deviations = np.sqrt(models.process.posterior(x[None]).variance[models.n_obj :, 0])
        margins = np.minimum(MARGIN * deviations, (models.upper - models.lower)[:, 0] / 2.1)
        x = _solve(models, x, axes, embedding.real, margins, goal)
    return models.designs(x[None])[0]


def _solve(
    models: Responses, start: Floats, axes: Floats, free: Mask, margins: Floats, goal: Goal
) -> Floats:
    """SLSQP on the free inputs, with one more variable by which all constraints may be exceeded."""
    from scipy.optimize import minimize

    if not free.any():
        return start
    if not free.all():
        # The ellipsoid's section through the free inputs.
        _, roots, directions = np.linalg.svd(np.linalg.inv(axes)[:, free], full_matrices=False)
        axes = np.zeros((len(free), len(roots)))
        axes[free] = directions.T / roots
    origin, dim = np.where(free, goal.centre, start), axes.shape[1]
    two_sided, n_obj = np.isfinite(models.lower[:, 0]), models.n_obj

    def linearise(s: Floats) -> tuple[Floats, Floats]:
        x = origin + axes @ s
        values, jacobian = models.linearise(x)
        merit, weights = goal.merit(values[:n_obj])
        rows = [[merit], values[n_obj:] - models.upper[:, 0] + margins]
        rows.append((models.lower[:, 0] + margins - values[n_obj:])[two_sided])
        normals = [weights[None] @ jacobian[:n_obj], jacobian[n_obj:], -jacobian[n_obj:][two_sided]]
        if models.failures is not None:
            score, gradient = models.failures.linearise(x)
            rows.append([score - SAFE_SCORE])
            normals.append(gradient[None])
        return np.concatenate(rows), np.concatenate(normals) @ axes

    first = np.linalg.lstsq(axes, start - origin)[0]
    level, jacobian = linearise(first)
    sizes = np.maximum(np.linalg.norm(jacobian, axis=1), np.abs(level) * 1e-6) + 1e-300
    # At a minimum the gradient vanishes, and the curvature must give the objective's scale.
    nearby = linearise(first - jacobian[0] / sizes[0] / 3)[0]
    sizes[0] = max(sizes[0], abs(nearby[0] - level[0]))

    @functools.lru_cache(maxsize=2)
    def scaled(key: bytes) -> tuple[Floats, Floats]:
        values, jacobian = linearise(np.frombuffer(key)[:dim])
        values[0] -= level[0]
        return values / sizes, jacobian / sizes[:, None]

    reach, place = np.linalg.norm(axes[free], axis=1), (models.centre + origin)[free]
    room = np.concatenate([place, 1 - place]) / np.tile(reach, 2)
    walls = (np.vstack([axes[free], -axes[free]]) / np.tile(reach, 2)[:, None])[room < 1]
    room = room[room < 1]
    normals = np.zeros((1 + len(room) + len(level) - 1, dim + 1))
    normals[1 : 1 + len(room), :dim], normals[1 + len(room) :, dim] = walls, 1

    def slacks(v: Floats) -> Floats:
        s = v[:dim]
        return np.concatenate([[1 - s @ s], room + walls @ s, v[dim] - scaled(v.tobytes())[0][1:]])

    def slack_jacobian(v: Floats) -> Floats:
        normals[0, :dim], normals[1 + len(room) :, :dim] = -2 * v[:dim], -scaled(v.tobytes())[1][1:]
        return normals

    s = minimize(
        lambda v: scaled(v.tobytes())[0][0] + ELASTIC_PENALTY * v[dim],
        np.append(first, (level / sizes)[1:].max(initial=0)),
        jac=lambda v: np.append(scaled(v.tobytes())[1][0], ELASTIC_PENALTY),
        method="SLSQP",
        bounds=[(None, None)] * dim + [(0, None)],
        constraints={"type": "ineq", "fun": slacks, "jac": slack_jacobian},
        options={"maxiter": ITERATIONS, "ftol": TOLERANCE},
    ).x[:dim]
    s = np.nan_to_num(s)
    return origin + axes @ s / max(float(np.linalg.norm(s)), 1.0)

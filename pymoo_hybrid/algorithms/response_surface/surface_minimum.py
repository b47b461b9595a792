"""The lowest feasible point of a response surface, within a ball and a box."""

import functools

import numpy as np

from ...core.types import Floats
from .surface import Surface

# Settings
# The step of the model's gradient: larger suits stepwise regressors, and is less exact.
DIFFERENCE = 1e-3
# Distance kept inside the modelled constraints: feasibility against the objective.
MARGIN = 1e-4
# Of SLSQP: accuracy against time.
ITERATIONS = 20


def lowest_point(surface: Surface, start: Floats, axes: Floats, radius: float) -> Floats:
    """Search `start + axes @ z` for `|z| <= radius` inside the unit box.

    Gradients are central differences in one call, so that any regressor serves. The inequalities
    are kept a little inside their limits.
    """
    from scipy.optimize import minimize

    dim, limits = len(start), surface.limits
    stencil = DIFFERENCE * np.vstack([np.zeros(dim), np.eye(dim), -np.eye(dim)])

    @functools.lru_cache(maxsize=2)
    def expand(key: bytes) -> tuple[Floats, Floats]:
        outputs = surface(start + (np.frombuffer(key) + stencil) @ axes.T)
        return outputs[:1], (outputs[1 : dim + 1] - outputs[dim + 1 :]) / (2 * DIFFERENCE)

    origin = np.zeros(dim)
    level, gradients = expand(origin.tobytes())
    sizes = np.linalg.norm(gradients, axis=0)
    if not sizes[0]:
        return start
    sizes = np.where(sizes > 0, sizes, 1.0)
    reach = np.linalg.norm(axes, axis=1)
    near = np.concatenate([start, 1 - start]) < radius * np.tile(reach, 2)
    room = (np.concatenate([start, 1 - start]) / np.tile(reach, 2))[near]
    walls = (np.vstack([axes, -axes]) / np.tile(reach, 2)[:, None])[near]

    def values(z: Floats) -> tuple[Floats, Floats]:
        return limits.split(expand(z.tobytes())[0] / sizes)

    def normals(z: Floats) -> tuple[Floats, Floats]:
        return limits.split(expand(z.tobytes())[1] / sizes)

    constraints = [
        {
            "type": "ineq",
            "fun": lambda z: np.r_[
                radius - z @ z / radius, room + walls @ z, -values(z)[0][0] - MARGIN
            ],
            "jac": lambda z: np.vstack([-2 * z / radius, walls, -normals(z)[0].T]),
        }
    ]
    if 0 < len(limits.tolerances) <= dim:
        equal = {"fun": lambda z: values(z)[1][0], "jac": lambda z: normals(z)[1].T}
        constraints.append({"type": "eq", **equal})
    z = minimize(
        lambda z: (expand(z.tobytes())[0][0, 0] - level[0, 0]) / sizes[0],
        origin,
        jac=lambda z: expand(z.tobytes())[1][:, 0] / sizes[0],
        method="SLSQP",
        constraints=constraints,
        options={"maxiter": ITERATIONS, "ftol": 1e-8},
    ).x
    z = np.nan_to_num(z)
    return (start + axes @ z * radius / max(float(np.linalg.norm(z)), radius)).clip(0, 1)

"""The subproblem of a constrained step: a dense, convex quadratic program."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve
from scipy.linalg.lapack import dposv

from ..core.types import Floats, Indices

_ELASTIC_PENALTY = 1e4
_MAX_ITERATIONS = 40
_MAX_ROUNDS = 8


class Solution(NamedTuple):
    """`excess` is the amount by which the worst constraint could not be met."""

    step: Floats
    multipliers: Floats
    excess: float


def constrained_step(
    gradient: Floats,
    hessian: Floats,
    normals: Floats,
    values: Floats,
    lower: Floats,
    upper: Floats,
    likely: Indices | None = None,
) -> Solution:
    """Minimise `gradient @ d + d @ hessian @ d / 2` with `values + normals @ d <= 0` in a box.

    The normals should have about unit length. Where the constraints cannot be met, their largest
    excess is made least. Of tens of thousands, only the nearly active and the `likely` ones enter
    at first, and others when a solution breaks them.
    """
    free = np.flatnonzero(upper > lower)
    step, multipliers = np.array(lower, dtype=float), np.zeros(len(values))
    if len(free) == 0:
        return Solution(step, multipliers, float((values + normals @ step).max(initial=0)))
    if len(values) == 0 and (boxed := _box_step(gradient, hessian, lower, upper)) is not None:
        return Solution(boxed, multipliers, 0.0)
    step[free] = 0
    if step.any():
        gradient, values = gradient + hessian @ step, values + normals @ step

    width = (upper - lower)[free]
    reach, batch = float(width.max()), len(free) + 20
    linear, quadratic = gradient[free] * reach, hessian[np.ix_(free, free)] * reach**2
    size = max(np.abs(linear).max(), 1e-6 * quadratic.diagonal().max()) or 1.0
    working = _largest(values, batch, above=-np.linalg.norm(width))
    working = working if likely is None else np.union1d(working, likely)
    move = np.zeros_like(step)
    for _ in range(_MAX_ROUNDS):
        rows = working
        scaled, duals, excess = _elastic(
            linear / size,
            quadratic / size,
            normals[np.ix_(rows, free)],
            -values[rows] / reach,
            lower[free] / reach,
            upper[free] / reach,
        )
        move[free] = scaled * reach
        after = values + normals @ move
        after[rows] = -np.inf
        broken = _largest(after, batch, above=(excess + 1e-9) * reach)
        if len(broken) == 0:
            break
        working = np.union1d(rows, broken)
    multipliers[rows] = duals * size / reach
    return Solution(np.clip(step + move, lower, upper), multipliers, excess * reach)


def _box_step(gradient: Floats, hessian: Floats, lower: Floats, upper: Floats) -> Floats | None:
    """Guess which bounds hold until the guess confirms itself. It mostly does, and is quick."""
    step = np.clip(0.0, lower, upper)
    pull, curvature = gradient + hessian @ step, hessian.diagonal()
    held = ((step == lower) & (pull >= 0)) | ((step == upper) & (pull <= 0))
    for _ in range(_MAX_ROUNDS):
        if (free := ~held).any():
            rows = hessian[free]
            _, solved, failed = dposv(rows[:, free], -gradient[free] - rows[:, held] @ step[held])
            if failed:
                return None
            step[free] = solved
        pull = (gradient + hessian @ step) * held
        aim = step * curvature - pull
        low, high = aim < lower * curvature, aim > upper * curvature
        placed = np.where(low, lower, np.where(high, upper, step))
        if np.array_equal(low | high | (lower == upper), held) and np.array_equal(placed, step):
            return step
        step, held = placed, low | high | (lower == upper)
    return None


def _largest(values: Floats, count: int, above: float | np.floating) -> Indices:
    rows = np.flatnonzero(values > above)
    return rows if len(rows) <= count else rows[np.argpartition(-values[rows], count)[:count]]


def _elastic(
    linear: Floats, quadratic: Floats, A: Floats, b: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, Floats, float]:
    """Add a costly variable by which all constraints may be exceeded, so that a solution exists."""
    n, start = len(linear), (lower + upper) / 2
    excess = float((A @ start - b).max(initial=0)) + 1
    penalty = _ELASTIC_PENALTY * max(1.0, quadratic.diagonal().max())
    padded = np.zeros((n + 1, n + 1))
    padded[:n, :n] = quadratic
    x, duals = _interior_point(
        np.append(linear, penalty),
        padded,
        np.column_stack([A, -np.ones(len(b))]),
        np.concatenate([b, upper, [2 * excess], -lower, [0]]),
        np.append(start, excess),
    )
    # An interior method only nears the bounds, and a variable should rest on one exactly.
    d = np.where(x[:n] - lower < 1e-9, lower, np.where(upper - x[:n] < 1e-9, upper, x[:n]))
    return d, duals, float(x[n]) if x[n] > 1e-8 else 0.0


def _interior_point(
    linear: Floats, quadratic: Floats, A: Floats, limits: Floats, x: Floats
) -> tuple[Floats, Floats]:
    """Mehrotra's predictor and corrector for `[A, I, -I] @ x <= limits`, from a point inside.

    SciPy has no solver for this. Its general ones take ten times as long at a few hundred
    variables, which would be most of the time of a run.
    """
    m, n = A.shape

    def forward(x: Floats) -> Floats:
        return np.concatenate([A @ x, x, -x])

    def backward(z: Floats) -> Floats:
        return z[:m] @ A + z[m : m + n] - z[m + n :]

    slack = limits - forward(x)
    dual = 1 / np.maximum(slack, 0.1)
    dual[-1] = linear[-1]
    for _ in range(_MAX_ITERATIONS):
        residual, gap = linear + quadratic @ x + backward(dual), slack @ dual
        if gap < 1e-10 and np.abs(residual[:-1]).max() < 1e-7:
            break
        weights = dual / slack
        rooted = A * np.sqrt(weights[:m, None])
        matrix = rooted.T @ rooted + quadratic
        matrix.flat[:: n + 1] += weights[m : m + n] + weights[m + n :]
        try:
            factor = cho_factor(matrix.T, overwrite_a=True, check_finite=False)
        except LinAlgError:
            break  # as near to the solution as rounding allows
        target = -dual
        for correcting in (False, True):
            dx = cho_solve(factor, -residual - backward(target), check_finite=False)
            ds = -forward(dx)
            dz = target - weights * ds
            primal = 1 / max(1.0, (-ds / slack).max() / 0.995)
            length = 1 / max(1.0, (-dz / dual).max() / 0.995)
            if not correcting:
                centring = ((slack + primal * ds) @ (dual + length * dz) / gap) ** 3
                target = (centring * gap / len(slack) - primal * length * ds * dz) / slack - dual
        length = min(primal, length)
        x, slack, dual = x + length * dx, slack + length * ds, dual + length * dz
    return x, dual[:m]

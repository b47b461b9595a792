"""The subproblem of a Gauss-Newton step: linear least squares in a ball and a box."""

import numpy as np

from ..core.types import Floats

_RANK_TOLERANCE = 1e-12


def damped_step(
    jacobian: Floats, residuals: Floats, radius: float, lower: Floats, upper: Floats
) -> tuple[Floats, Floats]:
    """About the step of least `|residuals + jacobian @ step|` within the radius and the bounds.

    Also returns the damped inverse that gave it, whose rows are zero for variables on a bound.
    """
    downhill = -residuals @ jacobian
    free = np.where(downhill > 0, upper > 0, lower < 0)
    step, inverse = np.zeros(len(free)), np.zeros(jacobian.shape[::-1])
    for _ in range(6):
        if not free.any():
            break
        rest = residuals + jacobian[:, ~free] @ step[~free]
        room = max(radius**2 - float(step[~free] @ step[~free]), (radius / 10) ** 2) ** 0.5
        left, singular, right = np.linalg.svd(jacobian[:, free], full_matrices=False)
        inverse[free] = (right.T * _filter(singular, rest @ left, room)) @ left.T
        step[free] = -inverse[free] @ rest
        outside = (step < lower) | (step > upper)
        if not outside.any():
            break
        step, free, inverse[outside] = step.clip(lower, upper), free & ~outside, 0
    return step, inverse


def _filter(singular: Floats, projections: Floats, radius: float) -> Floats:
    """The damped reciprocals of the singular values that give a step of at most the radius.

    The damping comes from Newton's method on the reciprocal of the length (Moré, 1978).
    """
    size = singular[0] or 1.0
    singular, projections = singular / size, projections / size
    singular = np.where(singular > _RANK_TOLERANCE, singular, 0.0)
    damping = _RANK_TOLERANCE**2
    for _ in range(30):
        parts = singular * projections / (singular**2 + damping)
        length = np.linalg.norm(parts)
        if length <= 1.05 * radius:
            break
        damping += (length / radius - 1) / ((parts / length) ** 2 / (singular**2 + damping)).sum()
    return singular / (singular**2 + damping) / size

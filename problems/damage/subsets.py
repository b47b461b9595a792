"""Stepwise selection of the members that explain a linear misfit."""

import numpy as np
from scipy.linalg import cho_solve, cholesky, solve_triangular
from scipy.optimize import lsq_linear

from .._shared.types import Floats, Mask

# Settings
_WORTH_TRYING = 1.0  # the fall in chi-squared at which a member enters; some pay only together


def select(
    information: Floats, pull: Floats, lower: Floats, upper: Floats, start: Mask, price: float
) -> Floats:
    """The `x` within bounds that makes `x' information x - 2 pull' x + price * nonzeros` small.

    From the members in `start`, others enter one by one while they help at all. Then members
    leave one by one while they are not worth their price. The bounds include 0.
    """

    def cost(x: Floats) -> float:
        return float(x @ (information @ x - 2 * pull) + price * np.count_nonzero(x))

    x = _solve(information, pull, lower, upper, start & (lower < upper))
    for _ in range(len(x)):
        gains = _entry_gains(information, pull, lower, upper, x)
        if gains.max() < _WORTH_TRYING:
            break
        chosen = x != 0
        chosen[gains.argmax()] = True
        x = _solve(information, pull, lower, upper, chosen)
    while (chosen := x != 0).any():
        rises = x[chosen] ** 2 / np.diag(np.linalg.inv(information[np.ix_(chosen, chosen)]))
        chosen[np.flatnonzero(chosen)[rises.argmin()]] = False
        fewer = _solve(information, pull, lower, upper, chosen)
        if cost(fewer) >= cost(x):  # `rises` knows nothing of the bounds
            break
        x = fewer
    return x


def given(information: Floats, pull: Floats, free: Mask) -> tuple[Floats, Floats]:
    """Each other member's information and pull, once the `free` ones have taken up all they can."""
    shared = np.linalg.solve(information[np.ix_(free, free)], information[free])
    own = np.diag(information) - np.sum(information[free] * shared, axis=0)
    return np.where(free, np.inf, own), pull - pull[free] @ shared


def _entry_gains(
    information: Floats, pull: Floats, lower: Floats, upper: Floats, x: Floats
) -> Floats:
    """The fall in chi-squared if each member that is at 0 were let go."""
    own, left = given(information, pull - information @ x, (x != 0) & (lower < x) & (x < upper))
    out = x == 0
    steps = np.clip(left[out] / own[out], lower[out], upper[out])
    gains = np.zeros(len(x))
    gains[out] = steps * (2 * left[out] - steps * own[out])
    return gains


def _solve(information: Floats, pull: Floats, lower: Floats, upper: Floats, chosen: Mask) -> Floats:
    x = np.zeros(len(pull))
    if not chosen.any():
        return x
    root = cholesky(information[np.ix_(chosen, chosen)])
    x[chosen] = cho_solve((root, False), pull[chosen])
    if np.any((x < lower) | (x > upper)):
        least, most = lower[chosen], upper[chosen]
        target = solve_triangular(root, pull[chosen], trans="T")
        fit = lsq_linear(root, target, (least, most), method="bvls")
        x[chosen] = np.select([fit.active_mask < 0, fit.active_mask > 0], [least, most], fit.x)
    return x

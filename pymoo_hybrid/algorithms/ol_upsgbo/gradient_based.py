"""The moves of the gradient-based optimiser, GBO. Equation numbers are those of Alkayem et al."""

import numpy as np

from ...core import Points
from ...core.types import Floats
from ...operators.variation import distinct_rows

_LEAST_BETA, _MOST_BETA = 0.2, 1.2
_ESCAPE_RATE = 0.5
_EPSILON = 5e-3


def amplitude(progress: float) -> float:
    """Alpha, which sets the size of all steps over the run (Eqs. 49-50)."""
    beta = _LEAST_BETA + (_MOST_BETA - _LEAST_BETA) * (1 - progress**3) ** 2
    return float(abs(beta * np.sin(1.5 * np.pi + np.sin(1.5 * np.pi * beta))))


def gradient_based_move(
    population: Points, origin: Floats, progress: float, rng: np.random.Generator
) -> Floats:
    """A trial for each design, by the gradient search rule and the local escaping operator.

    Some terms multiply a position, so the result depends on the problem's `origin`, which is given
    as a point in the coordinates of the unit box.
    """
    V, ranked = population.U - origin, population.ranked().U - origin
    best, worst, column = ranked[0], ranked[-1], (len(V), 1)
    others = V[distinct_rows(len(V), 4, rng)]
    rho1, rho2 = amplitude(progress) * rng.uniform(-1, 1, (2, *column))
    delta = 2 * rng.random(column) * np.abs(others.mean(axis=0) - V)  # Eq. 54
    increment = rng.random(V.shape) * np.abs(best - others[0] + delta) / 2  # Eqs. 52-53

    def search_rule(gap: Floats) -> Floats:
        """Eq. 51."""
        divisor = gap + np.copysign(_EPSILON * rng.random(column) + 1e-300, gap)
        return rng.standard_normal(column) * rho1 * 2 * increment * V / divisor

    middle = (2 * V - search_rule(worst - best)) / 2  # Eq. 59
    up, uq = (rng.random(column) * (middle + side * increment) for side in (1, -1))
    first = V - search_rule(up - uq) + rng.random(column) * rho2 * (best - V)  # Eq. 58
    second = V - search_rule(up - uq) + rng.random(column) * rho2 * (others[0] - others[1])
    third = V - rho1 * (second - first)  # Eq. 62
    ra, rb = rng.random((2, *V.shape))
    trials = ra * (rb * first + (1 - rb) * second) + (1 - ra) * third  # Eq. 61

    sigma1, sigma2 = rng.uniform(-1, 1, (2, *column))
    drawn, anew, from_best, escapes = rng.random((4, *column))
    gammas = np.where(drawn < 0.5, rng.random((3, *column)) * [[[2]], [[1]], [[1]]], 1)  # Eq. 64
    stranger = np.where(anew < 0.5, rng.random(V.shape) - origin, others[2])  # Eq. 65
    spread = gammas[2] * (second - first) + gammas[1] * (others[0] - others[1])
    leap = sigma1 * (gammas[0] * best - gammas[1] * stranger) + sigma2 * rho1 * spread / 2
    escaped = np.where(from_best < 0.5, best, trials) + leap  # Eq. 63
    return origin + np.where(escapes < _ESCAPE_RATE, escaped, trials)

"""The moves of the gradient-based optimiser, GBO (Ahmadianfar, Bozorg-Haddad and Chu, 2020).

Equation numbers are those of Alkayem et al., who restate it. Where the restatement and the program
of GBO's authors differ we follow the program; docs/methods/ol-upsgbo.md lists the places.
"""

from dataclasses import dataclass
from typing import Self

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
    stage = _Stage.of(population, origin, amplitude(progress), rng)
    first = stage.newton_point(stage.V, stage.best - stage.others[0])  # Eq. 58
    second = stage.newton_point(stage.best, stage.others[0] - stage.others[1])  # Eq. 60
    gap = second - first
    third = stage.V - stage.alpha * rng.uniform(-1, 1, gap.shape) * gap  # Eq. 62
    ra, rb = rng.random((2, *gap.shape))
    trials = third + ra * (second - rb * gap - third)  # Eq. 61
    escapes = rng.random((len(trials), 1)) < _ESCAPE_RATE
    return origin + np.where(escapes, stage.local_escape(trials, gap), trials)


@dataclass(frozen=True, eq=False)
class _Stage:
    """What one generation's moves share. Positions are measured from the origin.

    Attributes
    ----------
    V : the designs, one a row.
    others : four different random designs for each of them.
    rho1, rho2 : one signed step size for each design (Eqs. 48 and 56).
    """

    V: Floats
    best: Floats
    worst: Floats
    others: Floats
    origin: Floats
    alpha: float
    rho1: Floats
    rho2: Floats
    rng: np.random.Generator

    @classmethod
    def of(cls, population: Points, origin: Floats, alpha: float, rng: np.random.Generator) -> Self:
        V, order = population.U - origin, np.lexsort((population.f, population.cv))
        others = V[distinct_rows(len(V), 4, rng)]
        rho1, rho2 = alpha * rng.uniform(-1, 1, (2, len(V), 1))
        return cls(V, V[order[0]], V[order[-1]], others, origin, alpha, rho1, rho2, rng)

    def newton_point(self, start: Floats, direction: Floats) -> Floats:
        """A step from `start` by the gradient search rule, and a random one along `direction`."""
        V, rng = self.V, self.rng
        draws = rng.random((8, len(V), 1))
        reach, trial_pull, pull, epsilon, up_size, uq_size, up_reach, uq_reach = draws
        delta = 2 * reach * np.abs(self.others.mean(axis=0) - V)  # Eq. 54
        increment = rng.random(V.shape) * np.abs(self.best - self.others[0] + delta) / 2  # Eq. 52
        numerator = 2 * self.rho1 * increment * V

        def step(gap: Floats, pull: Floats) -> Floats:
            """Eq. 57, with Eqs. 51 and 55."""
            divisor = gap + np.copysign(_EPSILON * epsilon + 1e-300, gap)
            search_rule = rng.standard_normal((len(V), 1)) * numerator / divisor
            return start - search_rule + pull * self.rho2 * direction

        middle = (V + step(self.worst - self.best, trial_pull)) / 2  # Eq. 59
        up = up_size * (middle + up_reach * increment)
        uq = uq_size * (middle - uq_reach * increment)
        return step(up - uq, pull)

    def local_escape(self, trials: Floats, gap: Floats) -> Floats:
        """Eq. 63. `gap` leads from the first Newton point to the second."""
        rng, others, column = self.rng, self.others, (len(trials), 1)
        sigma1, sigma2 = rng.uniform(-1, 1, (2, *column))
        drawn, anew = rng.random((2, *column)) < 0.5
        gammas = np.where(drawn, rng.random((3, *column)) * [[[2]], [[1]], [[1]]], 1)  # Eq. 64
        stranger = np.where(anew, rng.random(trials.shape) - self.origin, others[2])  # Eq. 65
        spread = gammas[2] * gap + gammas[1] * (others[0] - others[1])
        leap = sigma1 * (gammas[0] * self.best - gammas[1] * stranger)
        # The first gamma picks the branch, so seven escapes in eight start from the best design.
        start = np.where(gammas[0] < 0.5, trials, self.best)
        return start + leap + sigma2 * self.rho1 / 2 * spread

"""One search for the paper's scenario 6, with the path that it took."""

from functools import partial
from typing import Any

import numpy as np
from pymoo.optimize import minimize

from problems import ASCEDamage, DamageProblem
from pymoo_hybrid import OLUPSGBO
from pymoo_hybrid.baselines import GBO, UPSO

from ...damage import SCENARIO_6, errors
from ..verdicts import FORMS
from .reduced_frame import ReducedFrame

POP_SIZE = 100
METHODS = {
    "published": partial(OLUPSGBO, as_published=FORMS["published"], pop_size=POP_SIZE),
    "amended": partial(OLUPSGBO, as_published=FORMS["amended"], pop_size=POP_SIZE),
    "default": OLUPSGBO,
    "GBO": partial(GBO, pop_size=POP_SIZE),
    "UPSO": partial(UPSO, pop_size=POP_SIZE),
}
FLAGGED = 0.125  # half the true loss
_PATH_POINTS = 200


def scenario(noise: float, objective: str = "paper") -> ASCEDamage:
    """All runs share one simulated test, as the tiny scatter in the paper's Table 6 implies."""
    return ASCEDamage(SCENARIO_6, noise=noise, seed=1, objective=objective)


class Watched(ReducedFrame):
    """Keeps the losses of each new best design, with its objective and the analyses spent.

    The `variable` is "factor", the stiffness that remains (Eq. 41), or "loss" (Eq. 16). GBO's
    steps scale with the position, so the two are different searches.
    """

    def __init__(self, full: DamageProblem, variable: str) -> None:
        super().__init__(full)
        self.x0, self.n_analyses, self.in_factors = full.x0, 0, variable == "factor"
        if self.in_factors:
            self.xl, self.xu, self.x0 = 1 - full.xu, 1 - full.xl, 1 - full.x0
        self.bests: list[tuple[int, float, np.ndarray]] = []

    def objective(self, x: np.ndarray) -> float:
        losses = 1 - x if self.in_factors else x
        value = super().objective(losses)
        self.n_analyses += 1
        if not self.bests or value < self.bests[-1][1]:
            self.bests.append((self.n_analyses, value, losses.copy()))
        return value


def search(
    method: str, noise: float, objective: str, variable: str, budget: int, seed: int
) -> dict[str, Any]:
    """Search the reduced frame, and score the answer on the full one."""
    full = scenario(noise, objective)
    watched = Watched(full, variable)
    minimize(watched, METHODS[method](), ("n_eval", budget), seed=seed)
    spent, values, designs = map(np.array, zip(*watched.bests, strict=True))
    analyses = np.unique(np.geomspace(1, budget, _PATH_POINTS).round())
    path = np.searchsorted(spent, analyses, side="right") - 1
    losses = designs[-1]
    value, flagged = full.evaluate(losses).item(), set(np.flatnonzero(losses > FLAGGED) + 1)
    return errors(losses, full.truth) | {
        "F": value,
        "reduction error": abs(value - values[-1]),
        "late gain": 1 - values[-1] / values[spent <= 0.9 * budget][-1],
        "found": [brace for brace in SCENARIO_6 if brace in flagged],
        "false alarms": len(flagged - set(SCENARIO_6)),
        "losses": losses,
        "path analyses": analyses,
        "path F": values[path],
        "path losses": designs[path][:, full.truth > 0],
    }

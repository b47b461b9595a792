"""A published problem as a user would meet it: shifted, in other units, and with a flaw."""

import zlib
from typing import Any, NamedTuple

import numpy as np
from pymoo.core.problem import Problem
from pymoo.core.variable import Choice, Integer, Real
from scipy.optimize import minimize

from ..recorder import Finished
from .functions import CONSTRAINED, PLAIN

TARGETS = np.logspace(0, -4, 21)
"""Of the gap to the minimum, over the range or, under constraints, over the minimum itself."""

BATCH, ROUNDS = 8, 20
_PLAIN, _CONSTRAINED = list(PLAIN), list(CONSTRAINED)


class Regime(NamedTuple):
    """The budget is `each` for every variable, or else `total`."""

    problems: list[str]
    each: int = 0
    total: int = 0
    noise: bool = False
    digits: bool = False
    choices: bool = False
    crashes: bool = False
    batch: int = 1


REGIMES = {
    "constraints": Regime(_CONSTRAINED, each=15),
    "noise": Regime(_PLAIN, each=50, noise=True),
    "digits": Regime(_PLAIN, each=30, digits=True),
    "choices": Regime(_PLAIN, total=100, choices=True),
    "crashes": Regime(_PLAIN, each=30, crashes=True),
    "batches": Regime(_PLAIN[::2] + _CONSTRAINED[::2], total=BATCH * ROUNDS, batch=BATCH),
    "noise with constraints": Regime(_CONSTRAINED, each=30, noise=True),
    "choices in batches": Regime(_PLAIN, total=BATCH * ROUNDS, choices=True, batch=BATCH),
}


class Case:
    """One instance. Solvers call `observe` in the unit box, and only the score sees the truth.

    Attributes
    ----------
    grids : for each discrete variable, the places in the unit box of its values.
    unordered : those among them whose values come shuffled, each with how far its options move
        the real variables' optimum.
    gaps : the true gap of each design that was evaluated; infinite if it failed or is infeasible.
    seen : the objective that the solver was told, infinite likewise.
    """

    def __init__(self, regime: str, problem: str, seed: int) -> None:
        self.regime, self._function = REGIMES[regime], (PLAIN | CONSTRAINED)[problem]
        self._rng = rng = np.random.default_rng([seed, zlib.crc32(problem.encode())])
        self._lower, self._upper = np.array(self._function.box, dtype=float).T
        self.dim = len(self._lower)
        self.budget = self.regime.total or self.regime.each * self.dim
        self.grids: dict[int, np.ndarray] = {}
        self.unordered: dict[int, np.ndarray] = {}
        self._edge: tuple[np.ndarray, float, float] | None = None
        self.gaps: list[float] = []
        self.seen: list[float] = []

        self._lowest = self._function.lowest
        if self._function.near_best is not None:
            best = self._shift()
        sample = rng.random((400, self.dim))
        values = np.array([self._truth(u) for u in sample])
        self.n_limits = values.shape[1] - 1
        if self.regime.crashes:
            self._place_edge(best, sample)
        if self.regime.choices:
            self._make_discrete(best)
        self.sizes = np.r_[np.median(values[:, 0]) - self._lowest, np.median(abs(values[:, 1:]), 0)]
        if self.n_limits:
            self.sizes[0] = abs(self._lowest)
        self.deviation = self.regime.noise * rng.uniform(0.02, 0.05)
        self._level = rng.uniform(0.1, 0.5)
        self.units = 10 ** rng.uniform(-3, 3, self.dim + 1 + self.n_limits)
        self.box = np.array([self._lower, self._upper])
        self.origins = (seed % 2 == 0) * rng.uniform(-2, 2, self.dim) * np.ptp(self.box, axis=0)

    def observe(self, u: np.ndarray) -> np.ndarray:
        """The objective and the inequalities, each of about unit size. NaN marks a crash."""
        if len(self.gaps) == self.budget:
            raise Finished
        outputs = self._scaled(u)
        self.gaps.append(self.gap(u))
        outputs[0] += self._level + self.deviation * self._rng.standard_normal()
        if self.regime.digits:
            outputs[0] = float(f"{outputs[0] * self.units[self.dim]:.3e}") / self.units[self.dim]
        self.seen.append(outputs[0] if np.isfinite(self.gaps[-1]) else np.inf)
        return outputs

    def gap(self, u: np.ndarray) -> float:
        outputs = self._scaled(u)
        return outputs[0] if np.isfinite(outputs[0]) and (outputs[1:] <= 0).all() else np.inf

    def score(self, answer: np.ndarray | None) -> float:
        """The share of the targets that the answer meets, by default the best design as seen.

        In batches it is the mean over the rounds.
        """
        if answer is not None and self.regime.batch == 1:
            return float(np.mean(self.gap(answer) <= TARGETS))
        ends = BATCH * np.arange(1, ROUNDS + 1) if self.regime.batch > 1 else [self.budget]
        gaps = np.array([self.gaps[np.argmin(self.seen[:end])] for end in ends])
        return float(np.mean(gaps[:, None] <= TARGETS))

    def _scaled(self, u: np.ndarray) -> np.ndarray:
        u = np.clip(u, 0, 1)
        for index, grid in self.grids.items():
            option = min(int(u[index] * len(grid)), len(grid) - 1)
            u[index] = grid[option]
            if index in self.unordered:
                u = np.clip(u + self.unordered[index][option], 0, 1)
        outputs = self._truth(u)
        outputs[0] -= self._lowest
        return outputs / self.sizes * (np.nan if self._beyond_edge(u) > 0 else 1)

    def _truth(self, u: np.ndarray) -> np.ndarray:
        x = self._lower + u * (self._upper - self._lower)
        return np.array(self._function.outputs(x), dtype=float, ndmin=1)

    def _shift(self) -> np.ndarray:
        """Slide the box by up to a tenth, keeping the optimum inside. Returns its place."""
        span = self._upper - self._lower
        start = (self._function.near_best - self._lower) / span
        shift = np.clip(self._rng.uniform(-0.1, 0.1, self.dim), start - 0.95, start - 0.05)
        self._lower, self._upper = self._lower + shift * span, self._upper + shift * span
        return self._polish([start - shift])

    def _polish(self, starts: Any) -> np.ndarray:
        inside = {"type": "ineq", "fun": lambda u: -self._beyond_edge(u)}
        size = abs(self._truth(np.full(self.dim, 0.4))[0]) + 1
        options = {"bounds": [(0, 1)] * self.dim, "constraints": inside, "tol": 1e-14}
        found = [
            minimize(lambda u: self._truth(u)[0] / size, start, method="SLSQP", **options).x
            for start in starts
        ]
        best = min(
            (u for u in found if self._beyond_edge(u) < 1e-8), key=lambda u: self._truth(u)[0]
        )
        self._lowest = self._truth(best)[0]
        return best

    def _beyond_edge(self, u: np.ndarray) -> Any:
        if self._edge is None:
            return -1.0
        normal, bend, level = self._edge
        return u @ normal + bend * np.sum((u - 0.5) ** 2, axis=-1) - level

    def _place_edge(self, best: np.ndarray, sample: np.ndarray) -> None:
        """A curved edge that cuts off 30 to 50% of the box, and the optimum by a little."""
        for _ in range(10_000):
            normal, bend = self._rng.standard_normal(self.dim), self._rng.uniform(-0.5, 0.5)
            self._edge = normal / np.linalg.norm(normal), bend, 0.0
            self._edge = *self._edge[:2], self._beyond_edge(best) - self._rng.uniform(0, 0.04)
            if 0.3 < np.mean(self._beyond_edge(sample) > 0) < 0.5:
                break
        self._polish([best, *sample[:6]])

    def _make_discrete(self, best: np.ndarray) -> None:
        """In turn a choice of five, a real variable and an integer. Each can take its optimum."""
        order = self._rng.permutation(self.dim)
        for place, index in enumerate(order):
            if place % 3 != 1:
                count = 12 if place % 3 else 5
                self.grids[index] = (np.arange(count) + best[index] * count % 1) / count
            if place % 3 == 0:
                self.grids[index] = self._rng.permutation(self.grids[index])
                shifts = self._rng.uniform(-0.15, 0.15, (count, self.dim))
                shifts[np.abs(self.grids[index] - best[index]).argmin()] = 0
                self.unordered[index] = shifts * np.isin(np.arange(self.dim), order[1::3])


class InUnits(Problem):
    """A case as a pymoo problem, in units from 1e-3 to 1e3. Every other one has shifted origins."""

    def __init__(self, case: Case) -> None:
        self.case, units = case, case.units[: case.dim]
        self._low, self._high = (case.box + case.origins) * units
        space: dict[str, Any] = {"n_var": case.dim, "xl": self._low, "xu": self._high}
        if case.grids:
            space = {"vars": {index: self._variable(index) for index in range(case.dim)}}
        super().__init__(n_ieq_constr=case.n_limits, **space)

    def unit(self, x: Any) -> np.ndarray:
        grids, values = self.case.grids, np.array([float(x[i]) for i in range(self.case.dim)])
        u = (values - self._low) / (self._high - self._low)
        for index, grid in grids.items():
            u[index] = (values[index] + 0.5) / len(grid)
        return u

    def _variable(self, index: int) -> Any:
        if index not in self.case.grids:
            return Real(bounds=(self._low[index], self._high[index]))
        count = len(self.case.grids[index])
        if index in self.case.unordered:
            return Choice(options=[str(option) for option in range(count)])
        return Integer(bounds=(0, count - 1))

    def _evaluate(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        outputs = [self.case.observe(self.unit(x)) for x in X] * self.case.units[self.case.dim :]
        out["F"] = outputs[:, 0]
        if self.n_ieq_constr:
            out["G"] = outputs[:, 1:]

"""One method on one of the paper's cases, for a number of analyses."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import problems
import pymoo_hybrid
from pymoo_hybrid import baselines

from ...harness import Bench
from ...recorder import Recorder
from ..verdicts import FORMS

EXACT = 1e-10
"""A root mean square at which a run ends early. Its square ends a run on least squares."""

CASES: dict[str, Callable[..., Any]] = {
    "laminate": partial(problems.WovenLaminate, relative=True),
    "laminate, absolute": problems.WovenLaminate,
    "panel": problems.BucklingPanel,
    "pericardium": partial(problems.PericardiumPatch, mesh="coarse", relative=True),
    "squares, 100": partial(problems.RandomLeastSquares, 100),
    "squares, 500": partial(problems.RandomLeastSquares, 500),
}


def solver(method: str, form: str, designs: int) -> Any:
    if hasattr(baselines, method):
        return getattr(baselines, method)(pop_size=designs)
    return getattr(pymoo_hybrid, method)(as_published=FORMS[form], pop_size=designs)


def percent_errors(x: np.ndarray, truth: np.ndarray) -> np.ndarray:
    """As in the paper's tables, which leave out the ply angle whose true value is zero."""
    counted = truth != 0
    return 100 * np.abs(x[counted] / truth[counted] - 1)


def identify(
    case: str, method: str, form: str, designs: int, analyses: int, seed: int
) -> dict[str, Any]:
    problem, curve = CASES[case](seed=seed), []
    exact = EXACT**2 if case.startswith("squares") else EXACT

    def note_record(x: np.ndarray, cost: float) -> bool:
        curve.append((recorder.calls, cost))
        return cost < exact

    recorder = Recorder(problem, analyses, note_record)
    recorder.solve(solver(method, form, designs), seed)
    errors = percent_errors(recorder.best_x, problem.truth)
    return {"cost": recorder.best, "mean": errors.mean(), "x": recorder.best_x, "curve": curve}


@dataclass(frozen=True)
class Trial:
    """A case with the size of its population, and how many seeds each kind of run has."""

    bench: Bench
    case: str
    designs: int
    amended_seeds: int = 10
    other_seeds: int = 3
    baseline_seeds: int | None = None

    def runs(self, method: str, analyses: int, form: str = "published") -> pd.DataFrame:
        count = self.amended_seeds if form == "amended" else self.other_seeds
        if hasattr(baselines, method):
            count = self.baseline_seeds or count
        seeds = self.bench.seeds(count)
        job = {"case": self.case, "method": method, "form": form, "designs": self.designs}
        axes = {name: [value] for name, value in job.items()}
        return self.bench.resume(identify, **axes, analyses=[analyses], seed=seeds)

    def median(self, column: str, method: str, analyses: int, form: str = "published") -> float:
        return float(self.runs(method, analyses, form)[column].median())

    def medians(self, column: str, method: str, analyses: int) -> dict[str, float]:
        return {form: self.median(column, method, analyses, form) for form in FORMS}

    @property
    def seeds(self) -> str:
        """The numbers of seeds, for a title."""
        amended, other = (len(self.bench.seeds(n)) for n in (self.amended_seeds, self.other_seeds))
        if self.baseline_seeds:
            plain = len(self.bench.seeds(self.baseline_seeds))
            return f"medians of {amended} seeds when amended, {plain} for baselines, else {other}"
        if amended != other:
            return f"medians of {amended} seeds when amended, otherwise of {other}"
        return "one seed" if other == 1 else f"medians of {other} seeds"

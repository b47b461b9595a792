"""What each reading and amendment is worth: the same runs, with one of them undone."""

from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

from pymoo_hybrid.algorithms.hybrid_fast import annealing, harmony, parabola, quadratic, sweeps
from pymoo_hybrid.algorithms.lamberti.approximate_gradient import directional_derivatives
from pymoo_hybrid.core import Points

from ...harness import Bench, show
from .printed import LAMINATE, PANEL
from .runs import Trial, identify

READING_ANALYSES = 600
JOB = "case", "method", "form", "designs", "analyses", "seed"
_search_line, _perturb = sweeps.AmendedSweep._search_line, sweeps.perturb


def _skip_valley(sweep: Any, centre: Any, move: Any, step: str) -> Any:
    if step == "valley":
        return Points.of([centre])
    return (yield from _search_line(sweep, centre, move, step))


def _skip_vertex(_: Any, centre: Any, sides: Points, step: str) -> Any:
    yield from ()
    return sides


def _step_outwards(value: float, derivative: float, draw: float) -> float:
    outwards = value <= 0 if derivative > 0 else value >= 1
    return value if outwards else _perturb(value, derivative, draw)


def _least_of_each(points: Points, origin: Any) -> np.ndarray:
    offsets = points.U - origin.u
    lengths = np.linalg.norm(offsets, axis=1, keepdims=True)
    cosines = offsets / np.where(lengths > 0, lengths, 1)
    return (directional_derivatives(points, origin)[:, None] * cosines).min(axis=0)


AMENDMENTS = {
    "without adaptive widths": (sweeps, "LEAST_WIDTH", 1.0),
    "without the parabola": (parabola.Parabola, "search", _skip_vertex),
    "without the valley search": (sweeps.AmendedSweep, "_search_line", _skip_valley),
    "without the quadratic": (quadratic, "MOST_VARIABLES", 0),
}
READINGS = {
    "HFSA": {
        "without the database": (annealing.Annealing, "_admit", annealing.RandomAnnealing._admit),
    },
    "HFHS": {
        "with a minimum for each variable": (harmony, "sensitivities", _least_of_each),
        "with no moves after a rejected trial": (
            harmony,
            "first_follower",
            lambda rank: 10**6 if rank is None else max(rank + 1, 2),
        ),
        "with outward steps from a bound": (sweeps, "perturb", _step_outwards),
    },
}


def identify_with_change(change: str, **job: Any) -> dict[str, Any]:
    with patch.object(*(AMENDMENTS | READINGS[job["method"]])[change]):
        return identify(**job)


def median_errors(
    trial: Trial, method: str, analyses: int, form: str, changes: list[str]
) -> dict[str, float]:
    whole = trial.runs(method, analyses, form)
    job = {name: whole[name].unique().tolist() for name in JOB}
    changed = trial.bench.resume(identify_with_change, change=changes, **job)
    medians = changed.groupby("change", sort=False)["mean"].median()
    return {f"{method}, {form}": whole["mean"].median(), **medians}


def amendments(bench: Bench) -> None:
    cases = {
        "Laminate by absolute differences": (Trial(bench, "laminate, absolute", 10), LAMINATE),
        "Panel": (Trial(bench, "panel", 15), PANEL),
    }
    table = {
        name: median_errors(trial, "HFSA", printed["HFSA"].analyses, "amended", list(AMENDMENTS))
        for name, (trial, printed) in cases.items()
    }
    title = "Mean error of the parameters after the paper's analyses, %"
    seeds = f"medians of {len(bench.seeds(10))} seeds"
    show(f"{title} ({seeds})", pd.DataFrame(table), digits=2, key="ficarella-amendments")


def readings(bench: Bench) -> None:
    trial, errors = Trial(bench, "laminate, absolute", 10, 5, 5), {}
    for method, changes in READINGS.items():
        errors |= median_errors(trial, method, READING_ANALYSES, "published", list(changes))
    title = f"The laminate by absolute differences, {READING_ANALYSES} analyses ({trial.seeds})"
    table = pd.DataFrame({"Mean error of the parameters, %": errors})
    show(title, table, digits=2, key="ficarella-readings")

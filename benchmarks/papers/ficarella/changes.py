"""What the amendments are worth: HFSA's runs again, with one of them undone."""

from typing import Any
from unittest.mock import patch

import pandas as pd

from pymoo_hybrid.algorithms.hybrid_fast import parabola, quadratic, sweeps
from pymoo_hybrid.core import Points

from ...harness import Bench, show
from .printed import LAMINATE, PANEL
from .runs import Trial, identify

JOB = "case", "method", "form", "designs", "analyses", "seed"


def _skip_vertex(_: Any, centre: Any, sides: Points, step: str) -> Any:
    yield from ()
    return sides


PATCHES: dict[str, tuple[Any, str, Any]] = {
    "without adaptive widths": (sweeps, "LEAST_WIDTH", 1.0),
    "without the parabola": (parabola.Parabola, "search", _skip_vertex),
    "without the quadratic": (quadratic, "MOST_VARIABLES", 0),
}


def identify_with_change(change: str, **job: Any) -> dict[str, Any]:
    with patch.object(*PATCHES[change]):
        return identify(**job)


def rows(trial: Trial, analyses: int, changes: list[str]) -> list[dict[str, Any]]:
    whole = trial.runs("HFSA", analyses, "amended")
    job = {name: whole[name].unique().tolist() for name in JOB}
    changed = trial.bench.resume(identify_with_change, change=changes, **job)
    return [
        {
            "Case": f"{trial.case}, {analyses} analyses",
            "HFSA": form,
            "Median error, %": runs["mean"].median(),
            "Runs within 0.2%": f"{(runs['mean'] <= 0.2).sum()} of {len(runs)}",
        }
        for form, runs in [("amended", whole), *changed.groupby("change", sort=False)]
    ]


def amendments(bench: Bench) -> None:
    *of_a_move, of_a_sweep = PATCHES
    table = rows(Trial(bench, "laminate, absolute", 10), LAMINATE["HFSA"].analyses, of_a_move)
    table += rows(Trial(bench, "panel", 15), PANEL["HFSA"].analyses, [of_a_sweep])
    title = "Mean error of the parameters, with one amendment undone"
    show(title, pd.DataFrame(table).set_index("Case"), digits=2, key="ficarella-amendments")

"""Table 1 and the other results of section 4.3.2, from simulated measurements."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...harness import Bench
from ..verdicts import FORMS, judged, show_verdicts, untried
from . import figures
from .cases import build, identify_with, residual

RESIDUAL = 0.023  # percent, the paper's on simulated measurements
THICKNESS_ERROR = 0.3  # percent
OWN_FORMS = ["published", "amended"]
DEFAULT_BUDGET = 60


class Span(NamedTuple):
    """The least and the greatest of a property over the sectors."""

    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.low:.4g}" if self.low == self.high else f"{self.low:.4g}-{self.high:.4g}"


# Table 1: a10, a01 and thickness, by the number of unknowns and the size of the population.
TABLE_1 = {
    ("2", 5): [(203.763,), (13.279,)],
    ("2", 10): [(203.692,), (13.234,)],
    ("2", 20): [(203.728,), (13.269,)],
    ("110", 20): [(204.852,), (13.412,), (0.9305, 1.0728)],
    ("110", 250): [(204.819,), (13.356,), (0.9301, 1.0723)],
    ("110", 500): [(204.833,), (13.387,), (0.9307, 1.0726)],
    ("324", 20): [(191.638, 213.086), (12.568, 13.834), (0.9288, 1.0715)],
}
# Twice the standard deviations that the table gives, relative to its values.
TOLERANCES = {"a10 (kPa)": 0.02, "a01 (kPa)": 0.02, "thickness (mm)": 0.0065}
# The paper's analyses for each size. To save time, 324 unknowns are run with 20 designs only.
BUDGETS = {"110": {20: 200, 250: 700, 500: 1500}, "324": {20: 200}}


def _runs(bench: Bench, case: str, forms: list[str], seeds: range, **settings: Any) -> pd.DataFrame:
    axes = {name: [value] for name, value in ({"pop_size": None, "goal": 0.0} | settings).items()}
    return bench.resume(identify_with, case=[case], form=forms, seed=seeds, **axes)


def _medians(runs: pd.DataFrame, values: pd.Series) -> dict[str, float]:
    return values.groupby(runs["form"]).median().to_dict()


def _errors(runs: pd.DataFrame, case: str, part: slice = slice(None)) -> pd.Series:
    """The largest error among these unknowns, in percent."""
    return runs["x"].map(lambda x: 100 * np.abs(x / build(case).truth - 1)[part].max())


def _at_most(result: str, printed: float, measured: dict[str, float], why: str) -> dict[str, Any]:
    return judged(result, printed, measured, lambda value: value <= printed, why)


def _table_rows(runs: pd.DataFrame, case: str, size: int, why: str) -> list[dict[str, Any]]:
    """One cell of Table 1. Like the paper's, each value is a mean over the runs."""
    properties = runs["x"].map(build(case).inflation.properties)

    def row(index: int, name: str, ends: tuple[float, ...]) -> dict[str, Any]:
        printed = Span(ends[0], ends[-1])
        found = {
            form: Span(*np.mean([(own[index].min(), own[index].max()) for own in group], axis=0))
            for form, group in properties.groupby(runs["form"])
        }

        def holds(span: Span) -> bool:
            return np.allclose(span, printed, rtol=TOLERANCES[name], atol=0)

        return judged(f"{size} designs: {name}", printed, found, holds, why)

    cell = zip(TOLERANCES, TABLE_1[case, size], strict=False)
    return [row(index, name, ends) for index, (name, ends) in enumerate(cell)]


def uniform(bench: Bench) -> None:
    """Variant 3: two constants."""
    seeds, rows = bench.seeds(10), []
    for size in 5, 10, 20:
        runs = _runs(bench, "2", list(FORMS), seeds, pop_size=size, budget=100)
        amended = np.array(list(runs.query("form == 'amended'")["x"]))
        off = np.median(100 * np.abs(amended.sum(axis=1) / build("2").truth.sum() - 1))
        why = f"amended, only a10 + a01 is near ({off:.2g}% off)"
        rows += _table_rows(runs, "2", size, why)
        rows.append(
            _at_most(f"{size} designs: residual (%)", RESIDUAL, _medians(runs, runs.residual), why)
        )
    title = f"Two unknowns after the paper's 100 analyses; {len(seeds)} seeds"
    show_verdicts(title, rows, "boccaccio-uniform")

    runs = _runs(bench, "2", [*FORMS, "JAYA"], seeds, pop_size=20, budget=1000, goal=RESIDUAL)
    title = f"Two unknowns and 20 designs, run on to {RESIDUAL}% or 1,000 analyses"
    show_verdicts(f"{title}; {len(seeds)} seeds", _run_on_rows(runs), "boccaccio-run-on")
    figures.convergence(runs, RESIDUAL)


def _run_on_rows(runs: pd.DataFrame) -> list[dict[str, Any]]:
    needed = _medians(runs, runs.reached)
    solved = np.isfinite(runs.reached).groupby(runs["form"]).sum()
    counts = ", ".join(f"{form} {count}" for form, count in solved.items())
    plain = min(needed["JAYA"], runs["budget"].max())
    extra = {
        form: 100 * (plain / needed[form] - 1) if np.isfinite(needed[form]) else np.nan
        for form in FORMS
    }
    return [
        _at_most("Residual (%)", RESIDUAL, _medians(runs, runs.residual), "see the figure"),
        _at_most("Analyses to that residual", 100, needed, f"runs that reach it: {counts}"),
        judged(
            "Plain JAYA's further analyses, at least (%)",
            15,
            extra,
            lambda percent: percent >= 15,
            f"plain JAYA needs at least {plain:,.0f}",
        ),
    ]


def sectors(bench: Bench) -> None:
    """Variants 2 and 1: a thickness, or all three properties, for each sector."""
    seeds = bench.seeds(1)
    for case, budgets in BUDGETS.items():
        default, rows = _runs(bench, case, ["default"], seeds, budget=DEFAULT_BUDGET), []
        for size, budget in budgets.items():
            own = _runs(bench, case, OWN_FORMS, seeds, pop_size=size, budget=budget)
            runs = pd.concat([own, default], ignore_index=True)
            rows += _sector_rows(runs, case, size)
        counts = " or ".join(f"{budget:,}" for budget in budgets.values())
        title = f"{case} unknowns after the paper's {counts} analyses"
        cuts = f"highest pressure only; {len(seeds)} seed(s)"
        show_verdicts(f"{title}; {cuts}", rows, f"boccaccio-{case}")
        if case == "110":
            figures.thicknesses(build(case), runs.groupby("form", sort=False)["x"].first())


def _sector_rows(runs: pd.DataFrame, case: str, size: int) -> list[dict[str, Any]]:
    problem, thickness = build(case), slice(-108, None)
    twin = problem.truth / 1.02
    twin[thickness] = problem.truth[thickness] * 1.02
    unseen = f"2% thicker and 2% softer changes no reading by over {residual(problem, twin):.0e}%"
    gains = runs.query("form == 'amended'")["history"].map(len).median()
    unfitted = f"amended, the best design changes {gains:.0f} times, for {case} unknowns"
    errors = _medians(runs, _errors(runs, case, thickness))
    return [
        *_table_rows(runs, case, size, "see the next two rows"),
        _at_most(
            f"{size} designs: residual (%)", RESIDUAL, _medians(runs, runs.residual), unfitted
        ),
        _at_most(f"{size} designs: thickness error (%)", THICKNESS_ERROR, errors, unseen),
    ]


def _all_forms(bench: Bench, case: str, seeds: range, budget: int) -> pd.DataFrame:
    own = _runs(bench, case, OWN_FORMS, seeds, budget=budget)
    default = _runs(bench, case, ["default"], seeds, budget=DEFAULT_BUDGET)
    return pd.concat([own, default], ignore_index=True)


def laminate(bench: Bench) -> None:
    """Not in this paper: Ficarella et al.'s laminate, at their error."""
    seeds = bench.seeds(10)
    runs = _all_forms(bench, "laminate", seeds, 1000)
    errors = _medians(runs, _errors(runs, "laminate"))
    rows = [_at_most("Largest error of a constant (%)", 0.2, errors, "")]
    title = f"The laminate after 1,000 analyses; {len(seeds)} seeds"
    show_verdicts(title, rows, "boccaccio-laminate")


def pericardium(bench: Bench) -> None:
    seeds = bench.seeds(1)
    runs = _all_forms(bench, "pericardium", seeds, 1100)
    fits = _medians(runs, runs.residual)
    why = "the largest residuals (%) are " + ", ".join(f"{fits[form]:.2g}" for form in FORMS)
    errors = _medians(runs, _errors(runs, "pericardium"))
    rows = [
        _at_most(
            "Largest error of a constant (%)", 0.25, errors, f"the test hardly fixes them: {why}"
        ),
        untried("Error of GA and PSO with hill climbing (%)", 0.5, "the two are not described"),
    ]
    title = f"The pericardium after the paper's 1,100 analyses; {len(seeds)} seed(s)"
    show_verdicts(title, rows, "boccaccio-pericardium")

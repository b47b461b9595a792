"""Sections 5.2 to 5.4: the laminate, the panel and the pericardium."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...harness import Bench, show
from ..verdicts import judged, show_verdicts, untried
from .figures import convergence
from .printed import (
    HYBRIDS,
    LAMINATE,
    NO_GRADIENT,
    PANEL,
    PERICARDIUM,
    PERICARDIUM_90_DESIGNS,
    Printed,
)
from .rows import at_most, other_optimisers
from .runs import CASES, Trial

Table = Mapping[str, Printed]
OWN_FORMS = "published", "amended"
OTHERS = "SA-Grad, MATLAB's SQP, ANSYS"
ERROR = "mean error of the parameters, %"
PERICARDIUM_DEFAULT = 100  # analyses


def misfit(trial: Trial, method: str, analyses: int, form: str = "published") -> str:
    return f"{100 * trial.median('cost', method, analyses, form):.2g}%"


def hybrid_rows(
    trial: Trial, table: Table, why_not: Callable[[str], str] = lambda method: ""
) -> list[dict[str, Any]]:
    return [
        at_most(name, table[name], trial.medians("mean", name, table[name].analyses), why_not(name))
        for name in HYBRIDS
    ]


def baseline_rows(trial: Trial, table: Table) -> list[dict[str, Any]]:
    rows = []
    for method, printed in table.items():
        if method not in HYBRIDS:
            error = trial.median("mean", method, printed.analyses)
            why_not = f"its misfit is still {misfit(trial, method, printed.analyses)}"
            rows.append(at_most(method, printed, {"published": error}, why_not))
    return rows


def lead_row(trial: Trial, table: Table) -> dict[str, Any]:
    """The paper has each hybrid ahead of its variant without gradients, which runs for longer."""

    def error(method: str, form: str = "published") -> float:
        return trial.median("mean", method, table[method].analyses, form)

    pairs = list(zip(HYBRIDS, NO_GRADIENT, strict=True))
    ahead = {form: sum(error(a, form) < error(b) for a, b in pairs) for form in OWN_FORMS}
    result, why_not = (
        "Hybrids ahead of their NGR variant",
        "most runs of all six are far from the truth",
    )
    return judged(result, len(pairs), ahead, lambda count: count == len(pairs), why_not)


def residual_row(printed: str) -> dict[str, Any]:
    return untried("Residual of the measurements", printed, "they are not published")


def curves(trial: Trial, table: Table) -> dict[str, dict[str, pd.DataFrame]]:
    panels = {
        form.capitalize(): {name: trial.runs(name, table[name].analyses, form) for name in HYBRIDS}
        for form in OWN_FORMS
    }
    plain = {name: trial.runs(name, table[name].analyses) for name in (*NO_GRADIENT, "Jaya")}
    return panels | {"Baselines": plain}


def laminate(bench: Bench) -> None:
    trial = Trial(bench, "laminate", designs=10)

    def why_not(method: str) -> str:
        left = misfit(trial, method, LAMINATE[method].analyses, "amended")
        return f"amended, its misfit is still {left}"

    rows = [*hybrid_rows(trial, LAMINATE, why_not), *baseline_rows(trial, LAMINATE)]
    rows += [lead_row(trial, LAMINATE), residual_row("0.55-0.64"), other_optimisers(OTHERS)]
    show_verdicts(f"Table 1, laminate: {ERROR} ({trial.seeds})", rows, "ficarella-laminate")
    convergence("laminate", curves(trial, LAMINATE))

    absolute = replace(trial, case="laminate, absolute")
    title = f"Laminate fitted by absolute differences: {ERROR} ({trial.seeds})"
    show_verdicts(title, hybrid_rows(absolute, LAMINATE), "ficarella-laminate-absolute")


def change_of_shape() -> float:
    """The largest relative change in the panel's buckled shape when all its moduli double."""
    problem = CASES["panel"]()
    doubled = problem.truth * [2, 2, 2, 1, 1, 1, 1]
    ratios = problem.predict(doubled) / problem.predict(problem.truth)
    return float(np.abs(ratios[-len(problem.control_points) :] - 1).max())


def panel_outcomes(trial: Trial) -> None:
    """A median hides that the runs fall into groups."""
    rows = []
    for method in HYBRIDS:
        analyses = PANEL[method].analyses
        runs = trial.runs(method, analyses, "amended")
        rows.append(
            {
                "Method": method,
                "Analyses": analyses,
                "Median error, %": runs["mean"].median(),
                "Runs within 0.2%": int((runs["mean"] <= 0.2).sum()),
                "Runs with the 90° plies under 45°": sum(angle < 45 for *_, angle, _ in runs["x"]),
            }
        )
    title = f"The amended forms on the panel; {len(runs)} seeds"
    show(title, pd.DataFrame(rows).set_index("Method"), key="ficarella-panel-outcomes")


def panel(bench: Bench) -> None:
    trial = Trial(bench, "panel", designs=15, baseline_seeds=1)

    def why_not(method: str) -> str:
        analyses, goal = PANEL[method]
        errors = trial.runs(method, analyses, "amended")["mean"]
        return f"{(errors <= goal).sum()} of {len(errors)} amended runs get there in time"

    shape = f"doubling all three moduli changes the shape by {change_of_shape():.4%}"
    rows = [*hybrid_rows(trial, PANEL, why_not), *baseline_rows(trial, PANEL)]
    rows += [lead_row(trial, PANEL), untried("Moduli from the shape alone", "0.0-0.7", shape)]
    rows += [residual_row("1.6-2.1"), other_optimisers(OTHERS)]
    show_verdicts(f"Table 2, panel: {ERROR} ({trial.seeds})", rows, "ficarella-panel")
    panel_outcomes(trial)
    convergence("panel", curves(trial, PANEL))


def pericardium_row(
    trial: Trial, method: str, printed: Printed, forms: tuple[str, ...]
) -> dict[str, Any]:
    errors = {form: trial.median("mean", method, printed.analyses, form) for form in forms}
    fit = misfit(trial, method, printed.analyses, "amended" if "amended" in forms else "published")
    why_not = f"these constants fit to {fit}, where the paper's fit to 1.1-1.7%"
    return at_most(method, printed, errors, why_not)


def pericardium(bench: Bench) -> None:
    """The paper's best method, as published."""
    trial = Trial(bench, "pericardium", designs=30, amended_seeds=1, other_seeds=1)
    default = {"Default": trial.median("mean", "HFHS", PERICARDIUM_DEFAULT, "default")}
    rows = [pericardium_row(trial, "HFHS", PERICARDIUM["HFHS"], ("published",)) | default]
    rows += [residual_row("1.1-1.7"), other_optimisers(f"{OTHERS}, adaptive HS, BBBC-UBS")]
    show_verdicts(f"Table 3, pericardium: {ERROR} ({trial.seeds})", rows, "ficarella-pericardium")


def pericardium_in_full(bench: Bench) -> None:
    """Tables 3 and 4 with every method, in some 25,000 analyses."""
    panels = {}
    for designs, table in (30, PERICARDIUM), (90, PERICARDIUM_90_DESIGNS):
        trial = Trial(bench, "pericardium", designs, amended_seeds=1, other_seeds=1)
        rows = [
            pericardium_row(trial, name, row, OWN_FORMS if name in HYBRIDS else ("published",))
            for name, row in table.items()
        ]
        title = f"Pericardium, {designs} designs: {ERROR} ({trial.seeds})"
        show_verdicts(title, rows, f"ficarella-pericardium-{designs}")
        panels[f"Amended, {designs} designs"] = {
            name: trial.runs(name, table[name].analyses, "amended") for name in HYBRIDS
        }
    convergence("pericardium", panels)

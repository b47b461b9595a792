"""The paper's damage study: the energies' sensitivities, Table 6 and Figures 14 to 19."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import wilcoxon

from problems.damage import ModalEnergy
from problems.damage.asce import asce_frame

from ...damage import SCENARIO_6, errors
from ...harness import Bench, show
from ..verdicts import FORMS, judged, save_figure, show_verdicts, untried
from . import damage_figures as figures
from .damage_runs import scenario, search

BUDGET, DEFAULT_BUDGET = 60_000, 12_000
BUDGETS = f"{BUDGET:,} analyses, and {DEFAULT_BUDGET:,} for the default form"
CASES = {0.0: "Exact data", 0.03: "3% noise", 0.05: "5% noise"}
BASELINES = "GBO", "UPSO"
# The methods that run at each level of noise.
STUDY = {0.0: ["published", "amended", *BASELINES], 0.05: ["amended"]}
# Table 6, scenario 6: the means of ten runs, and OL-UPSGBO's worst run.
TABLE_6 = {
    0.0: {"OL-UPSGBO": 1.6e-6, "worst": 5.2e-6, "GBO": 2.3e-2, "UPSO": 1.3e-2},
    0.03: {"OL-UPSGBO": 4.0e-4, "worst": 4.0e-4, "GBO": 2.5e-2, "UPSO": 1.3e-2},
    0.05: {"OL-UPSGBO": 5.8e-4, "worst": 5.9e-4, "GBO": 2.5e-2, "UPSO": 1.3e-2},
}
SIGNED_RANK_P = 3.9e-3
LEAST_PAIRS = 5  # with fewer, a one-sided p cannot fall below 0.05
# The braces that each part of the objective finds alone, as the text reads Figures 17 to 19.
FOUND_BY_PART = {"Strain energy": [51, 80], "Kinetic energy": [25, 51], "MAC": [80, 109]}
BASELINE_FACTOR = 3
DIFFERENCE_STEP, DIFFERENCE_TOLERANCE = 1e-4, 1e-6


def sensitivities(bench: Bench) -> None:
    """Eqs. 6 to 35 on the intact frame."""
    frame = asce_frame()
    energies = [ModalEnergy(frame, 12, kind=kind) for kind in ("strain", "kinetic")]
    rows, estimates = [], {}
    for energy, equations in zip(energies, ("Eqs. 25-35", "Eqs. 6-22"), strict=True):
        name, error = f"{energy.kind.capitalize()} energy", _difference_error(energy)
        result = f"{name}, {equations}: largest error against central differences"
        rows.append(
            judged(result, "exact", {"published": error}, lambda one: one < DIFFERENCE_TOLERANCE)
        )
        for loss in (0.01, 0.25):
            true = frame.losses(dict.fromkeys(SCENARIO_6, loss))
            found = energy.estimate_losses(energy.change_ratios(true))
            estimates[f"{name}, true loss {loss}"] = errors(found, true)
    title = "Sensitivities of 116 members in 12 modes, relative to the largest in each mode"
    show_verdicts(title, rows, "alkayem-sensitivities")
    table = pd.DataFrame(estimates).T.set_axis(["Error", "False loss"], axis=1)
    title = "Scenario 6's braces from the linear Eqs. 21 and 34, with exact and complete data"
    show(title, table, 2, "alkayem-linear-estimates")
    save_figure(figures.energy_maps(energies, 25), "alkayem-sensitivities")


def _difference_error(energy: ModalEnergy) -> float:
    steps = DIFFERENCE_STEP * np.eye(len(energy.members))
    changes = [energy.change_ratios(step) - energy.change_ratios(-step) for step in steps]
    differences = energy.values[:, :, None] * np.dstack(changes) / (2 * DIFFERENCE_STEP)
    sizes = np.abs(energy.sensitivities).max(axis=(1, 2), keepdims=True)
    return float(np.max(np.abs(differences - energy.sensitivities) / sizes))


def damage(bench: Bench) -> None:
    """Scenario 6 of Table 6, and Figures 14 to 16."""
    seeds = bench.seeds(1)
    cases = {noise: _runs(bench, STUDY[noise], noise, "paper", seeds) for noise in STUDY}
    rows = [row for noise, runs in cases.items() for row in _case_verdicts(noise, runs)]
    everything = pd.concat(cases.values(), ignore_index=True)
    rows += [_signed_rank_verdict(everything, baseline) for baseline in BASELINES]
    rows.append(untried("Scenarios 1-5", "Table 6", "our copy of Table 5 does not list the braces"))
    title = f"Scenario 6: {BUDGET:,} analyses; seeds: {len(seeds)} (the paper has 10)"
    show_verdicts(title, rows, "alkayem-damage")
    show("The same runs: medians", _details(everything), 2, "alkayem-damage-runs")
    named = {CASES[noise]: runs for noise, runs in cases.items()}
    save_figure(figures.convergence(named), "alkayem-damage-convergence")
    shown = {f"{name}, amended": _first(runs, "amended") for name, runs in named.items()}
    save_figure(figures.identification(shown), "alkayem-damage")


def _runs(
    bench: Bench,
    methods: Iterable[str],
    noise: float,
    objective: str,
    seeds: range,
    variable: str = "factor",
) -> pd.DataFrame:
    axes = {"noise": [noise], "objective": [objective], "variable": [variable], "seed": seeds}
    budgets = {method: DEFAULT_BUDGET if method == "default" else BUDGET for method in methods}
    runs = [bench.resume(search, method=[x], budget=[budgets[x]], **axes) for x in budgets]
    return pd.concat(runs, ignore_index=True)


def _first(runs: pd.DataFrame, method: str) -> pd.Series:
    return runs[runs["method"] == method].iloc[0]


def _case_verdicts(noise: float, runs: pd.DataFrame) -> Iterator[dict[str, Any]]:
    name, printed, problem = CASES[noise], TABLE_6[noise], scenario(noise)
    means = runs.groupby("method")["F"].mean()
    intact, true = problem.evaluate(np.array([problem.x0, problem.truth])).ravel()
    floor = (
        f"the paper gives no model of its noise; with ours the true damage scores {true:.2g}, "
        f"and no run gets below {runs['F'].min():.2g}"
    )
    yield judged(
        f"{name}: OL-UPSGBO's mean objective",
        printed["OL-UPSGBO"],
        means.reindex([*FORMS]).to_dict(),
        lambda mean: mean <= printed["worst"],
        floor if noise else _still_falling(runs),
    )
    for baseline in means.index.intersection(BASELINES):
        yield judged(
            f"{name}: {baseline}'s mean objective",
            printed[baseline],
            {"published": means[baseline]},
            lambda mean, paper=printed[baseline]: (
                abs(np.log(mean / paper)) <= np.log(BASELINE_FACTOR)
            ),
            f"the paper's value is near that of finding nothing, {intact:.2g}; ours ends at "
            f"{means[baseline] / intact:.2g} times that",
        )
    yield _location_verdict(name, runs)


def _still_falling(runs: pd.DataFrame) -> str:
    gain = runs.loc[runs["method"] == "amended", "late gain"].median()
    return f"the amended form still gains {gain:.0%} in the last tenth of the budget"


def _location_verdict(name: str, runs: pd.DataFrame) -> dict[str, Any]:
    clean = (runs["found"].map(len) == len(SCENARIO_6)) & (runs["false alarms"] == 0)
    counts, n_seeds = clean.groupby(runs["method"]).sum(), runs["seed"].nunique()
    amended = runs[runs["method"] == "amended"]
    return judged(
        f"{name}: runs that flag the four braces and no other member",
        "the run shown",
        {form: f"{counts[form]} of {n_seeds}" if form in counts else "" for form in FORMS},
        lambda share: bool(share) and not share.startswith("0 "),
        f"amended, it flags {amended['found'].map(len).median():g} of them and "
        f"{amended['false alarms'].median():g} others (medians)",
    )


def _signed_rank_verdict(runs: pd.DataFrame, baseline: str) -> dict[str, Any]:
    """Pairs of all cases together, so that fewer seeds are enough for the test."""
    forms, result = ["published", "amended"], f"Signed-rank p against {baseline}"
    values = runs.pivot(index=["noise", "seed"], columns="method", values="F")
    scores = np.log(values[[*forms, baseline]].dropna())
    if len(scores) < LEAST_PAIRS:
        missing = f"it needs {LEAST_PAIRS} pairs of runs, and we made {len(scores)}"
        return untried(result, SIGNED_RANK_P, missing)
    leads = {form: scores[baseline] - scores[form] for form in forms}
    p = {form: wilcoxon(leads[form], alternative="greater").pvalue for form in forms}
    texts = {x: f"{p[x]:.2g}, wins {(leads[x] > 0).sum()} of {len(scores)}" for x in forms}
    ahead = {texts[form] for form in forms if p[form] < 0.05}
    return judged(
        f"{result}; ours one-sided, over all cases",
        SIGNED_RANK_P,
        texts,
        ahead.__contains__,
        f"{baseline}'s objective is {np.exp(leads['amended'].median()):.2g} times the amended "
        "form's in the median pair",
    )


def _details(runs: pd.DataFrame) -> pd.DataFrame:
    columns = {
        "Objective": runs["F"],
        "Gain in the last tenth (%)": 100 * runs["late gain"],
        "Error": runs["error"],
        "False loss": runs["false"],
        "Braces flagged": runs["found"].map(len),
        "Others flagged": runs["false alarms"],
        "Reduced against full objective": runs["reduction error"],
    }
    groups = [runs["noise"].map(CASES).rename("Case"), runs["method"].rename("Method")]
    return pd.DataFrame(columns).groupby(groups, sort=False).median()


def damage_variable(bench: Bench) -> None:
    """What the choice between Eq. 41's variable and Eq. 16's does to the same search."""
    methods, variables = ("published", "amended", "GBO"), {"Eq. 41": "factor", "Eq. 16": "loss"}
    columns = {
        f"{variable.capitalize()} ({equation})": _runs(
            bench, methods, 0.0, "paper", range(1, 2), variable
        ).set_index("method")["F"]
        for equation, variable in variables.items()
    }
    title = f"Objective by the variable that is searched: exact data, one seed, {BUDGET:,} analyses"
    show(title, pd.DataFrame(columns).rename_axis("Method"), 2, "alkayem-damage-variable")


def subobjectives(bench: Bench) -> None:
    """Figures 17 to 19. The two energies are one function, so they share their runs."""
    energy, mac = (_runs(bench, FORMS, 0.0, x, range(1, 2)) for x in ("strain_energy", "mac"))
    rows = []
    for (part, printed), runs in zip(FOUND_BY_PART.items(), (energy, energy, mac), strict=True):
        amended = _first(runs, "amended")
        cause = "12 frequencies cannot fix 116 losses" if runs is energy else "shapes alone mislead"
        rows.append(
            judged(
                f"{part} alone: braces flagged",
                _listed(printed),
                {form: _listed(_first(runs, form)["found"]) for form in FORMS},
                _listed(printed).__eq__,
                f"{cause}: amended, it fits to {amended['F']:.2g} while it flags "
                f"{amended['false alarms']} intact members",
            )
        )
    show_verdicts(f"Scenario 6 with exact data: one seed, {BUDGETS}", rows, "alkayem-subobjectives")
    shown = {"Either energy alone, amended": energy, "MAC alone, amended": mac}
    figure = figures.identification({title: _first(shown[title], "amended") for title in shown})
    save_figure(figure, "alkayem-subobjectives")


def _listed(braces: list[int]) -> str:
    return ", ".join(map(str, braces)) or "none"


PARTS = {part.__name__: part for part in (sensitivities, damage, damage_variable, subobjectives)}

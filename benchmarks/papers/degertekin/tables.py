"""Tables 1, 2, 4 and 6, and the figures that the text quotes, each with its verdict."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import problems

from ...harness import Bench
from ..verdicts import judged, show_verdicts, untried
from .runs import POP_SIZE, TRUSSES, in_analyses, run

# Table 1. Memory size: weight in kg, analyses.
MEMORY_SIZES = {
    20: (12_483.673, 5_562),
    50: (12_483.563, 5_734),
    100: (12_484.135, 6_096),
    200: (12_483.982, 5_436),
    500: (12_483.339, 5_637),
    1000: (12_484.054, 6_373),
}
BEST_SIZE = 500
# Figure 3 starts from 16 times 12,490 kg, and falls by 150,000 kg in 400 analyses.
EARLY_ANALYSES, EARLY_WEIGHT = 400, 50_000.0
# Sections 4.4 and 4.5: the first group of each tower's lowest segment.
LOWEST_SEGMENT = {"1938-bar": 145, "3586-bar": 206}

Row = dict[str, Any]
Runs = dict[str, pd.DataFrame]


class Weight(NamedTuple):
    """One of our weights, which prints with its excess over the paper's."""

    kg: float
    printed: float

    @property
    def excess(self) -> float:
        return self.kg / self.printed - 1

    def __str__(self) -> str:
        return f"{self.kg:,.0f} ({self.excess:+.1%})" if np.isfinite(self.kg) else "none feasible"


def weights(bench: Bench, truss: str) -> None:
    case, runs = TRUSSES[truss], in_analyses(bench, truss)
    rows = [*_statistics(truss, runs), *_claims(truss, runs)]
    if truss in LOWEST_SEGMENT:
        rows.append(_lowest_segment(truss, runs))
    else:
        rows.append(_early_fall(truss, runs))
    rivals = "they are defined in other papers, or are commercial"
    rows.append(untried("The rival optimisers", "all heavier", rivals))
    seeds = ", ".join(f"{len(table)} {form}" for form, table in runs.items())
    if "default" in runs:
        seeds += f", which has {case.default_analyses} analyses"
    title = f"Table {case.table}: the {truss} truss in {case.budget:,} analyses. Seeds: {seeds}"
    show_verdicts(title, rows, f"degertekin-{truss}")


def memory_sizes(bench: Bench) -> None:
    rows = []
    for pop_size in MEMORY_SIZES if bench.n_seeds else [BEST_SIZE]:
        printed, budget = MEMORY_SIZES[pop_size]
        forms, limit = ("published", "amended"), ("n_eval", budget)
        runs = {form: run(bench, "200-bar", form, pop_size, limit, 1) for form in forms}
        why = f"these analyses pay for {runs['amended'].iterations.median():.0f} iterations"
        name = f"{pop_size:,} designs, {budget:,} analyses (kg)"
        rows.append(_weight_row("200-bar", name, printed, _each(runs, "median"), why))
    title = f"Table 1: the 200-bar truss by memory size. Seeds: {len(bench.seeds(1))}"
    show_verdicts(title, rows, "degertekin-sizes")


def _each(runs: Runs, statistic: str) -> dict[str, float]:
    return {form: table.weight.agg(statistic) for form, table in runs.items()}


def _weight_row(truss: str, name: str, printed: float, ours: dict[str, float], why: str) -> Row:
    measured = {form: Weight(kg, printed) for form, kg in ours.items()}
    tolerance = TRUSSES[truss].tolerance
    return judged(name, f"{printed:,.0f}", measured, lambda kg: kg.excess <= tolerance, why)


def _statistics(truss: str, runs: Runs) -> list[Row]:
    case, amended = TRUSSES[truss], runs["amended"]
    why = f"these analyses pay for {amended.iterations.median():.0f} iterations"
    rows = [
        _weight_row(truss, "Median (kg), beside the mean", case.mean, _each(runs, "median"), why)
    ]
    repeated = {form: table for form, table in runs.items() if len(table) > 1}
    if "amended" not in repeated:
        return rows
    # A single run is its own best and worst.
    rows.append(_weight_row(truss, "Best (kg)", case.best, _each(runs, "min"), why))
    rows.append(_weight_row(truss, "Worst (kg)", case.worst, _each(runs, "max"), why))
    why = f"the amended runs end from {amended.weight.min():,.0f} to {amended.weight.max():,.0f} kg"
    name, spreads = "Standard deviation (kg)", _each(runs, "std")
    return [*rows, judged(name, case.deviation, spreads, lambda kg: kg <= 2 * case.deviation, why)]


def in_iterations(bench: Bench) -> None:
    """The paper's counts read as iterations. pymoo counts the start as one more."""
    truss, pop_size = "200-bar", 50
    iterations = TRUSSES[truss].analyses
    long = run(bench, truss, "published", pop_size, ("n_gen", iterations + 1), 1)
    name = (
        f"Median (kg) after {iterations:,} iterations of {pop_size} designs, "
        f"which take {long.analyses.median():,.0f} analyses"
    )
    halfway = np.median([history[len(history) // 2] for history in long.weights_by_iteration])
    why = f"it is still falling, from {halfway:,.0f} kg at half as many"
    early = np.median([history[EARLY_ANALYSES] for history in long.weights_by_iteration])
    early_name = f"Figure 3: weight (kg) after {EARLY_ANALYSES} iterations"
    rows = [
        _weight_row(truss, early_name, EARLY_WEIGHT, {"published": early}, ""),
        _weight_row(truss, name, TRUSSES[truss].mean, {"published": long.weight.median()}, why),
    ]
    title = f"The {truss} truss, counted in iterations. Seeds: {len(long)}"
    show_verdicts(title, rows, "degertekin-iterations")


def _claims(truss: str, runs: Runs) -> list[Row]:
    feasible = {form: np.isfinite(table.weight).mean() for form, table in runs.items()}
    converged = {form: runs[form].converged.mean() for form in ("published", "amended")}
    late = np.median([_late_fall(history) for history in runs["published"].weights_by_iteration])
    why = f"the published form still loses {late:.0%} of its weight in the last half of a run"
    return [
        judged("Share of runs that end feasible", 1, feasible, lambda share: share == 1),
        judged("Share that Eq. 20 ends", 1, converged, lambda share: share == 1, why),
    ]


def _late_fall(history: np.ndarray) -> float:
    return 1 - history[-1] / history[len(history) // 2]


def _early_fall(truss: str, runs: Runs) -> Row:
    def early(one: Any) -> float:
        return one.weights_by_iteration[one.analyses_by_iteration <= EARLY_ANALYSES][-1]

    ours = {form: np.median([*map(early, table.itertuples())]) for form, table in runs.items()}
    name = f"Figure 3: weight (kg) after {EARLY_ANALYSES} analyses"
    why = f"an iteration of {POP_SIZE} designs takes {_cost(runs['published']):.0f} analyses"
    return _weight_row(truss, name, EARLY_WEIGHT, ours, why)


def _cost(runs: pd.DataFrame) -> float:
    return (runs.analyses / runs.iterations).median()


def _lowest_segment(truss: str, runs: Runs) -> Row:
    unit_weights = getattr(problems, TRUSSES[truss].problem)().truss.weight_per_area

    def share(table: pd.DataFrame) -> float:
        groups = unit_weights * table.areas[table.weight.idxmin()]
        return groups[LOWEST_SEGMENT[truss] - 1 :].sum() / groups.sum()

    shares = {form: share(table) for form, table in runs.items()}
    why = f"the amended design has {shares['amended']:.2f}"
    name = "The lowest segment's share of the weight"
    return judged(name, "almost 0.5", shares, lambda share: abs(share - 0.5) <= 0.05, why)

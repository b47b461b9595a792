"""What each reading of MOHO and H3 is worth: the published form with that one undone."""

from typing import Any
from unittest import mock

import numpy as np
import pandas as pd
from pymoo.optimize import minimize

from pymoo_hybrid import MOHO
from pymoo_hybrid.algorithms.moho import published_searches
from pymoo_hybrid.algorithms.response_surface import published

from ... import moho
from ...harness import Bench, geometric_mean, show
from .fronts import SUITE_BUDGET, suite_run
from .hybrids import BUDGETS, descent

PROBLEMS = [name for name in moho.TUNING if name.startswith(("zdt", "wfg"))]
OTHER_SEARCHES: dict[str, dict[str, Any]] = {
    "NSDE mutates every variable": {"_MUTATION_RATE": 1.0},
    "SPEA2 flips 1% of the bits": {
        "flipped": lambda bits, rng: bits ^ (rng.random(bits.shape) < 0.01)
    },
    "SPEA2 codes in plain binary": {"_gray": np.asarray, "_from_gray": np.asarray},
}
OTHER_BOXES = {
    "Around the best design": published.box_around,
    "In the population's own box": lambda centre, U: (U.min(axis=0), U.max(axis=0)),
    "In the whole box": lambda centre, U: (0.0, 1.0),
}


def other_searches(problem: str, change: str, budget: int, seed: int) -> dict[str, Any]:
    with mock.patch.multiple(published_searches, **OTHER_SEARCHES[change]):
        return suite_run(problem, "published", budget, seed)


def other_limit(problem: str, limit: int, budget: int, seed: int) -> dict[str, Any]:
    algorithm = MOHO(as_published=True, generation_limit=limit)
    F = minimize(moho.SUITE[problem](), algorithm, ("n_eval", budget), seed=seed).F
    return {"change": f"`generation_limit={limit}`", "F": F}


def other_box(function: str, box: str, budget: int, seed: int) -> dict[str, Any]:
    with mock.patch.object(published, "box_around", OTHER_BOXES[box]):
        return descent(function, "H3", "published", budget, seed)


def moho_readings(bench: Bench) -> None:
    axes = {"problem": PROBLEMS, "budget": [SUITE_BUDGET], "seed": bench.seeds(1)}
    runs = pd.concat(
        [
            bench.resume(suite_run, method=["published"], **axes).assign(change="None"),
            bench.resume(other_limit, limit=[10], **axes),
            bench.resume(other_searches, change=OTHER_SEARCHES, **axes),
        ]
    )
    runs["score"] = list(map(moho.igd_plus, runs["problem"], runs["F"]))
    medians = runs.pivot_table("score", "problem", "change", "median", sort=False)
    ratios = medians.div(medians.pop("None"), axis=0)
    table = {
        "Geometric mean": ratios.apply(geometric_mean),
        f"Worse on, of {len(ratios)}": (ratios > 1).sum(),
        "Worst problem": ratios.apply(lambda own: f"{own.max():.3g} ({own.idxmax()})"),
    }
    title = (
        f"IGD+ with one change over that without, on {len(PROBLEMS)} ZDT and WFG problems "
        f"of our suite at {SUITE_BUDGET:,} evaluations. Seeds: {len(axes['seed'])}"
    )
    show(title, pd.DataFrame(table).rename_axis("Change"), key="dulikravich-moho-readings")


def h3_readings(bench: Bench) -> None:
    seeds, budget = bench.seeds(1), BUDGETS["H3"]
    functions = ["Miele-Cantrell"]
    runs = bench.resume(other_box, function=functions, box=OTHER_BOXES, budget=[budget], seed=seeds)
    table = runs.pivot_table("lowest", "box", "function", "median", sort=False)
    title = f"Lowest value in {budget:,} evaluations, stopping at 1e-8. Seeds: {len(seeds)}"
    show(title, table.rename_axis("Sobol points"), digits=2, key="dulikravich-h3-readings")


PARTS = {"moho-readings": moho_readings, "h3-readings": h3_readings}

"""The paper's three trusses, and one run of LSSO-HHSJA on them."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pymoo.optimize import minimize

import problems
from pymoo_hybrid import LSSOHHSJA

from ...harness import Bench
from ..verdicts import FORMS

POP_SIZE = 20


class Truss(NamedTuple):
    """What the paper prints for a truss, in kg, and how much of it we run.

    Attributes
    ----------
    analyses : those of the paper's best run.
    tolerance : the excess over a printed weight that still reproduces it.
    seeds : their number for each form. With none, a form runs only if `--seeds` is given.
    default_analyses : the default form's budget. Each of its analyses gives sensitivities.
    cut_to : the budget of the paper's forms, where it is less than the paper's.
    """

    problem: str
    table: int
    best: float
    mean: float
    worst: float
    deviation: float
    analyses: int
    tolerance: float
    seeds: dict[str, int]
    default_analyses: int
    cut_to: int | None = None

    @property
    def budget(self) -> int:
        return self.cut_to or self.analyses


TRUSSES = {
    "200-bar": Truss(
        *("Truss200", 2, 12_483.339, 12_483.791, 12_484.135, 0.3144, 5_637),
        tolerance=0.10,
        seeds={"published": 5, "amended": 10, "default": 1},
        default_analyses=500,
    ),
    "1938-bar": Truss(
        *("Tower1938", 4, 98_822.0, 98_832.0, 98_860.0, 19.8, 7_529),
        tolerance=0.03,
        seeds={"published": 1, "amended": 1, "default": 0},
        default_analyses=80,
    ),
    "3586-bar": Truss(
        *("Tower3586", 6, 323_175.0, 323_287.0, 323_722.0, 158.0, 10_997),
        tolerance=0.03,
        seeds={"published": 1, "amended": 1, "default": 0},
        default_analyses=80,
        cut_to=2_000,
    ),
}


def size(truss: str, form: str, pop_size: int, limit: tuple[str, int], seed: int) -> dict[str, Any]:
    """One run, with the analyses made and the best feasible weight after each iteration."""
    problem, history = getattr(problems, TRUSSES[truss].problem)(), []

    def record(run: LSSOHHSJA) -> None:
        best = run.opt[0]
        history.append((run.evaluator.n_eval, best.f if best.feas else np.inf))

    algorithm = LSSOHHSJA(as_published=FORMS[form], pop_size=pop_size)
    result = minimize(problem, algorithm, limit, seed=seed, callback=record)
    analyses, weights = np.array(history).T
    return {
        "weight": weights[-1],
        "iterations": len(history) - 1,
        "analyses": result.n_eval,
        "converged": "converged" in result.message,
        "areas": result.X,
        "weights_by_iteration": weights,
        "analyses_by_iteration": analyses,
    }


def in_analyses(bench: Bench, truss: str) -> dict[str, pd.DataFrame]:
    """Each form's runs within its number of analyses."""
    case, runs = TRUSSES[truss], {}
    for form, n_seeds in case.seeds.items():
        budget = case.default_analyses if form == "default" else case.budget
        if bench.seeds(n_seeds):
            runs[form] = run(bench, truss, form, POP_SIZE, ("n_eval", budget), n_seeds)
    return runs


def run(
    bench: Bench, truss: str, form: str, pop_size: int, limit: tuple[str, int], n_seeds: int
) -> pd.DataFrame:
    axes = {"truss": [truss], "form": [form], "pop_size": [pop_size], "limit": [limit]}
    return bench.resume(size, **axes, seed=bench.seeds(n_seeds))

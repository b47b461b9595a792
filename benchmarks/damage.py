"""Damage in the IASC-ASCE frame from simulated tests, with all 116 members unknown."""

from typing import Any

import numpy as np
import pandas as pd
from pymoo.optimize import minimize

from problems import ASCEDamage, DamageProblem
from problems.damage import Modes
from problems.damage.asce import asce_frame
from pymoo_hybrid import OLUPSGBO

from .harness import Bench, main, show

SCENARIO_6 = dict.fromkeys([25, 51, 80, 109], 0.25)
BRACES = [brace + 29 * storey for storey in range(4) for brace in range(22, 30)]
# The noise, the sensors, and the largest error and false loss that are allowed.
CASES = {
    "Exact, all translations": (0.0, "all", 0.002, 0.002),
    "5% noise, all translations": (0.05, "all", 0.03, 0.05),
    "3% noise, 16 sensors": (0.03, "benchmark", 0.08, 0.10),
    "No damage, 5% noise": (0.05, "all", 0.0, 0.05),
}


def pattern(seed: int) -> dict[int, float]:
    """The paper's scenario 6 for the first seed, then one to four braces that lose 10 to 50%."""
    rng = np.random.default_rng([seed, 116])
    braces = rng.choice(BRACES, 1 + seed % 4, replace=False).tolist()
    return SCENARIO_6 if seed == 1 else {brace: rng.uniform(0.1, 0.5) for brace in braces}


def errors(found: np.ndarray, true: np.ndarray) -> dict[str, float]:
    misses = np.abs(found - true)
    return {"error": misses[true > 0].max(initial=0), "false": misses[true == 0].max()}


def identify(case: str, seed: int, budget: int, gradients: bool) -> dict[str, Any]:
    noise, sensors, most_error, most_false = CASES[case]
    damage = pattern(seed) if most_error else {}
    problem = ASCEDamage(damage, noise=noise, seed=seed, sensors=sensors, gradients=gradients)
    result = minimize(problem, OLUPSGBO(), ("n_eval", budget), seed=seed)
    row = errors(result.X, problem.truth)
    return row | {"met": row["error"] <= most_error and row["false"] <= most_false}


def summarise(rows: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    return rows.groupby(by, sort=False).agg(
        **{
            "median error": ("error", "median"),
            "worst error": ("error", "max"),
            "worst false loss": ("false", "max"),
            "runs on target": ("met", lambda met: f"{met.sum()} of {len(met)}"),
        }
    )


def targets(bench: Bench) -> None:
    rows = bench.run(identify, case=CASES, seed=bench.seeds(10), budget=[300], gradients=[True])
    show("With sensitivities, 300 analyses", summarise(rows, ["case"]), 2)


def first_search(bench: Bench) -> None:
    """Patterns that had no part in choosing the sparsity weight, without time for restarts."""
    case, seeds = ["3% noise, 16 sensors"], [100 + seed for seed in bench.seeds(60)]
    rows = bench.run(identify, case=case, seed=seeds, budget=[26], gradients=[True])
    show("With sensitivities, 26 analyses", summarise(rows, ["case"]), 2)


def withheld(bench: Bench) -> None:
    budgets = [300, 900]
    rows = bench.run(identify, case=CASES, budget=budgets, seed=bench.seeds(3), gradients=[False])
    show("Sensitivities withheld", summarise(rows, ["case", "budget"]), 2)


def identify_with_floor(sensors: str, seed: int) -> dict[str, Any]:
    exact = ASCEDamage(pattern(seed), sensors=sensors)
    modes, rng = exact.measured.with_noise(0.03, seed), np.random.default_rng([seed, 1])
    floor = 0.015 * np.sqrt(np.mean(modes.shapes**2, axis=1, keepdims=True))
    shapes = modes.shapes + floor * rng.standard_normal(modes.shapes.shape)
    test = Modes(modes.frequencies, shapes, modes.sensors)
    problem = DamageProblem(asce_frame(), test, noise=0.03)
    result = minimize(problem, OLUPSGBO(), ("n_eval", 100), seed=seed)
    report = problem.report(result)
    named = {*report.damaged, *report.table.loc[report.damaged, "alike"].explode().dropna()}
    return errors(result.X, exact.truth) | {"met": set(pattern(seed)) <= named}


def noise_floor(bench: Bench) -> None:
    rows = bench.run(identify_with_floor, sensors=["all", "benchmark"], seed=bench.seeds(10))
    table = summarise(rows, ["sensors"]).rename(columns={"runs on target": "all braces named"})
    show("3% noise and a floor of 1.5% of each mode, 100 analyses", table, 2)


if __name__ == "__main__":
    parts = [targets, first_search, withheld, noise_floor]
    main({part.__name__: part for part in parts}, __doc__)

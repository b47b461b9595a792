"""What a study's report achieves: `python -m benchmarks.studies`."""

import contextlib
import io
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pymoo_hybrid.evaluation import Journal
from pymoo_hybrid.study.commands.report import PAGE, write_report
from pymoo_hybrid.study.reports.results import Results

from .harness import Bench, main, show
from .suites.browser import CHROMIUM, Browser
from .suites.sampled import BOREHOLE, ISHIGAMI, record, sobol

CASES = {"Ishigami": (ISHIGAMI, 40), "Borehole": (BOREHOLE, 6)}  # with their quadratures' nodes
N_EVALUATIONS = 100_000

BRACKET = """
title = "Bracket"
objectives = { mass = "minimise", sag = "minimise" }
constraints.stress = { upper = 300 }
model.python = "model.py:bracket"
run.budget = 1

[variables]
width = [10, 60]
height = [20, 120]
wall = [1, 4]
length = [400, 600]
modulus = { lower = 5e4, upper = 2e5, log = true }
ribs = { lower = 0, upper = 5, type = "integer" }
"""
BRACKET_MODEL = """
def bracket(width, height, wall, length, modulus, ribs):
    if height / wall > 100:
        raise RuntimeError(f"The web buckles at a slenderness of {height / wall:.1f}.")
    inner = width - 2 * wall, height - 2 * wall
    area = width * height - inner[0] * inner[1]
    inertia = (width * height**3 - inner[0] * inner[1] ** 3) / 12 * (1 + 0.02 * ribs)
    return {
        "mass": 4e-11 * modulus * area * (length + 10 * ribs),
        "sag": 2000 * length**3 / (3 * modulus * inertia),
        "stress": 2000 * length * height / (2 * inertia),
        "area": area,
    }
"""


def indices(function: str, samples: int, seed: int) -> dict[str, Any]:
    case, n_nodes = CASES[function]
    with tempfile.TemporaryDirectory() as folder:
        results = Results(record(case.study(Path(folder)), sobol(samples, len(case.bounds), seed)))
    started = time.process_time()
    table = results.sensitivity.table
    row = {"ranked": bool(len(table)), "seconds": time.process_time() - started}
    if not len(table):
        return row
    table = table.set_index("variable").loc[list(case.bounds)]
    held = []
    for kind, exact in zip(("first", "total"), case.exact(n_nodes), strict=True):
        row[kind] = np.abs(table[kind] - exact).max()
        held += list(
            exact.round(4) == exact.round(4).clip(table[f"{kind}_low"], table[f"{kind}_high"])
        )
    widest = (table["total_high"] - table["total_low"]).max()
    return row | {"held": 100 * np.mean(held), "widest": widest, "r2": table["r2"].iloc[0]}


def sensitivities(bench: Bench) -> None:
    seeds = bench.seeds(10)
    runs = bench.run(indices, function=CASES, samples=[64, 128, 256], seed=seeds)
    columns = {
        "Ranked": ("ranked", "sum"),
        "R²": ("r2", "median"),
        "Error of a total index": ("total", "median"),
        "Worst of all seeds": ("total", "max"),
        "Worst first-order error": ("first", "max"),
        "Widest interval": ("widest", "median"),
        "Intervals that hold (%)": ("held", "mean"),
        "CPU seconds": ("seconds", "median"),
    }
    runs = runs.rename(columns={"function": "Function", "samples": "Samples"})
    table = runs.groupby(["Function", "Samples"], sort=False).agg(**columns)
    show(f"Sobol indices from {len(seeds)} scrambled samples", table, key="studies-sensitivities")


def large_report(bench: Bench) -> None:
    """A sample, and a search that has drawn together, which gives no sensitivities."""
    U = sobol(N_EVALUATIONS, 6)
    journals = {"A sample": (U, "sampled"), "A clustered search": (0.3 + 0.2 * U, "search")}
    rows = {}
    for name, (points, run) in journals.items():
        with tempfile.TemporaryDirectory() as scratch:
            (Path(scratch) / "model.py").write_text(BRACKET_MODEL)
            (study := Path(scratch) / "study.toml").write_text(BRACKET)
            rows[name] = _timed_report(record(study, points, run))
    title = f"The report of {N_EVALUATIONS:,} evaluations, with 6 variables and 4 outputs"
    show(title, pd.DataFrame(rows).T, key="studies-report")


def _timed_report(journal: Journal) -> dict[str, float]:
    folder, times = journal.path.parent, [time.process_time()]
    results = Results(journal)
    times.append(time.process_time())
    n_ranked = len(results.sensitivity.by_output())
    times.append(time.process_time())
    with contextlib.redirect_stdout(io.StringIO()):
        write_report(results, folder)
    times.append(time.process_time())
    steps = "Reading (CPU s)", "Sensitivities (CPU s)", "Writing (CPU s)"
    row = {"Outputs ranked": n_ranked, **dict(zip(steps, np.diff(times), strict=True))}
    row["Size (MB)"] = (folder / PAGE).stat().st_size / 1e6
    if CHROMIUM:
        with Browser() as browser:
            started = time.perf_counter()
            browser.open(folder / PAGE)
            row["Opening (s)"] = time.perf_counter() - started
            row["Designs in the table"] = browser.value("data.rows.length")
            started = time.perf_counter()
            browser.value("document.querySelectorAll('#designs th')[4].click()")
            browser.settle()
            row["Sorting (s)"] = time.perf_counter() - started
    return row


if __name__ == "__main__":
    main({"sensitivities": sensitivities, "report": large_report}, __doc__)

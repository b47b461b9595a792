"""Six rounds of four designs through `ask`, a spreadsheet's file and `tell`, beside a plain run."""

import contextlib
import io
import tempfile
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
from pymoo.optimize import minimize

from pymoo_hybrid import AutoHybrid, read_table
from pymoo_hybrid.study import cli

from .harness import Bench, main, show
from .regimes.cases import REGIMES, TARGETS, Case, InUnits
from .regimes.functions import HELD_OUT

ROUNDS, SIZE = 6, 4


def _study(problem: InUnits) -> str:
    bounds = zip(problem.xl.tolist(), problem.xu.tolist(), strict=True)
    variables = [f"x{i} = [{lower}, {upper}]" for i, (lower, upper) in enumerate(bounds)]
    limits = [f"g{i} = {{ upper = 0 }}" for i in range(problem.n_ieq_constr)]
    goals = ["[objectives]", 'f = "minimise"', "[constraints]", *limits]
    return "\n".join(["[variables]", *variables, *goals, "[run]", f"budget = {ROUNDS * SIZE}"])


def _by_hand(problem: InUnits, seed: int) -> None:
    Path("study.toml").write_text(f"{_study(problem)}\nseed = {seed}")
    for _ in range(ROUNDS):
        cli.main(["ask", "--count", str(SIZE)])
        table = read_table("study-results/pending.csv")
        X = table.filter(regex=r"^x\d").to_numpy(float)
        out = problem.evaluate(X, return_as_dictionary=True)
        table[["f", *table.filter(regex=r"^g\d")]] = np.hstack(list(out.values()))
        table[::-1].to_csv("told.csv", sep=";", decimal=",", index=False)
        with mock.patch("pymoo_hybrid.study.commands.tell.write_report"):
            cli.main(["tell", "study.toml", "told.csv"])


def share(problem: str, way: str, seed: int) -> dict[str, float]:
    case = Case("batches", problem, seed)
    if way == "With a model":
        minimize(InUnits(case), AutoHybrid(batch_size=SIZE), ("n_eval", ROUNDS * SIZE), seed=seed)
    else:
        with (
            tempfile.TemporaryDirectory() as folder,
            contextlib.chdir(folder),
            contextlib.redirect_stdout(io.StringIO()),
        ):
            _by_hand(InUnits(case), seed)
    return {"share": float(np.mean(min(case.gaps) <= TARGETS)), "evaluations": len(case.gaps)}


def rounds(bench: Bench) -> None:
    axes = {"problem": REGIMES["batches"].problems, "seed": (seeds := bench.seeds(5))}
    runs = bench.run(share, way=["By hand", "With a model"], **axes)
    held_out = runs[runs["problem"].isin(HELD_OUT)]
    table = {
        "All problems": runs.groupby("way")["share"].mean(),
        "Held-out problems only": held_out.groupby("way")["share"].mean(),
        "Evaluations": runs.groupby("way")["evaluations"].mean(),
    }
    title = f"Share of the targets reached in six rounds of four, {len(seeds)} seeds"
    show(title, pd.DataFrame(table).rename_axis(""), 2, "by-hand")


if __name__ == "__main__":
    main({"rounds": rounds}, __doc__)

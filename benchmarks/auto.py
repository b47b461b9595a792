"""AutoHybrid beside restarted peers. Needs `pip install ioh`; NGOpt runs if Nevergrad is there."""

import importlib.util
import time

import numpy as np
import pandas as pd
from pymoo.algorithms.soo.nonconvex.cmaes import CMAES
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import pymoo_hybrid

from . import peers
from .harness import Bench, main, show
from .recorder import Recorder
from .suites import bbob, constrained

OURS = "AutoHybrid"
CONSTRAINED_PEERS = {
    "CMA-ES": peers.cma_es,
    "DE": peers.differential_evolution,
    "COBYQA": peers.cobyqa,
    "SLSQP": peers.slsqp,
}
PEERS = CONSTRAINED_PEERS | {"L-BFGS-B": peers.l_bfgs_b}
# Nevergrad 1.0.12 fails with NumPy 2.4.
if importlib.util.find_spec("nevergrad") and np.lib.NumpyVersion(np.__version__) < "2.4.0":
    PEERS["NGOpt"] = peers.ngopt
MOST_SECONDS = 20


def solver(method: str) -> object:
    return pymoo_hybrid.AutoHybrid() if method == OURS else peers.from_centre(PEERS[method])


def share(function: int, n_var: int, each: int, method: str, seed: int) -> dict[str, float]:
    if method == "NGOpt" and each > 50:
        return {"share": np.nan}  # it would take longer than all the others together
    problem = bbob.BBOB(function, n_var, instance=100 + seed)
    recorder = Recorder(problem, each * n_var, lambda x, f: f - problem.lowest <= 1e-8)
    gap = recorder.solve(solver(method), seed).best - problem.lowest
    return {"share": float(np.mean(gap <= bbob.TARGETS))}


def bbob_runs(bench: Bench) -> pd.DataFrame:
    """The most expensive cell gets one instance of each function, and the others three."""
    seeds = bench.seeds(3)
    cells = {(5, 50): seeds, (5, 500): seeds, (20, 50): seeds, (20, 500): seeds[::3]}
    axes = {"function": bbob.HELD_OUT}
    return pd.concat(
        bench.beside(share, OURS, PEERS, n_var=[n], each=[each], seed=some, **axes)
        for (n, each), some in cells.items()
    )


def show_shares(title: str, runs: pd.DataFrame, key: str) -> None:
    runs["cell"] = [f"{n} variables, {each} each" for n, each in runs[["n_var", "each"]].to_numpy()]
    table = runs.groupby(["cell", "function", "method"], sort=False)["share"].mean().unstack()
    table["Best peer for each function"] = table.drop(columns=OURS).max(axis=1)
    show(title, table.groupby("cell", sort=False).mean().rename_axis(""), 2, key)


def unconstrained(bench: Bench) -> None:
    runs = bbob_runs(bench)
    show_shares("Share of the targets reached on the held-out BBOB functions", runs, "auto-bbob")


def tuning_functions(bench: Bench) -> None:
    functions = [function for function in bbob.FUNCTIONS if function not in bbob.HELD_OUT]
    axes = {"function": functions, "n_var": [5, 20], "each": [50, 500], "seed": bench.seeds(1)}
    runs = bench.beside(share, OURS, [peer for peer in PEERS if peer != "NGOpt"], **axes)
    show_shares("The same on the other sixteen", runs, "auto-bbob-tuning")


def solved(problem: str, each: int, method: str, seed: int) -> dict[str, bool]:
    model, lowest = constrained.load(problem)
    goal = lowest + 1e-4 * max(abs(lowest), 1)
    recorder = Recorder(model, each * model.n_var, lambda x, f: f <= goal)
    recorder.deadline = time.process_time() + MOST_SECONDS
    return {"solved": bool(np.isfinite(recorder.solve(solver(method), seed).reached))}


def constrained_runs(bench: Bench) -> pd.DataFrame:
    tuning = [name for name in constrained.NAMES if name not in constrained.HELD_OUT]
    parts = {"G1-G24": (tuning, bench.seeds(1)), "Held out": (constrained.HELD_OUT, bench.seeds(3))}
    return pd.concat(
        bench.beside(
            solved, OURS, CONSTRAINED_PEERS, problem=names, each=[100, 1000], seed=seeds
        ).assign(part=f"{part}, {len(names) * len(seeds)} runs")
        for part, (names, seeds) in parts.items()
    )


def with_constraints(bench: Bench) -> None:
    runs = constrained_runs(bench)
    table = runs.groupby(["part", "each", "method"], sort=False)["solved"].sum().unstack(sort=False)
    table = table.rename_axis(["Problems", "Evaluations a variable"])
    show("Runs within 1e-4 of the minimum", table, key="auto-constrained")


def own_time(bench: Bench) -> None:
    def microseconds(algorithm: object, problem: str, n_var: int, seed: int) -> float:
        model, start = get_problem(problem, n_var=n_var), time.process_time()
        result = minimize(model, algorithm, ("n_eval", 5000), seed=seed)
        return 1e6 * (time.process_time() - start) / result.algorithm.evaluator.n_eval

    methods = {
        OURS: pymoo_hybrid.AutoHybrid,
        "pymoo's CMA-ES": lambda: CMAES(restarts=9, verb_log=0),
    }
    table = {
        f"{problem}, {n_var}": {
            name: np.median([microseconds(make(), problem, n_var, seed) for seed in bench.seeds(3)])
            for name, make in methods.items()
        }
        for n_var in (10, 100)
        for problem in ("rastrigin", "rosenbrock")
    }
    show("Microseconds an evaluation in a run of 5,000", pd.DataFrame(table), key="auto-time")


if __name__ == "__main__":
    parts = {"bbob": unconstrained, "tuning": tuning_functions, "constrained": with_constraints}
    main(parts | {"time": own_time}, __doc__)

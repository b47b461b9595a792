"""The optimisers that use metamodels. Needs `pip install ioh optuna`."""

import time
from functools import partial

import numpy as np
import pandas as pd
from pymoo.optimize import minimize

from pymoo_hybrid import H3, MOHO
from surrogates import PolynomialRBF

from . import moho, peers
from .harness import Bench, geometric_mean, main, show
from .recorder import Recorder
from .suites import bbob

PEERS = {"CMA-ES": peers.cma_es, "COBYQA": peers.cobyqa, "TPE": peers.tpe}


def gap(function: int, n_var: int, method: str, seed: int) -> dict[str, float]:
    problem = bbob.BBOB(function, n_var, instance=100 + seed)
    recorder = Recorder(problem, 30 * n_var, lambda x, f: f - problem.lowest <= 1e-8)
    recorder.solve(H3() if method == "H3" else peers.from_centre(PEERS[method]), seed)
    return {"gap": max(recorder.best - problem.lowest, 1e-8)}


def ranks(bench: Bench) -> None:
    """The larger cases take long, so they get only the held-out functions and fewer seeds."""
    run, seeds = partial(bench.run, gap, method=["H3", *PEERS]), bench.seeds(2)
    small = run(function=bbob.FUNCTIONS, n_var=[2, 5], seed=seeds)
    runs = pd.concat([small, run(function=bbob.HELD_OUT, n_var=[10, 20], seed=seeds[::2])])
    table = runs.pivot(index=["n_var", "function", "seed"], columns="method", values="gap")
    table = table.rank(axis=1)[["H3", *PEERS]]
    means = table.groupby("n_var").mean().rename(index="{} variables".format).rename_axis("")
    means.loc["All runs"] = table.mean()
    means.loc["Held-out functions only"] = table.query("function in @bbob.HELD_OUT").mean()
    show("Mean rank after 30 evaluations a variable", means)


def front_ratios(problem: str, seed: int) -> dict[str, float]:
    def run(algorithm: object, budget: int, seed: int) -> tuple[float, float]:
        model, start = moho.SUITE[problem](), time.process_time()
        F = minimize(model, algorithm, ("n_eval", budget), seed=seed).F
        seconds = time.process_time() - start
        return moho.igd_plus(problem, F), seconds

    peer_runs = [run(moho.build("NSGA-II", 2), 3000, 3 * seed + k) for k in range(3)]
    peer, peer_seconds = np.median(peer_runs, axis=0)
    score, seconds = run(MOHO(surrogate=PolynomialRBF()), 300, seed)
    return {
        "IGD+ with PolynomialRBF": score / peer,
        "IGD+ without": run(MOHO(), 300, seed)[0] / peer,
        "Time with PolynomialRBF": seconds / peer_seconds,
    }


def fronts(bench: Bench) -> None:
    runs = bench.run(front_ratios, problem=moho.SUITE, seed=bench.seeds(1))
    table = runs.drop(columns="seed").groupby("problem", sort=False).median()
    finite = table.replace(np.inf, np.nan)
    rows = {
        "Geometric mean": finite.apply(geometric_mean),
        "Held-out problems only": finite.loc[list(moho.HELD_OUT)].apply(geometric_mean),
        "Worst problem": finite.max(),
        "Problems with no feasible design": np.isinf(table).sum(),
    }
    show("MOHO after 300 evaluations over NSGA-II after 3,000", pd.DataFrame(rows).T, 2)


if __name__ == "__main__":
    main({"ranks": ranks, "fronts": fronts}, __doc__)

"""MOHO beside pymoo's multi-objective algorithms."""

import copy
import time
import tracemalloc
from collections.abc import Sequence
from typing import Any

import moocore
import numpy as np
import pandas as pd
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.algorithms.moo.spea2 import SPEA2
from pymoo.core.algorithm import Algorithm
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.optimize import minimize
from pymoo.termination import get_termination
from pymoo.util.ref_dirs import get_reference_directions

from pymoo_hybrid import MOHO
from pymoo_hybrid.tables.wording import counted

from .harness import Bench, geometric_mean, main, show
from .suites.multiobjective import HELD_OUT, TUNING, reference_front

SUITE = TUNING | HELD_OUT
PEERS = ["NSGA-II", "SPEA2"]
RESELECTED = "Peer, our selection"
END_TOLERANCE = 0.01
CHECKPOINTS = [200, 400, 600, 800, 1000, 1250, 1600, 2000, 2500, 3200, 4000, 5000]


def build(method: str, n_obj: int) -> Algorithm:
    if method == "MOHO":
        return MOHO()
    if method == "NSGA-III":
        partitions = {2: 99, 3: 12, 5: 4, 8: 2}[n_obj]  # the most directions that 100 designs fill
        directions = get_reference_directions("das-dennis", n_obj, n_partitions=partitions)
        return NSGA3(directions, pop_size=100)
    return {"NSGA-II": NSGA2, "SPEA2": SPEA2, "SMS-EMOA": SMSEMOA}[method](pop_size=100)


def igd_plus(problem: str, F: np.ndarray | None) -> float:
    if F is None:
        return np.inf
    front = reference_front(problem)
    ideal, span = front.min(axis=0), np.ptp(front, axis=0)
    return moocore.igd_plus((F - ideal) / span, ref=(front - ideal) / span)


def worst_end(problem: str, F: np.ndarray | None) -> float:
    """The furthest that an objective stays from its own optimum, as a share of its range."""
    front = reference_front(problem)
    return np.inf if F is None else ((F.min(0) - front.min(0)) / np.ptp(front, axis=0)).max()


def scores(problem: str, method: str, seed: int, budgets: Sequence[int]) -> list[dict[str, Any]]:
    """One run, stopped at each budget in turn. None of these methods looks at its budget."""
    model, batches, rows = SUITE[problem](), [], []
    algorithm = copy.deepcopy(build(method, model.n_obj))  # pymoo's share their operators
    algorithm.setup(model, seed=seed, evaluator=Evaluator(callback=batches.append))
    for budget in CHECKPOINTS if method == "MOHO" and budgets[-1] == 5000 else budgets:
        algorithm.termination = get_termination("n_eval", budget)
        F = algorithm.run().F
        rows.append({"budget": budget, "score": igd_plus(problem, F), "end": worst_end(problem, F)})
        if method in PEERS:
            every = np.concatenate(batches).view(Population)
            chosen = MOHO(sampling=every).setup(model).opt
            F = chosen.get("F") if chosen[0].feas else None
            rows[-1][RESELECTED] = igd_plus(problem, F)
    return rows


def with_peers(bench: Bench, seeds: Sequence[int], budgets: Sequence[int]) -> pd.DataFrame:
    return bench.beside(scores, "MOHO", PEERS, problem=SUITE, seed=seeds, budgets=[budgets])


def ends(runs: pd.DataFrame) -> pd.DataFrame:
    medians = runs.groupby(["problem", "method"], sort=False)["end"].median().unstack(sort=False)
    kept = medians <= END_TOLERANCE
    print("\nMOHO's ends fall short on:", medians["MOHO"][~kept["MOHO"]].round(3).to_dict())
    return pd.DataFrame(
        {"All problems": kept.mean(), "Held-out problems only": kept.loc[list(HELD_OUT)].mean()}
    ).T


def ratios(runs: pd.DataFrame, budget: int) -> pd.DataFrame:
    """Median IGD+ over that of the better peer."""
    medians = runs[runs["budget"] == budget].groupby(["problem", "method"], sort=False)
    table = medians["score"].median().unstack(sort=False)
    table[RESELECTED] = medians[RESELECTED].median().unstack()[PEERS].min(axis=1)
    peer = table[PEERS].min(axis=1)
    return table.div(peer, axis=0).assign(**{"Peer's IGD+": peer})


def summary(table: pd.DataFrame) -> pd.DataFrame:
    table = table.drop(columns="Peer's IGD+").replace(np.inf, np.nan)
    rows = {
        "Geometric mean": table.apply(geometric_mean),
        "Held-out problems only": table.loc[list(HELD_OUT)].apply(geometric_mean),
        "Worst problem": table.max(),
    }
    return pd.DataFrame(rows).T


def quality(bench: Bench) -> None:
    seeds = bench.seeds(5)
    runs = with_peers(bench, seeds, (1000, 5000))
    table = ratios(runs, 5000)
    curves = runs[runs["method"] == "MOHO"].groupby(["problem", "budget"])["score"].median()
    reached = curves.unstack().le(table["Peer's IGD+"], axis=0)
    needed = reached.idxmax(axis=1).where(reached.any(axis=1), np.inf) / 5000
    shown = table.assign(**{"MOHO's share of the budget to match": needed})
    show(
        f"IGD+ over the better peer's at 5,000 evaluations, {len(seeds)} seeds",
        shown,
        2,
        "moho-problems",
    )
    show(f"At 5,000 evaluations, {len(seeds)} seeds", summary(table), 2, "moho-5000")
    print(f"\nMedian share of the budget that MOHO needs to match the peer: {needed.median():.2f}")
    show(f"At 1,000 evaluations, {len(seeds)} seeds", summary(ratios(runs, 1000)), 2, "moho-1000")
    title = f"Share of problems with every end within 1% at 5,000 evaluations, {len(seeds)} seeds"
    show(title, ends(runs[runs["budget"] == 5000]), 2, "moho-ends")


def other_methods(bench: Bench) -> None:
    axes = {"problem": SUITE, "budgets": [(1000, 5000)]}
    runs = bench.resume(scores, method=PEERS, seed=bench.seeds(5), **axes)
    # Exact hypervolume contributions take hours in more than three objectives.
    few = [name for name, build_problem in SUITE.items() if build_problem().n_obj <= 3]
    methods, some = ["NSGA-III"], bench.seeds(3)
    others = [
        bench.resume(scores, method=methods, seed=some, **axes),
        bench.resume(scores, method=["SMS-EMOA"], seed=some, **axes | {"problem": few}),
    ]
    for budget in (5000, 1000):
        table = summary(ratios(pd.concat([runs, *others]), budget))[[*methods, "SMS-EMOA"]]
        show(
            f"Other methods at {budget:,} evaluations, {len(some)} seeds",
            table,
            2,
            f"moho-others-{budget}",
        )


def long_runs(bench: Bench) -> None:
    seeds = bench.seeds(1)
    table = ratios(with_peers(bench, seeds, [25000]), 25000)
    show(f"At 25,000 evaluations, {counted(len(seeds), 'seed')}", summary(table), 2, "moho-25000")
    print("\nMOHO is behind on:", table["MOHO"][table["MOHO"] > 1].round(2).to_dict())


def costs(problem: str, seed: int, long: bool) -> dict[str, float]:
    def seconds(method: str, budget: int) -> float:
        model, start = SUITE[problem](), time.process_time()
        minimize(model, build(method, model.n_obj), ("n_eval", budget), seed=seed)
        return time.process_time() - start

    def peak(budget: int) -> int:
        tracemalloc.start()
        seconds("MOHO", budget)
        _, highest = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return highest

    if not long:
        return {"Time over NSGA-II's": seconds("MOHO", 5000) / seconds("NSGA-II", 5000)}
    return {
        "Time at 50,000 over 5,000": seconds("MOHO", 50000) / seconds("MOHO", 5000),
        "Peak memory at 50,000 over 5,000": peak(50000) / peak(5000),
    }


def cost(bench: Bench) -> None:
    seeds = bench.seeds(3)
    runs = bench.run(costs, problem=SUITE, seed=seeds, long=[False])
    show(
        f"Processor time at 5,000 evaluations, {counted(len(seeds), 'seed')}",
        _spread(runs),
        key="moho-time",
    )


def growth(bench: Bench) -> None:
    some = ["zdt1-kinked", "dtlz2-5obj", "welded-beam"]
    runs = bench.run(costs, problem=some, seed=[1], long=[True])
    show("Processor time and memory", _spread(runs), key="moho-growth")


def _spread(runs: pd.DataFrame) -> pd.DataFrame:
    medians = runs.drop(columns=["seed", "long"]).groupby("problem").median()
    rows = {"Geometric mean": medians.apply(geometric_mean), "Worst problem": medians.max()}
    return pd.DataFrame(rows).T


if __name__ == "__main__":
    parts = {"cost": cost, "quality": quality, "others": other_methods}
    main(parts | {"long": long_runs, "growth": growth}, __doc__)

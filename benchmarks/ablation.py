"""What each rule of the scheduler gains: AutoHybrid with one rule switched off at a time.

Needs `pip install ioh cmaes`. Only problems that served the tuning are used.
"""

import contextlib
import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple
from unittest import mock

import numpy as np
import pandas as pd

from pymoo_hybrid import AutoHybrid
from pymoo_hybrid.local.cma_es import CMAES

from . import auto, specialists
from .harness import Bench, main, show
from .regimes.cases import REGIMES
from .regimes.functions import HELD_OUT
from .regimes.runs import outcome
from .suites import bbob, nist
from .suites.trusses import CLASSIC

SHARE, EVALUATIONS = "share of targets", "evaluations"


class Workload(NamedTuple):
    """Cases, and a score for a run of one. Evaluations are averaged geometrically."""

    cases: list[Any]
    score: Callable[[Any, int], float]
    unit: str
    n_seeds: int


def _on_bbob(n_var: int, each: int, n_seeds: int) -> Workload:
    def score(function: int, seed: int) -> float:
        return auto.share(function, n_var, each, auto.OURS, seed)["share"]

    return Workload([k for k in bbob.FUNCTIONS if k not in bbob.HELD_OUT], score, SHARE, n_seeds)


def _to_goal(cases: list[str], n_seeds: int) -> Workload:
    def score(case: str, seed: int) -> float:
        recorder = specialists.CASES[case][1](seed).solve(AutoHybrid(), seed)
        return min(recorder.reached, 2 * recorder.budget)

    return Workload(cases, score, EVALUATIONS, n_seeds)


def _in_regime(regime: str, n_seeds: int) -> Workload:
    def score(problem: str, seed: int) -> float:
        return outcome(regime, problem, auto.OURS, seed)["score"]

    return Workload(
        [p for p in REGIMES[regime].problems if p not in HELD_OUT], score, SHARE, n_seeds
    )


WORKLOADS = {
    "BBOB, 5 x 50": _on_bbob(5, 50, 1),
    "BBOB, 5 x 500": _on_bbob(5, 500, 3),
    "BBOB, 5 x 4,000": _on_bbob(5, 4000, 1),
    "BBOB, 20 x 50": _on_bbob(20, 50, 1),
    "NIST": _to_goal(list(nist.NAMES), 15),
    "Catalogue trusses": _to_goal([name for name in CLASSIC if "catalogue" in name], 9),
    "Constraints": _in_regime("constraints", 1),
}


class Packaged(CMAES):
    """The `cmaes` package adapts the distribution, under our rules for starting and ending."""

    strategy: Any = None

    def _adapt(self, normal: np.ndarray, steps: np.ndarray) -> None:
        import cmaes

        self.strategy = self.strategy or cmaes.CMA(self.mean, self.sigma, population_size=self.size)
        self.strategy.tell([(self.mean + self.sigma * step, k) for k, step in enumerate(steps)])
        self.mean, self.sigma = self.strategy.mean.copy(), self.strategy._sigma
        self.covariance = self.strategy._C
        self._decompose()


RULES: dict[str, tuple[str, str, Any]] = {
    "Models open a small budget": ("BBOB, 5 x 50", "strategies.on_models.MOST_VARIABLES", 0),
    "Also under constraints": ("Constraints", "strategies.on_models.MOST_VARIABLES", 0),
    "A descent opens many variables": ("BBOB, 20 x 50", "strategies.on_models.MANY_VARIABLES", 99),
    "Progress raises a share": ("BBOB, 5 x 500", "strategies.scheduler.REWARD", 1),
    "CMA-ES has a share": ("BBOB, 5 x 500", "strategies.covariance.SHARE", 0),
    "Our CMA-ES, not the package's": ("BBOB, 5 x 500", "strategies.covariance.CMAES", Packaged),
    "Global moves have a share": ("BBOB, 5 x 500", "strategies.moves.SHARE", 1e-9),
    "Their progress is refined": ("BBOB, 5 x 500", "strategies.moves.Moves.needs_refining", False),
    "A far start is the best of several": ("BBOB, 5 x 500", "strategies.descents.N_CANDIDATES", 1),
    "A large budget evolves": ("BBOB, 5 x 4,000", "strategies.evolution.LEAST_BUDGET", math.inf),
    "CMA-ES has less with residuals": ("NIST", "strategies.covariance.RESIDUAL_SHARE", 1.5),
    "Some starts drop the logarithms": ("NIST", "strategies.descents.LINEAR_PERIOD", 10**9),
    "Far starts are even in them": ("NIST", "strategies.descents.LOGARITHMIC_STARTS", 0),
    "Idle variables are drawn anew": ("NIST", "strategies.descents.REDRAWN_STARTS", 0),
    "A crawl waits for other starts": ("NIST", "strategies.descents.CRAWL_DELAY", 0),
    "Next values are tried": ("Catalogue trusses", "strategies.descents.N_NEIGHBOURS", 0),
}
"""For each rule the workload that it is meant for, and the setting that switches it off."""


def score(workload: str, without: str | None, case: Any, seed: int) -> dict[str, float]:
    switch = contextlib.nullcontext()
    if without is not None:
        _, setting, value = RULES[without]
        switch = mock.patch(f"pymoo_hybrid.{setting}", value)
    with switch:
        start = time.process_time()
        value = WORKLOADS[workload].score(case, seed)
    return {"score": value, "seconds": time.process_time() - start}


def _runs(bench: Bench, workload: str, without: str | None) -> pd.DataFrame:
    cases, _, unit, n_seeds = WORKLOADS[workload]
    axes = {"case": cases, "seed": bench.seeds(n_seeds)}
    runs = bench.run(score, workload=[workload], without=[without], **axes)
    return runs.assign(score=np.log(runs["score"])) if unit == EVALUATIONS else runs


def rules(bench: Bench) -> None:
    used = dict.fromkeys(workload for workload, *_ in RULES.values())
    whole, rows = {workload: _runs(bench, workload, None) for workload in used}, {}
    for rule, (workload, *_) in RULES.items():
        kept, dropped, unit = (
            whole[workload],
            _runs(bench, workload, rule),
            WORKLOADS[workload].unit,
        )
        shown, better = (np.exp, -1) if unit == EVALUATIONS else (float, 1)
        gains = better * (kept["score"] - dropped["score"])
        rows[rule] = {
            "Workload": f"{workload}: {unit}",
            "With": shown(kept["score"].mean()),
            "Without": shown(dropped["score"].mean()),
            "Gain over its standard error": round(gains.mean() / (gains.sem() or np.inf), 1),
            "Time without over with": round(dropped["seconds"].sum() / kept["seconds"].sum(), 1),
        }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Rule")
    show("AutoHybrid with and without each rule", table, key="ablation")


if __name__ == "__main__":
    main({"rules": rules}, __doc__)

"""AutoHybrid beside our own best method, on the other benchmarks' problems and goals."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

import problems
from pymoo_hybrid import H3, HFHS, LSSOHHSJA, OLUPSGBO, AutoHybrid, HSJaya

from . import calibration, damage, membranes, trusses
from .harness import Bench, geometric_mean, main, show
from .recorder import Recorder
from .suites import bbob, nist
from .suites.trusses import CLASSIC

Posing = Callable[[int], Recorder]


def classic(name: str, seed: int) -> Recorder:
    build, published = CLASSIC[name]
    weight = published * (1.01 if "catalogue" in name else 1.001)
    return Recorder(build(), 5000, lambda x, f: f <= weight, hide=("dF", "dG"))


def large(case: tuple[str, bool], seed: int) -> Recorder:
    weight, budget = trusses.TARGETS[case]
    return Recorder(getattr(problems, case[0])(gradients=case[1]), budget, lambda x, f: f <= weight)


def damaged(seed: int) -> Recorder:
    problem = problems.ASCEDamage(damage.pattern(seed), noise=0.05, seed=seed)
    return Recorder(problem, 300, lambda x, f: np.abs(x - problem.truth).max() <= 0.03)


def smooth(function: int, seed: int) -> Recorder:
    problem = bbob.BBOB(function, 5, instance=100 + seed)
    return Recorder(problem, 150, lambda x, f: f - problem.lowest <= 0.1)


_FITS = ["Laminate", "Laminate, scalar", "Panel", "Least squares, 100", *nist.NAMES]
_LARGE = [("Tower1938", True), ("Truss200", False)]
CASES: dict[str, tuple[type, Posing]] = {
    **{name: (HFHS, partial(calibration.posed, name)) for name in _FITS},
    **{name: (LSSOHHSJA, partial(classic, name)) for name in CLASSIC},
    **{trusses.label(*case): (LSSOHHSJA, partial(large, case)) for case in _LARGE},
    "Membrane, 2": (HSJaya, lambda seed: membranes.posed("2")),
    "Damage, 5% noise": (OLUPSGBO, damaged),
    **{f"BBOB {k}, 5 variables, to 0.1": (H3, partial(smooth, k)) for k in (1, 2, 14)},
}


def calls(case: str, seed: int) -> dict[str, float]:
    specialist, pose = CASES[case]
    methods = {"AutoHybrid": AutoHybrid, "Specialist": specialist}
    return {name: float(pose(seed).solve(kind(), seed).reached) for name, kind in methods.items()}


def ratios(bench: Bench) -> None:
    seeds = bench.seeds(9)
    slow = [trusses.label(*case) for case in _LARGE] + ["Membrane, 2"]
    quick = [case for case in CASES if case not in slow]
    runs = [bench.run(calls, case=quick, seed=seeds), bench.run(calls, case=slow, seed=seeds[::4])]
    table = pd.concat(runs).drop(columns="seed").groupby("case", sort=False).median()
    table["Ratio"] = table["AutoHybrid"] / table["Specialist"]
    table.loc["Geometric mean", "Ratio"] = geometric_mean(table["Ratio"])
    show("Median evaluations to the goal", table, key="auto-specialists")


if __name__ == "__main__":
    main({"ratios": ratios}, __doc__)

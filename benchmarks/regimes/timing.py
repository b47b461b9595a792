"""The solvers' own time for one proposal, once they hold many results."""

import contextlib
import time

import numpy as np
import pandas as pd
from pymoo.core.population import Population
from pymoo.problems.functional import FunctionalProblem

from pymoo_hybrid import H3

from ..harness import Bench, show
from ..recorder import Finished
from .functions import levy

DIM, PROPOSALS = 10, 20


class Stopwatch:
    """Levy's function on the unit box, which notes the processor time of each call."""

    def __init__(self, budget: int) -> None:
        self.budget, self.times = budget, []

    def __call__(self, u: np.ndarray) -> float:
        self.times.append(time.process_time())
        if len(self.times) > self.budget:
            raise Finished
        return levy(20 * np.ravel(u) - 10)


def _known(count: int) -> tuple[np.ndarray, np.ndarray]:
    U = np.random.default_rng(0).random((count, DIM))
    return U, np.array([[levy(20 * u - 10)] for u in U])


def ours(count: int) -> list[float]:
    U, F = _known(count)
    watch, algorithm = Stopwatch(PROPOSALS), H3(sampling=Population.new(X=U, F=F))
    with contextlib.suppress(Finished):
        algorithm.setup(FunctionalProblem(DIM, watch, xl=0, xu=1), seed=1).run()
    return watch.times


def egobox(count: int) -> list[float]:
    import egobox as egx

    (U, F), watch = _known(count), Stopwatch(PROPOSALS)
    search = egx.Egor([[0.0, 1.0]] * DIM, x_doe=U, y_doe=F)
    search.minimize(lambda X: np.array([[watch(u)] for u in X]), max_iters=5, seed=1)
    return watch.times


def pybads(count: int) -> list[float]:
    """It takes no earlier results, so it is timed over the last proposals of a run that long."""
    from pybads import BADS

    watch, ones = Stopwatch(count), np.ones(DIM)
    with contextlib.suppress(Finished):
        options = {"display": "off", "random_seed": 1}
        BADS(watch, ones / 3, 0 * ones, ones, 0.05 * ones, 0.95 * ones, options=options).optimize()
    return watch.times[-3 * PROPOSALS :]


def own_time(bench: Bench) -> None:
    runs = {"H3": (ours, [200, 2000]), "egobox": (egobox, [200]), "PyBADS": (pybads, [200])}
    table = {
        name: {f"{count:,} results": 1e3 * np.diff(run(count)).mean() for count in counts}
        for name, (run, counts) in runs.items()
    }
    show(f"Milliseconds for a proposal in {DIM} variables", pd.DataFrame(table), key="regimes-time")

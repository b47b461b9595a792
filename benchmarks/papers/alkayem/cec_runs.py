"""One run on CEC 2017, in the paper's setting."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

from problems import CEC2017
from pymoo_hybrid import OLUPSGBO
from pymoo_hybrid.baselines import GBO, UPSO
from pymoo_hybrid.core import Context, HybridAlgorithm, Points
from pymoo_hybrid.core.ledger import Ledger
from pymoo_hybrid.core.space import SearchSpace
from pymoo_hybrid.core.types import Floats
from pymoo_hybrid.core.warm_start import read_warm_start
from pymoo_hybrid.models.surfaces import imagined, run_on_model

POPULATION_METHODS: dict[str, Callable[..., HybridAlgorithm[Any]]] = {
    "published": partial(OLUPSGBO, as_published=True),
    "amended": partial(OLUPSGBO, as_published="amended"),
    "GBO": GBO,
    "UPSO": UPSO,
}
CURVE_POINTS = 100


def values_met(problem: Problem, algorithm: HybridAlgorithm[Any], budget: int, seed: int) -> Floats:
    """The objective at each evaluation of a run that keeps no ledger and no pymoo individuals.

    Those would cost several times as much as the functions. The designs are those of `minimize`
    until one is repeated: here, as in the paper, it is paid for again.
    """
    space, batches, spent = SearchSpace(problem), [], 0
    warm_start = read_warm_start(None, problem, space)
    context = Context(problem, space, Ledger(space, 1), np.random.default_rng(seed), warm_start)

    def evaluate(U: Floats) -> Points:
        nonlocal spent
        U, out = space.snap(U), dict[str, Floats]()
        problem._evaluate(space.lower + U * space.span, out)
        batches.append(out["F"])
        spent += len(U)
        return imagined(U, out["F"][:, None], np.zeros(len(U)))

    state = run_on_model(algorithm._start(context), evaluate)
    while spent < budget:
        context.progress = spent / budget
        run_on_model(algorithm._cycle(context, state), evaluate)
    return np.concatenate(batches)[:budget]


def convergence(function: int, method: str, budget: int, seed: int) -> dict[str, Any]:
    """The lowest value of a run, and the lowest after each hundredth of its budget."""
    problem = CEC2017(function)
    # Runs with one seed would otherwise start from the same designs on every function.
    seed = 100 * seed + function
    if method == "default":
        return {"value": minimize(problem, OLUPSGBO(), ("n_eval", budget), seed=seed).F[0]}
    lowest = np.minimum.accumulate(values_met(problem, POPULATION_METHODS[method](), budget, seed))
    stride = budget // CURVE_POINTS
    return {"value": lowest[-1], "curve": lowest[stride - 1 :: stride]}

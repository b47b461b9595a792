"""Searches that start from a study's results alone: to choose designs, or a noisy answer."""

from typing import Any

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.termination.max_eval import MaximumFunctionCallTermination

from ..algorithms.moho import MOHO
from ..algorithms.response_surface import H3
from ..core import HybridAlgorithm
from ..core.types import objects
from ..evaluation.encoding import encode_design
from ..evaluation.records import Record, fill
from .definition import Study


def search_on_models(
    study: Study, records: list[Record], *, noise: Any, count: int, budget: int, seed: int
) -> HybridAlgorithm[Any]:
    """One that is set up with these results, for rounds of `count` designs."""
    problem, given = study.problem, [Individual(X=record.x) for record in records]
    for individual, record in zip(given, records, strict=True):
        fill(individual, problem, record.outputs, record.failure)
    sampling = (
        objects(given).view(Population) if given else getattr(study.algorithm, "sampling", None)
    )
    options: dict[str, Any] = {"noise": noise, "batch_size": count, "sampling": sampling}
    algorithm = H3(**options) if problem.n_obj == 1 else MOHO(surrogate=True, **options)
    return algorithm.setup(problem, termination=MaximumFunctionCallTermination(budget), seed=seed)


def estimate_of(study: Study, algorithm: HybridAlgorithm[Any]) -> dict[str, Any] | None:
    """Under noise, the evaluations that an algorithm's models chose, with their objectives."""
    if (estimate := algorithm.estimate()) is None or algorithm.opt is None:
        return None
    numbers = {encode_design(one.x): one.number for one in study.records() if one.worked}
    return {
        "evaluations": [numbers[encode_design(x)] for x in algorithm.opt.get("X")],
        "F": np.atleast_2d(estimate.F),
        "std": np.atleast_2d(estimate.std),
    }


def estimate_from_journal(study: Study, noise: Any) -> dict[str, Any] | None:
    """The same for results that are known to scatter, whatever chose their designs."""
    records = [record for record in study.records() if record.usable]
    algorithm = search_on_models(
        study, records, noise=noise, count=1, budget=1, seed=study.settings.seed
    )
    algorithm.suggest(1)  # which fits the models
    return estimate_of(study, algorithm)

"""The next designs for a study that is evaluated by hand."""

from typing import Any

from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.termination.max_eval import MaximumFunctionCallTermination

from ...algorithms.auto import AutoHybrid
from ...algorithms.moho import MOHO
from ...algorithms.response_surface import H3
from ...core import HybridAlgorithm
from ...core.types import objects
from ...evaluation.records import Record, fill
from ..definition import Study
from ..file.document import StudyError
from .pending import Pending

# Without a budget, the search plans for so many more results for each variable.
_PLANNED_PER_VARIABLE = 10
# Near an optimum, rounding may turn a new design into an old one, and another is needed.
_ATTEMPTS = 5


def top_up(pending: Pending, records: list[Record], count: int, left: int | None) -> None:
    """Add designs until `count` are pending. `left` is the rest of the budget, if there is one."""
    waiting = list(map(pending.study.problem.design, pending.designs.values()))
    for _ in range(_ATTEMPTS):
        if (missing := count - len(pending.designs)) > 0:
            designs = _next_designs(pending.study, records, waiting, missing, left)
            pending.add(designs, [record.x for record in records])
            waiting += list(designs)


def _next_designs(
    study: Study, records: list[Record], pending: list[Any], count: int, left: int | None
) -> Any:
    problem, given = study.problem, [Individual(X=record.x) for record in records]
    for individual, record in zip(given, records, strict=True):
        fill(individual, problem, record.outputs, record.failure)
    if problem.variables.starts and not given:
        given = [Individual(X=problem.trial())]
    if left is None:
        left = len(pending) + count + _PLANNED_PER_VARIABLE * problem.n_var
    # Another seed for each round, or the same first designs would come again.
    seed = study.settings.seed + len(records) + len(pending)
    algorithm = _algorithm(study, count, objects(given).view(Population))
    algorithm.setup(problem, termination=MaximumFunctionCallTermination(left), seed=seed)
    return algorithm.suggest(count, pending).get("X")


def _algorithm(study: Study, count: int, given: Population) -> HybridAlgorithm[Any]:
    """A search on models, since nobody can follow finite differences by hand."""
    chosen = study.algorithm
    if not isinstance(chosen, AutoHybrid | H3 | MOHO) or getattr(chosen, "as_published", False):
        raise StudyError("By hand, [algorithm] can name AutoHybrid, H3 or MOHO, in default form.")
    # The test for noise moves a design in its thirteenth digit.
    options: dict[str, Any] = {
        "noise": chosen.noise or False,
        "batch_size": count,
        "sampling": given,
    }
    return H3(**options) if study.problem.n_obj == 1 else MOHO(surrogate=True, **options)

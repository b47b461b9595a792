"""The next designs for a study that is evaluated by hand."""

from typing import Any

from ...algorithms.auto import AutoHybrid
from ...algorithms.moho import MOHO
from ...algorithms.response_surface import H3
from ...evaluation.records import Record
from ..definition import Study
from ..file.document import StudyError
from ..from_data import search_on_models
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
    chosen = study.algorithm
    if not isinstance(chosen, AutoHybrid | H3 | MOHO) or getattr(chosen, "as_published", False):
        # Nobody can follow finite differences by hand.
        raise StudyError("By hand, [algorithm] can name AutoHybrid, H3 or MOHO, in default form.")
    if left is None:
        left = len(pending) + count + _PLANNED_PER_VARIABLE * study.problem.n_var
    algorithm = search_on_models(
        study,
        records,
        noise=chosen.noise or False,  # the test for it moves a design in its thirteenth digit
        count=count,
        budget=left,
        seed=study.settings.seed + len(records) + len(pending),  # or the first designs come again
    )
    return algorithm.suggest(count, pending).get("X")

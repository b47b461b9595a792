"""Which results of a migrated journal are those of today's method and seed."""

from typing import Any

import numpy as np
from pymoo.core import variable
from pymoo.core.problem import Problem

from ...evaluation import Journal
from ...evaluation.encoding import encode_design
from ...evaluation.migration import is_nameless
from ..definition import Study
from ..file.algorithms import read_algorithm
from ..file.document import StudyError


def first_rows(study: Study) -> list[int]:
    """The rows, among those of no known run, with which this run would then have begun.

    Format 1 seldom names a run. Its first designs tell, but they depend on the bounds and the
    batch size, so ask before the journal hears of an edit.
    """
    rows = {encode_design(one.x): one.row for one in study.records() if is_nameless(one.run)}
    if not rows:
        return []
    settings, problem = study.settings, _as_it_was(study)
    start = getattr(study.algorithm, "sampling", None)
    options: dict[str, Any] = {"start": start, "budget": settings.budget, "seed": settings.seed}
    try:
        algorithm = read_algorithm(study.top.section("algorithm"), problem, batch_size=1, **options)
    except StudyError:  # it does not suit the problem as it was, so it did not run on it
        return []
    designs = map(encode_design, algorithm.ask().get("X"))
    return [rows[design] for design in designs if design in rows]


def _as_it_was(study: Study) -> Problem:
    journal = Journal(study.journal)
    counts, variables = journal.counts, journal.variables
    if not isinstance(variables.get("n_var"), int):
        declared = {name: _variable(*variables[name]) for name in journal.names}
        variables = {"vars": declared}
    else:
        variables |= {end: np.array(variables[end], dtype=float) for end in ("xl", "xu")}
    problem = Problem(
        n_obj=counts["F"], n_ieq_constr=counts["G"], n_eq_constr=counts["H"], **variables
    )
    for name in ("log_scale", "x0", "vtype"):
        if hasattr(study.problem, name) and problem.n_var == study.problem.n_var:
            setattr(problem, name, getattr(study.problem, name))
    return problem


def _variable(kind: str, domain: Any) -> variable.Variable:
    if kind == "Binary":
        return variable.Binary()
    return (
        variable.Choice(options=domain)
        if kind == "Choice"
        else getattr(variable, kind)(bounds=domain)
    )

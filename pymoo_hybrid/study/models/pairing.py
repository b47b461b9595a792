"""What a run says of how its model is called, and of what is read and paired."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from problems.external import ExternalModel

from ...evaluation.records import MODEL_OUTPUTS
from ...tables.wording import counted
from ..file.measured import Experiment
from .notes import DERIVED
from .problem import StudyProblem


def calls_each(problem: Problem) -> int:
    """How often one evaluation calls the model."""
    return len(problem.cases) if isinstance(problem, StudyProblem) else 1


def describe_calls(problem: Problem) -> Iterator[str]:
    """Lines for the start of a run: the calls that it takes, and what it pairs by row."""
    if not isinstance(problem, StudyProblem) or problem.measured is None:
        return
    if (count := calls_each(problem)) > 1:
        names = "; ".join(" and ".join(case.names) for case in problem.cases)
        yield f"Each evaluation calls the model {count} times, once for each of: {names}."
    by_row = [
        one.label(heading)
        for one in problem.measured.experiments
        for heading in (one.headings[name] for name, rows in one.columns.items() if len(rows) > 1)
        if not one.along
    ]
    if by_row and isinstance(problem.model, ExternalModel):
        yield (
            f"Note: the program's values are paired by row, in order, with {', '.join(by_row)}. "
            "If it takes its own steps, read them as an output too, and give [measured] "
            '`along = { t = "Time" }`, with that output and the measured column.'
        )


def count_calls(problem: Problem, n_evaluations: int, n_failed: int) -> Iterator[str]:
    """A line on the calls that new evaluations took, if each takes several."""
    if (count := calls_each(problem)) > 1:
        calls = f"{counted(n_evaluations * count, 'call')} of the model, {count} for each"
        if n_failed and n_evaluations:
            yield f"That is at most {calls}: a call that fails ends its evaluation."
        else:
            yield f"That is {calls}."


def describe_outputs(problem: Problem, result: Any) -> Iterator[str]:
    """Lines on one evaluation: every output, and how the curves met the measurements."""
    given = result.get(MODEL_OUTPUTS) if result.has(MODEL_OUTPUTS) else None
    if not isinstance(problem, StudyProblem) or not given:
        return
    derived = result.get(DERIVED) if result.has(DERIVED) else ()
    yield "The model gave:"
    for name, values in given.items():
        shown = name.strip() or "its only output"
        yield f"  {shown}{' (derived)' * (name in derived)}: {_summary(values)}"
    for case in problem.cases if result.has("F") and np.isfinite(result.F).all() else ():
        for one in case.experiments:
            yield from _pairs(one, case.own(given))


def _pairs(one: Experiment, outputs: Mapping[str, Any]) -> Iterator[str]:
    file = one.section.values["file"]
    for name, column in one.columns.items():
        present = ~np.isnan(column)
        how = "by row"
        for steps, at in one.along.items():
            how = (
                f"interpolated ({one.interpolation}) from {steps!r}, {_summary(outputs[steps])}, "
                f"to {one.headings[steps]!r}, {_summary(at[present])}"
            )
        yield f"{one.label(repr(name))} is paired with {one.headings[name]!r} of {file}, {how}."


def _summary(values: Any) -> str:
    if isinstance(values, str):
        return repr(values)
    flat = np.ravel(values)
    if len(flat) < 2:
        return f"{flat[0]:.7g}" if len(flat) else "no values"
    return f"{len(flat):,} values from {flat[0]:.7g} to {flat[-1]:.7g}"

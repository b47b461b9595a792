"""Entering the results of a table in a study's journal."""

from contextlib import closing
from typing import Any

from ...evaluation.records import IMPORTED, MODEL_OUTPUTS, Record, Status
from ...evaluation.task import Outcome
from ...evaluation.writer import VALUES, Writer, key_of
from ...tables.wording import counted
from ..definition import Study
from ..file.known import Known
from ..models.problem import StudyProblem


def enter(study: Study, known: Known) -> str:
    """Enter the designs that the journal lacks, or has from an earlier state of the table."""
    problem, n_entered, n_outside = study.problem, 0, 0
    with closing(Writer(study.journal.resolve(), problem)) as writer:
        held = {writer.encode(one.x): one for one in writer.records() if _is_a_result(one)}
        designs = [writer.encode(_as_held(problem, named)) for named, _ in known.rows]
        gone = [held[x] for x in held.keys() - set(designs) if held[x].run == IMPORTED]
        for design, (named, given) in zip(designs, known.rows, strict=True):
            inside, old = problem.variables.holds(named), held.get(design)
            if old is not None and not _is_outdated(old, given):
                continue
            # A row that has gone, with the very outputs of a new one, had a slip in its design.
            slip = next((one for one in gone if not _is_outdated(one, given)), None)
            if old is None and slip is not None:
                gone = [one for one in gone if one is not slip]
                old = slip._replace(x=_as_held(problem, named))
            if old is not None and old.run == IMPORTED:
                place = writer.place_of(old)
            else:
                place = writer.place(key_of(design, VALUES), design, 1, IMPORTED)
            status = Status.USABLE if inside else Status.OUTSIDE
            writer.write(place, Outcome(problem.outputs_from(given)), 0, status)
            n_entered, n_outside = n_entered + 1, n_outside + (not inside)
    text = f"Imported {counted(n_entered, 'result')} from {known.path.name}"
    if n_outside:
        text += f", {n_outside:,} of them outside the bounds"
    if n_held := len(known.rows) - n_entered:
        text += f"; the journal had {n_held:,} already"
    if gone:
        text += f". It keeps {counted(len(gone), 'imported result')} that the table does not have"
    return f"{text}."


def _as_held(problem: StudyProblem, named: dict[str, Any]) -> Any:
    return problem.design(named) if problem.variables.holds(named) else named


def _is_a_result(record: Record) -> bool:
    return record.key is not None or (record.run == IMPORTED and record.status is Status.UNJUDGED)


def _is_outdated(record: Record, given: dict[str, float]) -> bool:
    recorded = record.outputs.get(MODEL_OUTPUTS, {})
    return record.run == IMPORTED and any(recorded.get(name) != given[name] for name in given)

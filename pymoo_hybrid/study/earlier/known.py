"""Entering the results of a table in a study's journal."""

from contextlib import closing

from ...evaluation.records import IMPORTED, MODEL_OUTPUTS, Record, Status
from ...evaluation.task import Outcome
from ...evaluation.writer import VALUES, Writer, key_of
from ...tables.wording import counted
from ..definition import Study
from ..file.known import Known


def enter(study: Study, known: Known) -> str:
    """Enter the designs that the journal lacks, or has from an earlier state of the table."""
    problem, n_entered, n_outside = study.problem, 0, 0
    with closing(Writer(study.journal.resolve(), problem)) as writer:
        held = {writer.encode(one.x): one for one in writer.records() if _is_a_result(one)}
        for named, given in known.rows:
            inside = problem.variables.holds(named)
            design = writer.encode(problem.design(named) if inside else named)
            if (old := held.get(design)) is not None and not _is_outdated(old, given):
                continue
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
    return f"{text}."


def _is_a_result(record: Record) -> bool:
    return record.key is not None or (record.run == IMPORTED and record.status is Status.UNJUDGED)


def _is_outdated(record: Record, given: dict[str, float]) -> bool:
    recorded = record.outputs.get(MODEL_OUTPUTS, {})
    return record.run == IMPORTED and any(recorded.get(name) != given[name] for name in given)

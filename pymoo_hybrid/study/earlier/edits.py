"""Carrying a journal's results over an edit of its study."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...evaluation.identity import changes, describe, mismatch
from ...evaluation.records import IMPORTED, Record, Status
from ...evaluation.revision import Revision
from ..definition import Study
from ..file.document import StudyError
from ..models.notes import READER, SCATTER, Notes
from ..models.problem import StudyProblem
from . import format_1
from .rejudging import Rejudge

# Where version 0.1.0 noted the code that --same-model had accepted.
_ACCEPTED_SOURCE = ".model-digest"


def carry_over(study: Study, journal: Path, *, same_model: bool) -> list[str]:
    """Judge the journal's results by today's study, and return what to tell the user.

    If the model has changed, raise and leave the journal as it is.
    """
    if not journal.is_file():
        return []
    problem = study.problem
    with Revision(journal) as revision:
        stored, current = revision.description, describe(problem)
        if stored is None or stored["class"] != current["class"] or "study" not in stored["notes"]:
            return []  # it is new, or the evaluator will refuse it
        old = Notes.restored(stored["notes"])
        is_edited = bool(mismatch(stored, current)) or stored["names"] != current["names"]
        if not isinstance(problem, StudyProblem) and not _only_measurements_differ(study, old):
            if not is_edited:
                revision.hand_over(problem, None)
            return []
        if set(stored["names"]) != set(current["names"]):
            raise StudyError(
                f"{journal} belongs to another problem, with the variables "
                f"{', '.join(stored['names'])}. Give [run] another output folder."
            )
        changed = _model_changes(study, journal, stored, old)
        has_results = any(map(_is_the_models_result, revision.records()))
        if SCATTER in changed and has_results:
            raise StudyError(
                f"{journal} holds results for other {SCATTER}. Give [run] another output folder."
            )
        if changed and has_results and not same_model:
            raise StudyError(
                f"The model has changed since {journal} was written, in its {', '.join(changed)}. "
                "That makes another problem: give [run] another output folder. But if the "
                "recorded results still hold, add --same-model."
            )
        # An output that is no longer read may be asked for again.
        problem.journal_notes["study"]["model"] = old.model | study.notes.model
        judge = Rejudge(study, old, stored["names"], retracts=bool(changed) and not has_results)
        if is_judged := is_edited or judge.retracts:
            judge.survey(revision.records())
        revision.hand_over(problem, judge if is_judged else None)
    doubts = [name for name in changes(stored, current).doubtful if name.startswith("model.")]
    return [
        *(_doubt(name) for name in doubts if not same_model and not changed),
        *([judge.report()] if judge.counts and is_edited else []),
    ]


def _is_the_models_result(record: Record) -> bool:
    return record.run != IMPORTED and (record.worked or record.status is Status.UNJUDGED)


def _doubt(part: str) -> str:
    return (
        f"The {part.removeprefix('model.')} changed since the journal was begun. Its results are "
        "used again: if the model changed, give [run] another output folder."
    )


def _only_measurements_differ(study: Study, old: Notes) -> bool:
    """A built-in model's options hold its goals too, so no other edit can be judged."""
    new = study.notes
    return bool(old.series and new.series and old.series != new.series and old.model == new.model)


def _model_changes(study: Study, journal: Path, stored: Mapping[str, Any], old: Notes) -> list[str]:
    new = study.notes
    if old.model:
        # Reading one more output changes nothing in the others.
        known = (part for part in new.model if part in old.model or not part.startswith(READER))
        return [part for part in known if new.model[part] != old.model.get(part)]
    accepted = journal.with_name(_ACCEPTED_SOURCE)
    source = accepted.read_text() if accepted.is_file() else old.source
    if source and source != new.source:
        return ["code"]
    is_same = format_1.has_same_model(stored, old, study.problem)
    return [] if is_same else ["options, command, templates or files"]

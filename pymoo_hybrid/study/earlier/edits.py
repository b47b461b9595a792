"""Carrying a journal's results over an edit of its study."""

from collections import Counter
from collections.abc import Mapping
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from problems import CalibrationProblem

from ...evaluation.identity import changes, describe, mismatch
from ...evaluation.records import IMPORTED, MODEL_OUTPUTS, Record, Status
from ...evaluation.revision import Revision
from ...tables.wording import counted
from ..definition import Study
from ..file.document import StudyError
from ..models.judging import misfit
from ..models.notes import DERIVED, READER, Notes
from ..models.problem import StudyProblem
from . import format_1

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
        has_results = any(one.worked or MODEL_OUTPUTS in one.outputs for one in revision.records())
        if changed and has_results and not same_model:
            raise StudyError(
                f"The model has changed since {journal} was written, in its {', '.join(changed)}. "
                "That makes another problem: give [run] another output folder. But if the "
                "recorded results still hold, add --same-model."
            )
        # An output that is no longer read may be asked for again.
        problem.journal_notes["study"]["model"] = old.model | study.notes.model
        judge = _Judge(study, old, stored["names"], retracts=bool(changed) and not has_results)
        revision.hand_over(problem, judge if is_edited or judge.retracts else None)
    doubts = [name for name in changes(stored, current).doubtful if name.startswith("model.")]
    return [
        *(_doubt(name) for name in doubts if not same_model and not changed),
        *([judge.report()] if has_results and is_edited else []),
    ]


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


@dataclass
class _Judge:
    """Gives a record the design, the outputs and the status that today's study would.

    Attributes
    ----------
    retracts : whether failures are to be forgotten, since a model that never worked was mended.
    """

    study: Study
    old: Notes
    names: list[str]
    retracts: bool
    counts: Counter[Status] = field(default_factory=Counter)
    reason: str = ""

    def __call__(self, record: Record) -> Record:
        problem, new = self.study.problem, record
        is_charged = record.key is not None or record.status is Status.UNJUDGED
        if record.worked or MODEL_OUTPUTS in record.outputs:
            new = self._scored(record)
        if isinstance(problem, StudyProblem):
            new = self._placed(new, problem, is_charged)
        if self.retracts or self._is_outdated_failure(new):
            new = new._replace(key=None, status=Status.USABLE)
        if not new.failure:
            self.counts[new.status] += 1
        return new

    def report(self) -> str:
        usable, outside = self.counts[Status.USABLE], self.counts[Status.OUTSIDE]
        text = (
            f"The study has changed. {usable:,} of the journal's "
            f"{counted(self.counts.total(), 'result')} can be used."
        )
        if outside:
            text += f" Outside the bounds: {outside:,}."
        if unjudged := self.counts[Status.UNJUDGED]:
            text += f" Not to be judged: {unjudged:,}. {self.reason}"
        return text

    def _is_outdated_failure(self, record: Record) -> bool:
        """Whether it may be due to a call that is no longer made, or an output not read then."""
        new = self.study.notes
        reads_more = any(p.startswith(READER) and p not in self.old.model for p in new.model)
        was_refused = MODEL_OUTPUTS in record.outputs
        return bool(record.failure) and (
            not set(self.old.cases or [""]) <= set(new.cases or [""])
            or (reads_more and was_refused)
        )

    def _scored(self, record: Record) -> Record:
        recorded = record.outputs.get(MODEL_OUTPUTS) or format_1.recovered_outputs(
            record.outputs, self.old, self.study
        )
        stale = record.outputs.get(DERIVED, ())
        given = {name: values for name, values in recorded.items() if name not in stale}
        try:
            derived = self._derived(record, given)
            judged = self._outputs(record, given | derived)
        except ValueError as error:
            if record.failure:
                return record
            self.reason = self.reason or str(error)
            return record._replace(outputs={MODEL_OUTPUTS: given}, status=Status.UNJUDGED)
        if record.key is None and record.status is not Status.UNJUDGED:
            return record  # it was retracted
        outputs = {name: np.asarray(values, dtype=float) for name, values in judged.items()}
        kept: dict[str, Any] = {MODEL_OUTPUTS: given | derived} | (
            {DERIVED: list(derived)} if derived else {}
        )
        return record._replace(outputs=outputs | kept, failure="", status=Status.USABLE)

    def _derived(self, record: Record, given: dict[Any, Any]) -> dict[str, Any]:
        problem = self.study.problem
        if not isinstance(problem, StudyProblem) or problem.derive is None:
            return {}
        named = self._named(record)
        design = problem.variables.values(named) if problem.variables.holds(named) else named
        # An imported row holds what the goals need, and perhaps not what that is derived from.
        with suppress(ValueError) if record.run == IMPORTED else nullcontext():
            return problem.derived(given, design)
        return {}

    def _named(self, record: Record) -> dict[str, Any]:
        x = record.x
        return x if isinstance(x, dict) else dict(zip(self.names, x.tolist(), strict=True))

    def _outputs(self, record: Record, given: dict[Any, Any]) -> dict[str, Any]:
        problem = self.study.problem
        if isinstance(problem, StudyProblem):
            return problem.judge(given)
        assert isinstance(problem, CalibrationProblem)
        if set(map(str, problem.measurements.labels)) - set(given):
            raise ValueError("The journal's results are for other measurements.")
        outputs = {label: given[str(label)] for label in problem.measurements.labels}
        rms, R, _ = misfit(problem.measurements, problem.loss, outputs.get(None, outputs))
        return {"F": [rms], "R": R} | problem.outputs_without_model(record.x)

    def _placed(self, record: Record, problem: StudyProblem, is_charged: bool) -> Record:
        named = self._named(record)
        inside, status = problem.variables.holds(named), record.status
        if status is not Status.UNJUDGED and is_charged:
            status = Status.USABLE if inside else Status.OUTSIDE
        elif status is Status.OUTAGE and not inside:
            status = Status.USABLE  # it has no key, so it is now merely a failure on record
        return record._replace(x=problem.design(named) if inside else named, status=status)

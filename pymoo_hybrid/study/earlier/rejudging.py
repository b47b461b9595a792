"""Judging one record of a journal by an edited study."""

from collections import Counter
from collections.abc import Iterable
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from problems import CalibrationProblem

from ...evaluation.encoding import encode_design
from ...evaluation.records import IMPORTED, MODEL_OUTPUTS, Record, Status
from ...evaluation.writer import VALUES, key_of
from ...tables.wording import counted
from ..definition import Study
from ..models.judging import misfit
from ..models.notes import DERIVED, READER, Notes
from ..models.problem import StudyProblem
from . import format_1


@dataclass
class Rejudge:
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
    _held: set[frozenset[Any]] = field(default_factory=set)

    def survey(self, records: Iterable[Record]) -> None:
        """Note the designs that have a result in use, so that none of them gets a second."""
        self._held = {self._design(record) for record in records if record.key is not None}

    def __call__(self, record: Record) -> Record:
        problem, new = self.study.problem, record
        if self.retracts and record.run != IMPORTED:
            new = record._replace(key=None, outputs={}, status=Status.USABLE)
            return self._placed(new, problem, False) if isinstance(problem, StudyProblem) else new
        if record.worked or MODEL_OUTPUTS in record.outputs:
            new = self._scored(record)
        is_charged = new.key is not None or record.status is Status.UNJUDGED
        if isinstance(problem, StudyProblem):
            new = self._placed(new, problem, is_charged)
        if self._is_outdated_failure(new):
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
            # It was retracted with the failures around it, though the model had done its part.
            if not record.failure or (design := self._design(record)) in self._held:
                return record
            self._held.add(design)
            record = record._replace(key=key_of(encode_design(record.x), VALUES))
        outputs = {name: np.asarray(values, dtype=float) for name, values in judged.items()}
        kept: dict[str, Any] = {MODEL_OUTPUTS: given | derived}
        if derived:
            kept[DERIVED] = list(derived)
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

    def _design(self, record: Record) -> frozenset[Any]:
        return frozenset(self._named(record).items())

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

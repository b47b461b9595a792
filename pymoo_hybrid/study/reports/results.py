"""A journal's results in the user's own names and senses."""

import textwrap
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from pymoo.core.individual import Individual

from ...core.failures import by_cause
from ...core.ranking import unbeaten
from ...evaluation import Journal
from ...evaluation.records import IMPORTED, MODEL_OUTPUTS, Status
from ...tables.wording import counted
from ..file.goals import Objective
from ..models.notes import CONSTRAINED, Notes, residuals_of
from ..models.problem import EXTREMES, LONE

_MOST_ROWS, _MOST_RANKED, _MOST_CAUSES = 20, 6, 5
_UNUSED = Status.OUTSIDE, Status.UNJUDGED


class Results:
    """`table` has a row for each evaluation, and `best` holds the row numbers of the answer.

    That is the best design, the non-dominated ones or, with none feasible, the least infeasible.
    """

    def __init__(self, journal: Journal) -> None:
        self.notes = notes = Notes.restored(journal.notes)
        self._records = sorted(journal.records(), key=lambda record: record.number)
        raw = journal.table(self._records)
        self.set_aside = np.array([one.status in _UNUSED for one in self._records], dtype=bool)
        self.worked = np.array([one.worked for one in self._records], dtype=bool)
        self.names = list(journal.names)
        self.variables = raw.iloc[:, : len(self.names)].set_axis(self.names, axis=1)
        outputs = raw.iloc[:, len(self.names) :]
        F = outputs.filter(regex=r"^F\d*$")
        self.objectives = notes.objectives or [Objective(name) for name in F]
        self.F = np.where(self.worked[:, None], F.to_numpy(float), np.nan)
        self.values = self.F * [one.sign for one in self.objectives]
        self.cv = np.where(self.worked & ~self.set_aside, outputs["cv"].to_numpy(float), np.inf)
        self.numbers = raw.index.to_numpy()
        self.failures = outputs["failure"][outputs["failure"] != ""]
        self.best = np.zeros(0, dtype=int)
        if np.isfinite(self.cv).any():
            best = unbeaten(self.F, self.cv)
            self.best = best[np.argsort(self.F[best, 0])]
        self.table = self._tabulate(outputs)

    def residuals(self, row: int) -> Any:
        return residuals_of(self._result(row))

    def summary(self) -> str:
        lines = [self.notes.title] if self.notes.title else []
        marks = Counter(one.status.value for one in self._records if one.status in _UNUSED)
        marks[IMPORTED] = sum(one.run == IMPORTED for one in self._records)
        lines.append(
            f"{counted(len(self.table), 'evaluation')}: {np.sum(self.cv == 0)} feasible, "
            f"{len(self.failures)} failed."
            + "".join(f" {mark.capitalize()}: {count}." for mark, count in marks.items() if count)
        )
        return "\n".join([*lines, *self._causes(), *(self._answer() if len(self.best) else [])])

    def _result(self, row: int) -> Individual:
        return Individual(**self._records[row].outputs)

    def _causes(self) -> Iterator[str]:
        groups = by_cause(self.failures)
        for group in groups[:_MOST_CAUSES]:
            yield f"{len(group)} failed like this:"
            yield textwrap.indent(group[0], "  ")
        if others := groups[_MOST_CAUSES:]:
            yield f"{sum(map(len, others))} failed from {counted(len(others), 'other cause')}."

    def _other_outputs(self) -> pd.DataFrame:
        """The single values that the model gave, whether or not a goal uses them."""
        given = (record.outputs.get(MODEL_OUTPUTS, {}) for record in self._records)
        rows = [
            {name: np.ravel(value)[0] for name, value in one.items() if np.size(value) == 1}
            for one in given
        ]
        goals = {one.name for one in self.objectives} | {one.name for one in self.notes.constraints}
        table = pd.DataFrame(rows)
        return table[
            [n for n in table if n not in goals and n != LONE and not n.endswith(EXTREMES)]
        ]

    def _answer(self) -> Iterator[str]:
        row = self.best[0]
        if self.cv[row] == 0 and len(self.objectives) > 1:
            yield f"{len(self.best)} designs are on the trade-off front. They span:"
            for one, values in zip(self.objectives, self.values[self.best].T, strict=True):
                yield f"  {goal_label(one)}: {values.min():.6g} to {values.max():.6g}"
            return
        lead = "No design is feasible. The nearest" if self.cv[row] else "The best design"
        yield f"{lead} is evaluation {self.numbers[row]}:"
        design = {name: self.variables.iloc[row, i] for i, name in enumerate(self.names)}
        yield from describe(self.notes, design, self._result(row))

    def _tabulate(self, outputs: pd.DataFrame) -> pd.DataFrame:
        columns: dict[str, Any] = {}

        def add(name: str, values: Any) -> None:
            while name in columns:  # a user's name may be one of ours
                name += "_"
            columns[name] = np.asarray(values)

        for name, values in self.variables.items():
            add(name, values)
        for one, values in zip(self.objectives, self.values.T, strict=True):
            add(one.name, values)
        if self.notes.constraints:
            limited = np.full((len(outputs), len(self.notes.constraints)), np.nan)
            for row in np.flatnonzero(self.worked):
                limited[row] = self._records[row].outputs[CONSTRAINED]
            for limit, values in zip(self.notes.constraints, limited.T, strict=True):
                if limit.name not in [one.name for one in self.objectives]:
                    add(limit.name, values)
        else:
            for name, values in outputs.filter(regex=r"^[GH]\d+$").items():
                add(name, values)
        for name, values in self._other_outputs().items():
            add(name, values)
        add("feasible", self.cv == 0)
        add("violation", outputs["cv"])
        for name in ("failure", "attempts", "seconds"):
            add(name, outputs[name])
        add("finished", outputs["finished"].dt.strftime("%Y-%m-%dT%H:%M:%SZ"))
        for name in outputs.columns.intersection(["imported", "set_aside"]):
            add(name, outputs[name])
        add("evaluation", self.numbers)
        *others, number = columns
        return pd.DataFrame(columns)[[number, *others]]


def goal_label(objective: Objective) -> str:
    unit = f" ({objective.unit})" if objective.unit else ""
    return f"{objective.name}{unit}, {'maximised' if objective.maximise else 'minimised'}"


def describe(notes: Notes, design: dict[str, Any], result: Any) -> Iterator[str]:
    """Lines on one evaluated design: its variables, objectives and constraints."""
    shown = list(design.items())[:_MOST_ROWS]
    if notes.ranked:
        shown = sorted(design.items(), key=lambda item: -abs(item[1]))[:_MOST_RANKED]
    for name, value in shown:
        yield _line(name, value, notes.units.get(name, ""))
    if hidden := len(design) - len(shown):
        yield f"  and {hidden} more variables" + ", none larger" * notes.ranked
    unnamed = ["F"] if len(result.F) == 1 else [f"F{i + 1}" for i in range(len(result.F))]
    for one, value in zip(notes.objectives or map(Objective, unnamed), result.F, strict=True):
        sense = "maximised" if one.maximise else "minimised"
        yield f"{_line(one.name, one.sign * value + 0.0, one.unit)} ({sense})"
    if notes.constraints:
        for limit, value in zip(notes.constraints, result.get(CONSTRAINED), strict=True):
            verdict = "met" if limit.holds(value) else "NOT met"
            yield f"{_line(limit.name, value, limit.unit)} ({limit}: {verdict})"
    elif result.G is not None and len(result.G):
        worst = int(np.argmax(result.G))
        yield f"{_line(f'G{worst + 1}', result.G[worst], '')} (the worst constraint, at most 0)"
    if result.H is not None and len(result.H):
        worst = int(np.argmax(np.abs(result.H)))
        yield f"{_line(f'H{worst + 1}', result.H[worst], '')} (the worst equality, to be 0)"


def _line(name: str, value: Any, unit: str) -> str:
    shown = f"{value:.7g}" if isinstance(value, float) else value
    return f"  {name} = {shown} {unit}".rstrip()

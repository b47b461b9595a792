"""A journal's results in the user's own names and senses."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...core.ranking import unbeaten
from ...evaluation import Journal
from ...tables.wording import counted
from ..file.goals import Objective
from ..models.notes import CONSTRAINED, Notes, residuals_of

_MOST_ROWS, _MOST_RANKED = 20, 6


class Results:
    """`table` has a row for each evaluation, and `best` holds the row numbers of the answer.

    That is the best design, the non-dominated ones or, with none feasible, the least infeasible.
    """

    def __init__(self, journal: Journal) -> None:
        self.notes = notes = Notes.restored(journal.notes)
        raw = journal.table()
        self.worked = (raw["failure"] == "").to_numpy()
        self.names = list(journal.names)
        self.variables = raw.iloc[:, : len(self.names)].set_axis(self.names, axis=1)
        # A live run may have added designs anywhere since the table was read, so match them.
        known = {self._key(one.X): one for one in journal.population()}
        self._designs: list[Any] = [known.get(tuple(x)) for x in self.variables.to_numpy(object)]
        outputs = raw.iloc[:, len(self.names) :]
        F = outputs.filter(regex=r"^F\d*$")
        self.objectives = notes.objectives or [Objective(name) for name in F]
        self.F = np.where(self.worked[:, None], F.to_numpy(float), np.nan)
        self.values = self.F * [one.sign for one in self.objectives]
        self.cv = np.where(self.worked, outputs["cv"].to_numpy(float), np.inf)
        self.numbers, self.failures = raw.index.to_numpy(), outputs["failure"][~self.worked]
        self.best = np.zeros(0, dtype=int)
        if self.worked.any():
            best = unbeaten(self.F, self.cv)
            self.best = best[np.argsort(self.F[best, 0])]
        self.table = self._tabulate(outputs)

    def residuals(self, row: int) -> Any:
        return residuals_of(self._designs[row])

    def summary(self) -> str:
        lines = [self.notes.title] if self.notes.title else []
        lines.append(
            f"{counted(len(self.table), 'evaluation')}: {np.sum(self.cv == 0)} feasible, "
            f"{len(self.failures)} failed."
        )
        if len(self.failures):
            lines.append(f"The first failure: {self.failures.iloc[0]}")
        return "\n".join([*lines, *(self._answer() if len(self.best) else [])])

    def _key(self, x: Any) -> tuple[Any, ...]:
        return tuple(map(x.get, self.names) if isinstance(x, dict) else x)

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
        yield from describe(self.notes, design, self._designs[row])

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
                limited[row] = self._designs[row].get(CONSTRAINED)
            for limit, values in zip(self.notes.constraints, limited.T, strict=True):
                if limit.name not in [one.name for one in self.objectives]:
                    add(limit.name, values)
        else:
            for name, values in outputs.filter(regex=r"^[GH]\d+$").items():
                add(name, values)
        add("feasible", self.cv == 0)
        add("violation", outputs["cv"])
        for name in ("failure", "attempts", "seconds"):
            add(name, outputs[name])
        add("finished", outputs["finished"].dt.strftime("%Y-%m-%dT%H:%M:%SZ"))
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

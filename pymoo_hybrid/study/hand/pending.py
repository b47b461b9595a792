"""The designs that were asked for, and have no result yet."""

import json
import math
import shlex
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
from pymoo.core.variable import Real

from ...evaluation.encoding import encode_design, to_json
from ...tables import TableError, read_table, write_table
from ...tables.wording import counted
from ..definition import Study
from ..file.document import StudyError

PENDING = "pending.csv"
# What we wrote there, since the table itself is the user's to edit.
_MEMORY = "pending.json"
_DIGITS = 6  # of each range: finer than a laboratory sets, and coarser than a spreadsheet keeps


@dataclass
class Pending:
    """Each design by name, under the number that its evaluation will have.

    Attributes
    ----------
    highest : the last number that was given out. None is used twice.
    """

    study: Study
    designs: dict[int, dict[str, Any]] = field(default_factory=dict)
    highest: int = 0

    @classmethod
    def read(cls, study: Study) -> Self:
        path, problem = study.settings.output / _MEMORY, study.problem
        try:
            stored = json.loads(path.read_text("utf-8")) if path.is_file() else {}
        except ValueError as error:
            raise StudyError(f"{path} is damaged. Delete it, and ask again.") from error
        told = {record.number for record in study.records()}
        designs = {
            int(number): design
            for number, design in stored.get("designs", {}).items()
            if int(number) not in told and design.keys() == set(problem.names)
        }
        return cls(study, designs, max([stored.get("highest", 0), *told]))

    @property
    def path(self) -> Path:
        return self.study.settings.output / PENDING

    @property
    def number_heading(self) -> str:
        heading, problem = "evaluation", self.study.problem
        while heading in (*problem.names, *problem.output_names):
            heading += "_"
        return heading

    def add(self, designs: Iterable[Any], told: Iterable[Any] = ()) -> None:
        """Give numbers to the designs that, once rounded, are neither pending nor told."""
        variables = self.study.problem.variables
        taken = {encode_design(variables.values(x)) for x in [*told, *self.designs.values()]}
        for design in map(variables.values, designs):
            rounded = {name: _rounded(variables.declared[name], x) for name, x in design.items()}
            if (text := encode_design(rounded)) not in taken:
                taken.add(text)
                self.highest += 1
                self.designs[self.highest] = rounded

    def remember(self) -> None:
        folder = self.study.settings.output
        folder.mkdir(parents=True, exist_ok=True)
        partial = folder / f"{_MEMORY}.partial"
        partial.write_text(to_json({"highest": self.highest, "designs": self.designs}), "utf-8")
        partial.replace(folder / _MEMORY)

    def write(self) -> str:
        """Write the table with empty outputs, and return what to tell the user."""
        self.refuse_untold_results()
        self.remember()
        problem = self.study.problem
        table = pd.DataFrame(list(self.designs.values()), list(self.designs), problem.names)
        table[problem.output_names] = ""
        write_table(table.rename_axis(self.number_heading), self.path)
        command = shlex.join(["pymoo-hybrid", "tell", str(self.study.path), str(self.path)])
        return (
            f"{self.path} holds {counted(len(table), 'design')}. Fill in "
            f"{', '.join(problem.output_names)}, and then run: {command}"
        )

    def refuse_untold_results(self) -> None:
        """Writing the table anew must not wipe out what the user has typed into it."""
        if not self.path.is_file() or not self.designs:
            return
        try:
            table = read_table(self.path, mixed=True)
            waiting = table[table[self.number_heading].isin(self.designs)]
            is_blank = waiting.filter(self.study.problem.output_names).isna().all(axis=None)
        except (TableError, KeyError):
            is_blank = False
        if not is_blank:
            raise StudyError(
                f"{self.path} has been edited, and not all of it was told. Tell it, or rename it "
                "to keep what it holds."
            )


def _rounded(variable: Any, value: Any) -> Any:
    if not isinstance(variable, Real) or value in variable.bounds:
        return value
    size = min(variable.bounds[1] - variable.bounds[0], abs(value) or np.inf)
    return float(
        np.clip(round(value, _DIGITS - 1 - math.floor(math.log10(size))), *variable.bounds)
    )

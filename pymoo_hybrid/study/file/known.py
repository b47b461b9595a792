"""Tables of designs that a study names: earlier results, with their variables and outputs."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...tables import column
from ...tables.headings import places_of
from .document import Section
from .measured import table_at
from .variables import StudyVariables, number_in

_MOST_FAULTS = 10
_INTERFACE = re.compile(r"%?interface\d*")


@dataclass(frozen=True)
class Known:
    """Each good row's variables and outputs by name, and a sentence on each of the others."""

    path: Path
    rows: list[tuple[dict[str, Any], dict[str, Any]]]
    faults: list[str]

    def warnings(self) -> list[str]:
        more = len(self.faults) - _MOST_FAULTS
        lines = self.faults[:_MOST_FAULTS] + [f"So are {more:,} more rows."] * (more > 0)
        return [f"{self.path.name}: {line}" for line in lines]


def read_known(
    run: Section, variables: StudyVariables, outputs: list[str], units: Mapping[str, str]
) -> Known:
    """`known` is a file, or a table of `file`, `table` and the `columns` that have other names."""
    entry, key = run, "known"
    options = headings = Section({}, run.file, run.text)
    if isinstance(run.get(key, str, dict), dict):
        entry, key = run.section(key), "file"
        entry.allow("file", "table", "columns")
        options, headings = entry.section("table"), entry.section("columns")
        headings.allow(*variables.names, *outputs)
    frame = table_at(entry, key, replace(options, values={"mixed": True} | options.values))
    wanted = {name: headings.get(name, str, default=name) for name in [*variables.names, *outputs]}
    with entry.blamed(key):
        _refuse_several_models(frame)
        cells = columns_of(frame, wanted, units, {})
    rows, faults, first_rows = [], [], dict[Any, int]()
    for number, row in enumerate(cells.to_dict("records"), 1):
        try:
            design = variables.read_cells(row)
            given = {name: finite_number(row[name], name) for name in outputs}
            if (first := first_rows.setdefault(tuple(design.values()), number)) != number:
                raise ValueError(f"it has the same design as row {first}")
        except ValueError as error:
            faults.append(f"Row {number} is left out: {error}.")
        else:
            rows.append((design, given))
    return Known(entry.path(key), rows, faults)


def columns_of(
    frame: pd.DataFrame,
    wanted: Mapping[str, str],
    units: Mapping[str, str],
    fixed: Mapping[str, Any],
) -> pd.DataFrame:
    """The columns with the wanted headings, by the study's names. A fixed variable needs none."""
    found: dict[str, Any] = {}
    takers: dict[Any, str] = {}
    for name, heading in wanted.items():
        if name in fixed and not places_of(heading, [str(one) for one in frame.columns]):
            found[name] = np.full(len(frame), fixed[name])
            continue
        cells = found[name] = column(frame, heading)
        if (other := takers.setdefault(cells.name, name)) != name:
            raise ValueError(f"The column {cells.name!r} would serve both {other!r} and {name!r}.")
        unit = frame.attrs["units"].get(cells.name)
        if unit and units.get(name) and unit != units[name]:
            raise ValueError(
                f"The column {cells.name!r} is in {unit}, but {name!r} has another unit, "
                f"{units[name]}. Convert it or, if they are the same, write them alike."
            )
    return pd.DataFrame(found, index=frame.index)


def _refuse_several_models(frame: pd.DataFrame) -> None:
    """Dakota lists the evaluations of a surrogate with those of the model."""
    for heading in frame.columns:
        if _INTERFACE.fullmatch(str(heading)) and frame[heading].nunique() > 1:
            names = ", ".join(map(str, frame[heading].unique()))
            raise ValueError(f"It has the results of several interfaces ({names}). Keep one's.")


def finite_number(cell: Any, name: str) -> np.float64:
    if not math.isfinite(value := number_in(cell, name)):
        raise ValueError(f"{name} is {value}")
    return np.float64(value)

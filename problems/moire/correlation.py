"""The tables that image-correlation programs export."""

import csv
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._shared.checks import check_file
from .._shared.text import read_text, spaced_cells, to_number
from .._shared.types import Floats

_GAPS = {"", "-", "--", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "<na>"}
_UNIT = re.compile(r"\s*[(\[]([^)\]]*)[)\]]$")

Row = tuple[str, Sequence[str]]  # where it is, and its cells


def read_correlation(
    table: str | os.PathLike[str] | pd.DataFrame,
    *,
    columns: Sequence[str] = ("X", "Y", "U", "V", "W"),
    deformed: bool = False,
) -> tuple[Floats, Floats]:
    """Undeformed points, (n, 2), and their displacements, (n, 3), without the rows with gaps.

    Parameters
    ----------
    table : a text file of up to 256 MB, or a data frame.
    columns : the headings of x, y, u, v and w. Their case and a unit in brackets may differ.
    deformed : whether x and y are where the points moved to, not where they began.
    """
    if isinstance(columns, str) or len(set(columns)) != 5:
        raise ValueError(f"columns must be the five headings of x, y, u, v and w, not {columns!r}.")
    rows = _frame_rows(table) if isinstance(table, pd.DataFrame) else _file_rows(table, columns)
    _, headings = next(rows)
    places = [_place(headings, column) for column in columns]
    units = {found[1].strip() for i in places if (found := _UNIT.search(headings[i]))}
    if len(units) > 1:
        raise ValueError(f"The columns {[headings[i] for i in places]} are in different units.")

    values = np.array([_numbers(row, headings, places) for row in rows]).reshape(-1, 5)
    values = values[np.isfinite(values).all(axis=1)]
    if not len(values):
        raise ValueError(f"No row of the table has all of {list(columns)}.")
    points, displacements = values[:, :2], values[:, 2:]
    return points - displacements[:, :2] if deformed else points, displacements


def _frame_rows(frame: pd.DataFrame) -> Iterator[Row]:
    yield "The headings", [str(heading).strip() for heading in frame.columns]
    for label, *cells in frame.itertuples():
        yield f"Row {label}", [str(cell).strip() for cell in cells]


def _file_rows(path: Any, columns: Sequence[str]) -> Iterator[Row]:
    """The headings, wherever they stand below a title, and then the rows."""
    check_file(path)
    try:
        lines = read_text(Path(path)).rstrip("\x1a").split("\n")
    except ValueError as error:
        raise ValueError(f"{path} cannot be read: {error}.") from None
    layouts = [
        (start, separator, _split(line.lstrip("#%"), separator))
        for start, line in enumerate(islice(lines, 100))
        for separator in ",;\t| "
    ]
    start, separator, headings = max(
        layouts, key=lambda layout: sum(bool(_matches(layout[2], name)) for name in columns)
    )
    yield "The headings", headings
    for number, line in enumerate(lines[start + 1 :], start + 2):
        if line == lines[start] or line.lstrip().startswith(("# ", "%")):
            continue
        cells = _split(line if separator == "," else line.replace(",", "."), separator)
        # Between spaces, a missing cell would move the others into the wrong columns.
        short = separator == " " and len(cells) < len(headings)
        if any(cells[len(headings) :]) or (short and cells):
            raise ValueError(
                f"Line {number} of {path} has {len(cells)} cells under {len(headings)} headings."
            )
        yield f"Line {number} of {path}", cells


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return spaced_cells(line)
    try:
        cells: Iterable[str] = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        cells = [line]
    return [cell.strip() for cell in cells]


def _matches(headings: Sequence[str], column: str) -> list[int]:
    """Case decides first, since programs write X in millimetres beside x in pixels."""
    names = [(heading, _UNIT.sub("", heading)) for heading in headings]
    return [i for i, own in enumerate(names) if column in own] or [
        i for i, own in enumerate(names) if column.casefold() in map(str.casefold, own)
    ]


def _place(headings: Sequence[str], column: str) -> int:
    if len(found := _matches(headings, column)) != 1:
        raise ValueError(
            f"The table needs one column {column!r}, but has {len(found)} among "
            f"{[heading[:30] for heading in headings[:30]]}. Name the five with columns=."
        )
    return found[0]


def _numbers(row: Row, headings: Sequence[str], places: Sequence[int]) -> list[float]:
    where, cells = row
    numbers = []
    for place in places:
        cell = cells[place].replace("\N{MINUS SIGN}", "-") if place < len(cells) else ""
        try:
            numbers.append(np.nan if cell.casefold() in _GAPS else to_number(cell))
        except ValueError as error:
            raise ValueError(f"{where}, column {headings[place]!r}: {error}.") from None
    return numbers

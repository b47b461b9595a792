"""From a file to a data frame."""

import os
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from .cells import COMMENT_MARKS, Row, unguard
from .columns import Column, find_decimal
from .errors import TableError
from .files import MAX_CELLS, decode, load, refuse_past
from .headings import column, unit_in
from .layout import Layout, find_layout, refuse_labels_as_comments
from .splitting import SPACES, split

_ZIP = b"PK\x03\x04"


def read_table(
    path: str | os.PathLike[str],
    *,
    sheet: str | int | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    comment: str | None = None,
    first_line: int = 1,
    last_line: int | None = None,
    text: Sequence[str | int] = (),
) -> pd.DataFrame:
    """Read a table from a CSV, TSV, spaced or .xlsx file, working out how it was written.

    The options are for files that can be read in two ways; the error then names the one to pass.

    Parameters
    ----------
    sheet : the name of a workbook's sheet, or its place counted from 0.
    delimiter : the character between cells. A space stands for any run of spaces and tabs.
    decimal : "." or ",". The other may then part thousands.
    encoding : the name of the file's encoding, if it is not UTF-8, UTF-16 or Windows-1252.
    header : whether the first row holds the headings. Without any, columns are numbered from 0.
    comment : what begins a comment line, or "" if nothing does.
    first_line, last_line : the part of the file to read, counted from 1, both included.
    text : columns to keep as text, though they look like numbers.

    Returns
    -------
    The table. Its `attrs["units"]` maps headings to units, and its `attrs["notes"]` lists the
    titles, comments and footers.

    Raises
    ------
    TableError : with the file, the line and the cause.
    """
    try:
        _check_options(delimiter, decimal, header, first_line, last_line)
        span = slice(first_line - 1, last_line)
        marks = COMMENT_MARKS if comment is None else (comment,) if comment else ()
        content = load(Path(path).expanduser())
        if content.startswith(_ZIP):
            from .workbook import read_sheet  # openpyxl is slow to import

            rows, delimiter = read_sheet(content, sheet, span), None
        else:
            rows, delimiter = split(
                decode(content, encoding), span, delimiter=delimiter, decimal=decimal, marks=marks
            )
        layout, comments = find_layout(rows, header=header, marks=marks, spaced=delimiter == SPACES)
        if comment is None:
            refuse_labels_as_comments(layout.body, comments)
        layout.notes += comments
        return _frame(layout, delimiter, decimal, [text] if isinstance(text, str) else text)
    except TableError as error:
        place = f"{path}, line {error.line}" if error.line else path
        raise TableError(f"{place}: {error}", line=error.line) from error.__cause__


def _check_options(
    delimiter: object, decimal: object, header: object, first_line: object, last_line: object
) -> None:
    is_character = isinstance(delimiter, str) and len(delimiter) == 1 and delimiter not in '"\r\n'
    if delimiter is not None and not is_character:
        raise TableError(f"delimiter must be one character, not {delimiter!r}.")
    if decimal not in (None, ".", ","):
        raise TableError(f"decimal must be '.' or ',', not {decimal!r}.")
    if not isinstance(header, bool | None):
        raise TableError(f"header must be True or False, not {header!r}. See also first_line.")
    if not isinstance(first_line, int) or first_line < 1:
        raise TableError(f"first_line must be a whole number from 1, not {first_line!r}.")
    if last_line is not None and (not isinstance(last_line, int) or last_line < first_line):
        raise TableError(f"last_line must be a whole number from {first_line}, not {last_line!r}.")


def _frame(
    layout: Layout, delimiter: str | None, decimal: str | None, text: Sequence[str | int]
) -> pd.DataFrame:
    cells = _cells_by_column(layout, delimiter)
    names = _names(layout.headings, cells)
    named = pd.DataFrame(columns=list(names.values()))
    as_text = {column(named, name).name for name in text}
    lines = [row.line for row in layout.body]
    columns = [Column(name, cells[i], lines, as_text=name in as_text) for i, name in names.items()]
    decimal = decimal or find_decimal(columns, delimiter)
    frame = pd.DataFrame({each.name: each.values(decimal) for each in columns})
    if layout.headings is None:
        frame.columns = pd.RangeIndex(len(columns))
    stated = dict(enumerate(layout.units.cells if layout.units else []))
    units = {
        name: stated.get(i, "").strip("()[]") or unit_in(str(name)) for i, name in names.items()
    }
    frame.attrs["units"] = {name: unit for name, unit in units.items() if unit}
    frame.attrs["notes"] = [" ".join(filter(None, row.cells)) for row in sorted(layout.notes)]
    return frame


def _cells_by_column(layout: Layout, delimiter: str | None) -> list[Sequence[str]]:
    model = layout.headings or layout.body[0]
    if layout.headings is None and delimiter != SPACES:
        model = max(layout.body[:3], key=lambda row: len(row.cells))
    width = len(model.cells)
    refuse_past(MAX_CELLS, width * len(layout.body), "cells")
    for line, cells in layout.body:
        if len(cells) == width:
            continue
        if any(cells[width:]) or delimiter == SPACES:
            raise TableError(
                f"There are {len(cells)} cells, but line {model.line} has {width}. Mend the row, "
                "quoting any cell that holds the delimiter. If the line is not part of the table, "
                "pass first_line or last_line.",
                line=line,
            )
        cells[:] = (cells + [""] * width)[:width]
    return [[row.cells[i] for row in layout.body] for i in range(width)]


def _names(headings: Row | None, cells: list[Sequence[str]]) -> dict[int, str | int]:
    """The name of each column that has a heading or any content, by its place."""
    if headings is None:
        return {place: name for name, place in enumerate(i for i, x in enumerate(cells) if any(x))}
    places: dict[str | int, int] = {}
    for place, heading in enumerate(headings.cells):
        if not heading and not any(cells[place]):
            continue
        name = unguard(heading) or f"Unnamed: {place}"
        if name in places:
            raise TableError(
                f"The heading {name!r} stands over columns {places[name] + 1} and {place + 1}. "
                f"Rename one, or pass first_line={headings.line + 1} and header=False to number "
                "the columns.",
                line=headings.line,
            )
        places[name] = place
    return {place: name for name, place in places.items()}

"""From an .xlsx workbook to rows of cells."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

import openpyxl

from .cells import Row, Stored, is_number
from .errors import TableError
from .files import MAX_CELLS, MAX_LINES, MAX_UNPACKED_BYTES, refuse_past

_GLANCE = 100  # rows that tell whether a sheet holds a table


def read_sheet(content: bytes, sheet: str | int | None, span: slice) -> list[Row]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # zipfile never unpacks more than the size that an entry declares.
            size = sum(entry.file_size for entry in archive.infolist())
        refuse_past(MAX_UNPACKED_BYTES, size, "bytes once unpacked")
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # about styles
            return _read(content, sheet, span)
    except TableError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise TableError(
            f"The file is damaged, or is not an .xlsx workbook ({error}). "
            "Save the table as CSV or .xlsx."
        ) from error


def _read(content: bytes, sheet: str | int | None, span: slice) -> list[Row]:
    chosen = _choose(_open(content, results=False).worksheets, sheet)
    rows: dict[int, list[str]] = {}
    formulas: dict[int, list[int]] = {}
    for line, cells in _lines(chosen, span):
        rows[line] = [_text(cell.value) for cell in cells]
        if places := [index for index, cell in enumerate(cells) if cell.data_type == "f"]:
            formulas[line] = places
    if formulas:
        for line, cells in _lines(_open(content, results=True)[chosen.title], span):
            for index in formulas.get(line, []):
                rows[line][index] = _result(cells[index])
    width = max(map(len, rows.values()), default=0)
    refuse_past(MAX_CELLS, width * len(rows), "cells")
    return [Row(line, cells + [""] * (width - len(cells))) for line, cells in rows.items()]


def _open(content: bytes, *, results: bool) -> Any:
    file = io.BytesIO(content)
    return openpyxl.load_workbook(file, read_only=True, data_only=results, keep_links=False)


def _lines(sheet: Any, span: slice) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # many programs state them wrongly
    count = 0
    for line, cells in islice(enumerate(sheet.iter_rows(), start=1), span.start, span.stop):
        count += len(cells)
        refuse_past(MAX_CELLS, count, "cells")
        refuse_past(MAX_LINES, line, "lines")
        if cells:
            yield line, cells


def _choose(sheets: list[Any], wanted: str | int | None) -> Any:
    if wanted is None:
        visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
        filled = [sheet for sheet in visible if _holds_a_table(sheet)] or visible
        if len(filled) == 1:
            return filled[0]
        names = [sheet.title for sheet in filled or sheets]
        raise TableError(f"The workbook has the sheets {names}. Choose, as in sheet={names[0]!r}.")
    for place, sheet in enumerate(sheets):
        if wanted == place or str(wanted).strip().casefold() == sheet.title.strip().casefold():
            return sheet
    raise TableError(f"There is no sheet {wanted!r} among {[sheet.title for sheet in sheets]}.")


def _holds_a_table(sheet: Any) -> bool:
    rows = [
        [_text(cell.value) for cell in cells if cell.value is not None]
        for _, cells in _lines(sheet, slice(0, _GLANCE))
    ]
    return sum(len(cells) > 1 or any(map(is_number, cells)) for cells in rows) > 1


def _result(cell: Any) -> str:
    if cell.value is None and cell.data_type != "str":  # "str" marks a result of empty text
        raise TableError(
            f"The formula in {cell.coordinate} has no stored result. Open the workbook in a "
            "spreadsheet program and save it.",
            line=cell.row,
        )
    return _text(cell.value)


def _text(value: object) -> str:
    if type(value) in (int, float):
        return Stored(value)
    return "" if value is None else str(value).strip()

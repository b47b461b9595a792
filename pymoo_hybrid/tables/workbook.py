"""From a workbook to rows of cells."""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

import openpyxl
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from .cells import Stored, is_number
from .errors import TableError
from .files import MAX_CELLS, MAX_LINES, MAX_UNPACKED_BYTES, refuse_past

Rows = list[list[str]]

_GLANCE = 100  # rows that tell whether a sheet holds a table


def read_sheet(content: bytes, sheet: str | int | None, span: slice) -> Rows:
    """The rows in `span`, all of one width."""
    try:
        # Only openpyxl tells a formula without a result from an empty cell.
        read = _read_xlsx if _is_xlsx(content) else _read_other
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # about styles
            rows = read(content, sheet, span)
    except (TableError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # whatever the parsers raise, and a panic in calamine's
        raise TableError(
            "The file is damaged, has a password, or is no .xlsx, .xls or .ods workbook "
            f"({error}). Save the table as CSV or .xlsx."
        ) from error
    width = max(map(len, rows), default=0)
    refuse_past(MAX_CELLS, width * len(rows), "cells")
    return [cells + [""] * (width - len(cells)) for cells in rows]


def _is_xlsx(content: bytes) -> bool:
    if not content.startswith(b"PK"):
        return False
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        # zipfile never unpacks more than the size that an entry declares.
        size = sum(entry.file_size for entry in archive.infolist())
        refuse_past(MAX_UNPACKED_BYTES, size, "bytes once unpacked")
        return "content.xml" not in archive.namelist()


def _read_other(content: bytes, sheet: str | int | None, span: slice) -> Rows:
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def rows(name: str, span: slice) -> Rows:
        found = book.get_sheet_by_name(name)
        last_row, last_column = found.end or (0, 0)
        refuse_past(MAX_CELLS, last_row * last_column, "cells")
        values = found.to_python(skip_empty_area=False, nrows=span.stop)[span]
        return [[_text(_whole_if_so(value)) for value in row] for row in values]

    sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    is_visible = {each.name: each.visible == SheetVisibleEnum.Visible for each in sheets}
    return rows(_choose(is_visible, sheet, lambda name: rows(name, slice(0, _GLANCE))), span)


def _whole_if_so(value: object) -> object:
    """These formats store every number as a float."""
    is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 2**53
    return int(value) if is_whole else value  # type: ignore[call-overload]


def _read_xlsx(content: bytes, sheet: str | int | None, span: slice) -> Rows:
    book = _open(content, results=False)

    def glance(name: str) -> Rows:
        found = _lines(book[name], slice(0, _GLANCE))
        return [[_text(cell.value) for cell in cells] for _, cells in found]

    is_visible = {each.title: each.sheet_state == "visible" for each in book.worksheets}
    chosen = book[_choose(is_visible, sheet, glance)]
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
    return list(rows.values())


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
        yield line, cells


def _choose(
    is_visible: dict[str, bool], wanted: str | int | None, glance: Callable[[str], Rows]
) -> str:
    """The name of the sheet that is wanted, or else of the only visible one with a table."""
    if wanted is None:
        visible = [name for name in is_visible if is_visible[name]]
        filled = [name for name in visible if _holds_a_table(glance(name))] or visible
        if len(filled) == 1:
            return filled[0]
        names = filled or list(is_visible)
        raise TableError(f"The workbook has the sheets {names}. Choose, as in sheet={names[0]!r}.")
    for place, name in enumerate(is_visible):
        if wanted == place or str(wanted).strip().casefold() == name.strip().casefold():
            return name
    raise TableError(f"There is no sheet {wanted!r} among {list(is_visible)}.")


def _holds_a_table(rows: Rows) -> bool:
    return sum(sum(map(bool, cells)) > 1 or any(map(is_number, cells)) for cells in rows) > 1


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

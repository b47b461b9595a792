"""Splitting columns that only spaces keep apart."""

import re
from collections import Counter
from collections.abc import Sequence

from .cells import Row, is_comment, is_number
from .files import MAX_CELLS, refuse_past

_Span = tuple[int, int]

_CELL = re.compile(r'"(?:[^"]|"")*"|[(\[][^()\[\]]*[)\]](?!\S)|\S+(?: [(\[][^()\[\]]*[)\]])?')
_THOUSANDS_GAP = re.compile(r"(?<=\d)[\xa0\u202f\u2009](?=\d{3}(?!\d))")
_NEEDS_CARE = re.compile(r'["(\[#]')
_WIDE_GAP = re.compile(r"\s{2,}|\t")
_SAMPLE_LINES = 300


def split_spaced(lines: Sequence[str], first: int, marks: tuple[str, ...]) -> list[Row]:
    rows = []
    count = 0
    for number, line in enumerate(lines, start=first):
        rows.append(Row(number, _cells(line, marks)))
        count += len(rows[-1].cells)
        refuse_past(MAX_CELLS, count, "cells")
    numeric = [row for row in rows[:_SAMPLE_LINES] if any(map(is_number, row.cells[:20]))]
    widths = Counter(len(row.cells) for row in numeric if not is_comment(row.cells[0], marks))
    if widths:
        _mend(rows, lines, _width(widths, [lines[row.line - first] for row in numeric]), marks)
    return rows


def _cells(line: str, marks: tuple[str, ...]) -> list[str]:
    if not line.isascii() and " " in line:
        line = _THOUSANDS_GAP.sub("'", line)
    if not _NEEDS_CARE.search(line):
        return line.split()
    cells = _CELL.findall(line)
    if "#" in marks and "#" in cells[1:] and cells[0] != "#":
        cells = cells[: cells.index("#")]
    return [x[1:-1].replace('""', '"').strip() if x[0] == x[-1] == '"' else x for x in cells]


def _width(widths: Counter[int], lines: Sequence[str]) -> int:
    """The commonest width, unless wide gaps part every line alike and only names hold spaces."""
    parted = [_WIDE_GAP.split(line.strip()) for line in lines]
    if len({len(cells) for cells in parted}) == 1 and len(parted[0]) > 1:
        return next((len(cells) for cells in parted if not _holds_numbers(cells)), max(widths))
    return max(widths, key=lambda width: (widths[width], width))


def _holds_numbers(cells: Sequence[str]) -> bool:
    """Whether any cell is several numbers, which a narrow gap failed to part."""
    return any(" " in cell and all(map(is_number, cell.split())) for cell in cells)


def _mend(rows: list[Row], lines: Sequence[str], width: int, marks: tuple[str, ...]) -> None:
    """Bring rows to the table's width where names hold spaces, or aligned cells are empty."""
    spans = None
    for (_, cells), line in zip(rows, lines, strict=True):
        if len(cells) == width or not cells:
            continue
        parted = _WIDE_GAP.split(line.strip().lstrip("#%").strip())
        if is_comment(cells[0], marks):
            if len(parted) == width:
                cells[:] = ["#", *parted]
        elif len(cells) == width + 1 and cells[0].endswith(":") and not is_number(cells[-1]):
            del cells[0]
        elif len(cells) > width and len(parted) == width and not _holds_numbers(parted):
            cells[:] = parted
        elif len(cells) < width:
            spans = _column_spans(rows, lines, width) if spans is None else spans
            cells[:] = _by_position(line, spans) or cells


def _column_spans(rows: Sequence[Row], lines: Sequence[str], width: int) -> list[_Span]:
    """Where each column lies in the lines, or nothing if the columns are not aligned."""
    full = [
        [match.span() for match in _CELL.finditer(line)]
        for row, line in zip(rows[:_SAMPLE_LINES], lines, strict=False)
        if len(row.cells) == width and any(map(is_number, row.cells)) and "  " in line
    ]
    columns = zip(*(spans for spans in full if len(spans) == width), strict=True)
    spans = [(min(x for x, _ in column), max(x for _, x in column)) for column in columns]
    return spans if all(spans[i][1] < spans[i + 1][0] for i in range(len(spans) - 1)) else []


def _by_position(line: str, spans: Sequence[_Span]) -> list[str] | None:
    cells = [""] * len(spans)
    for match in _CELL.finditer(line):
        under = [i for i, (x, y) in enumerate(spans) if x < match.end() and match.start() < y]
        if len(under) != 1 or cells[under[0]]:
            return None
        cells[under[0]] = match[0]
    return cells

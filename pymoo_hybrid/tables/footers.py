"""Telling totals and closing remarks from the last rows of data."""

import math
import re

from .cells import TOTAL, Row, is_missing, is_number, number
from .shape import Shape, filled_cells, has_number, is_prose

_SUMMARY = re.compile(
    r"(grand )?(totals?|sum|summe|mean|average|avg|min|max|minimum|maximum|median|std|count|end)\b",
    re.IGNORECASE,
)


def cut_footer(body: list[Row], shape: Shape) -> list[Row]:
    """Remove, and return, the closing rows that are plainly not data."""
    start = len(body)
    while start > 1 and (_may_be_footer(body[start - 1], shape) or _is_total(body, start - 1)):
        start -= 1
    for place in range(start, len(body)):
        row = body[place]
        first = filled_cells(row)[0]
        is_set_apart = row.line > body[place - 1].line + 1
        is_remark = (
            len(row.cells) != shape.width
            if shape.spaced
            else is_prose(first) and not has_number(row)
        )
        is_alone = len(filled_cells(row)) == 1 < shape.width
        if is_set_apart or _SUMMARY.match(first) or is_alone or (is_remark and shape.width > 1):
            footer = body[place:]
            del body[place:]
            return footer
    return []


def _is_total(body: list[Row], place: int) -> bool:
    """Whether a row among labelled ones is called a total, and does add up those above it."""
    cells = body[place].cells
    if place < 2 or not TOTAL.fullmatch(cells[0]):
        return False

    def adds_up(index: int, mark: str) -> bool:
        above = (row.cells[index] for row in body[:place] if index < len(row.cells))
        total = sum(number(cell, mark) or 0 for cell in above)
        return math.isclose(total, number(cells[index], mark) or 0, rel_tol=1e-3, abs_tol=1e-9)

    places = [index for index, cell in enumerate(cells) if is_number(cell)]
    return bool(places) and any(all(adds_up(i, mark) for i in places) for mark in ".,")


def _may_be_footer(row: Row, shape: Shape) -> bool:
    filled = filled_cells(row)
    if is_number(filled[0]) or is_missing(filled[0]) or filled[0].startswith("'"):
        return False
    if len(row.cells) == 1 < shape.width and is_prose(filled[0]):
        return True
    is_full = len(filled) == shape.width
    if is_full and not _SUMMARY.match(filled[0]) and (shape.may_be_labels or has_number(row)):
        return False
    return shape.text_among_numbers(row)

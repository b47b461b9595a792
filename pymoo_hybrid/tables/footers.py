"""Telling totals and closing remarks from the last rows of data."""

import math
import re

from .cells import TOTAL, is_number, number
from .table import Table

SUMMARY = re.compile(
    r"(grand )?(totals?|sum|summe|mean|average|avg|min|max|minimum|maximum|median|std|count|end)\b",
    re.IGNORECASE,
)
TALLY = re.compile(r"\s*\d+ [^\W\d]{2,}s\b")  # such as "12 iterations"


def cut_total(table: Table) -> None:
    """Drop a last row among labelled ones that is called a total, and does add up the others."""
    last = table.row(table.rows[-1])
    if len(table.rows) < 3 or not TOTAL.fullmatch(last.first):
        return
    above = [table.row(at).cells for at in table.rows[:-1]]

    def adds_up(place: int, mark: str) -> bool:
        total = sum(number(cells[place], mark) or 0 for cells in above if place < len(cells))
        return math.isclose(total, number(last.cells[place], mark) or 0, rel_tol=1e-3, abs_tol=1e-9)

    places = [place for place, cell in enumerate(last.cells) if is_number(cell)]
    if places and any(all(adds_up(place, mark) for place in places) for mark in ".,"):
        table.rows.pop()

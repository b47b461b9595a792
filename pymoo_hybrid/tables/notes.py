"""The titles, comments and footers around a table."""

import re
from collections.abc import Sequence
from itertools import pairwise

from .cells import TEXT, is_number
from .lines import Row
from .standing import is_plainly_table
from .table import Table


def notes_of(tables: Sequence[Table], found: Sequence[Table], *, check_marks: bool) -> list[str]:
    """The text above and within each table, and that below the last as far as the next."""
    later = (x.start for x in found if x.start >= tables[-1].end and is_plainly_table(x))
    stops = [table.end for table in tables[:-1]] + [next(later, len(tables[0].lines))]
    notes = []
    for table, stop in zip(tables, stops, strict=True):
        for row in map(table.row, _other_lines(table, stop)):
            if check_marks:
                _refuse_label_as_comment(table, row)
            if row.cells not in (table.headings, table.units):
                notes.append(" ".join(row.filled))
    return notes


def _other_lines(table: Table, stop: int) -> list[int]:
    if table.is_unbroken:
        gaps = [(table.top - 1, table.rows[0]), (table.rows[-1], stop)]
    else:
        gaps = [(x, y) for x, y in pairwise([table.top - 1, *table.rows, stop]) if y - x > 1]
    others = (at for upper, lower in gaps for at in table.lines.written(upper + 1, lower))
    return [at for at in others if at not in table.head]


def _refuse_label_as_comment(table: Table, row: Row) -> None:
    """Refuse a line such as `#4,12.7` among rows that begin with a label."""
    fits = len(row.cells) == table.width and any(map(is_number, row.cells[1:]))
    if fits and table.kinds.startswith(TEXT) and re.match(r"[#%!]\w", row.cells[0]):
        raise table.error(
            f"{row.cells[0]!r} may be a label or begin a comment. Pass comment='' for a "
            f"label, or comment={row.cells[0][0]!r} for a comment.",
            row.at,
        )

"""Finding what parts the cells of a table. Each table of a file may have its own delimiter."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice

from .cells import GAP, NUMBER, TEXT, is_number, is_prose
from .errors import TableError
from .headings import without_brackets
from .lines import Lines, Row
from .splitting import DELIMITERS, ONE_COLUMN, SPACES, has_vector, phrases, split, words
from .table import SAMPLE_ROWS, Table

_MAY_HOLD_NUMBER = re.compile(r"\d|nan|inf|\*\*", re.IGNORECASE)
_STRAY_DELIMITER = re.compile(r"[\t;,|]| [-+]\d")
_AGREEMENT = 0.4  # the worth of a neighbour with as many cells; that of all numbers is 1


def table_from(lines: Lines, at: int, decimal: str | None) -> Table | None:
    """A table of this one row, split in the way that suits it best, if it has a number."""
    text = lines.texts[at]
    if not _MAY_HOLD_NUMBER.search(text):
        return None
    above, below = next(lines.above(at), None), next(lines.below(at), None)
    neighbours = [x for x in (above, below) if x is not None]
    width = _likely_width(text, [lines.texts[x] for x in neighbours])
    rows = {mark: lines.row(at, mark, width) for mark in _candidates(lines, at, neighbours)}
    rows = {mark: row for mark, row in rows.items() if NUMBER in row.kinds}
    if not rows:
        return None
    best = max(rows, key=lambda mark: _merit(lines, rows[mark], mark, neighbours))
    table = Table(lines, best, rows[best].kinds, [at])
    if (
        not lines.delimiter
        and best in (",", SPACES)
        and table.width > 1
        and is_number(text.strip())
    ):
        return _one_number_or_cells(table, above, decimal)
    return table


def delimiter_of_text(lines: Lines, rows: Sequence[int]) -> tuple[str, int]:
    """The delimiter and the width of a table in which no numbers show the columns."""
    sample = rows[:SAMPLE_ROWS]
    best, most = (lines.delimiter or ONE_COLUMN, 1), 0
    for mark in [lines.delimiter] if lines.delimiter else DELIMITERS:
        hint = len(phrases(lines.texts[sample[-1]]))
        widths = Counter(len(lines.cells(at, mark, hint)) for at in sample)
        width = max(widths, key=lambda width: (widths[width] * (width > 1), width))
        # Names hold spaces too, so these part cells only if they part every line alike.
        least = len(sample) if mark == SPACES and not lines.delimiter else len(sample) / 2
        if width > 1 and widths[width] >= least and widths[width] > most:
            best, most = (mark, width), widths[width]
    return best


def _candidates(lines: Lines, at: int, neighbours: list[int]) -> list[str]:
    text = lines.texts[at]
    if lines.delimiter:
        return [lines.delimiter]
    if has_vector(text):
        return [SPACES]
    found = [mark for mark in DELIMITERS[:-1] if mark in text]
    if len(split(text, SPACES)) > 1:
        found.append(SPACES)
    if found or len(neighbours) < 2:
        return found or [ONE_COLUMN]
    # A lone cell between headings and a full row is a row that stops short.
    for mark in DELIMITERS:
        above, below = (lines.row(x, mark) for x in neighbours)
        is_between = len(above.cells) == len(below.cells) > 1 and TEXT not in below.kinds
        if above.is_words and is_between and not is_number(lines.texts[below.at].strip()):
            return [mark]
    return [ONE_COLUMN]


def _likely_width(text: str, neighbours: list[str]) -> int:
    """The number of cells between spaces that the line above, or else below, leads us to expect."""
    count = len(phrases(text))
    for other in neighbours:
        if len(phrases(other)) == count > 1:
            return count
        if len(words(other)) == len(words(text)):
            return len(words(text))
    return 0


def _merit(lines: Lines, row: Row, delimiter: str, neighbours: list[int]) -> float:
    """The share of numbers, less that of badly parted cells, plus the neighbours' agreement."""
    texts = [cell for cell, kind in zip(row.cells, row.kinds, strict=True) if kind == TEXT]
    bare = (cell for cell in texts if f'"{cell}"' not in lines.texts[row.at])
    strays = sum(bool(_STRAY_DELIMITER.search(without_brackets(cell))) for cell in bare)
    share = (row.kinds.count(NUMBER) - strays) / len(row.kinds.replace(GAP, ""))
    width = len(row.cells)
    return share + _AGREEMENT * sum(
        len(lines.cells(x, delimiter, width)) == width for x in neighbours
    )


def _one_number_or_cells(table: Table, above: int | None, decimal: str | None) -> Table:
    """Settle a line such as `1,5` or `1 250` by the lines around it."""
    lines, (at,) = table.lines, table.rows
    one_column = Table(lines, ONE_COLUMN, NUMBER, [at])
    if table.delimiter == "," and decimal == ".":
        return table
    heading = [] if above is None else lines.cells(above, table.delimiter)
    nearest = next(lines.written(at - 1, -1, -1), at)
    if table.delimiter == "," and lines.is_comment(nearest):
        named = lines.texts[nearest].lstrip("".join(lines.marks) + " ")
        heading = heading if is_prose(named) or above == nearest - 1 else split(named, ",")
    rows = [lines.row(x, table.delimiter) for x in islice(lines.below(at), SAMPLE_ROWS)]
    rows = [row for row in rows if TEXT not in row.kinds]
    if len(heading) > 1 or not all(is_number(lines.texts[row.at].strip()) for row in rows):
        return table
    if table.delimiter == "," and decimal == ",":
        return one_column
    if not heading:
        return table
    is_named = table.delimiter == "," and len(without_brackets(heading[0]).split()) <= 1
    if is_named or any(len(row.cells) == 1 for row in rows):
        return one_column
    table.doubt = TableError(
        f"{lines.texts[at].strip()!r} may be one number or {table.width} cells. Pass "
        f"delimiter=';' for one number, or delimiter={table.delimiter!r} for cells.",
        line=lines.numbers[at],
    )
    return table

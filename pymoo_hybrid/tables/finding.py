"""Finding all the tables in a file.

Each line with a number that no table has taken begins one. It grows downwards while the lines fit
(`body`), takes its headings from above (`head`), and may turn out to be a further page of the last
(`pages`). Which of them are mere preambles and footers is judged afterwards (`standing`).
"""

import re

from .body import Body, are_labels, has_measurements
from .cells import TEXT, is_prose
from .delimiters import delimiter_of_text, table_from
from .footers import SUMMARY
from .head import MOST_LINES, find_head
from .lines import Lines
from .pages import attach
from .splitting import ONE_COLUMN, SPACES
from .standing import is_plainly_table
from .table import Table

_STATEMENT = re.compile(r"\s*[A-Za-z][^\t;\"|=]* = ")
_FEW_STATEMENTS = 50  # a file with more lines such as "residual = 0.1" is a log


def find_tables(lines: Lines, decimal: str | None = None, *, skim: bool = True) -> list[Table]:
    """Everything that may be a table, from the top down.

    With `skim`, the statements of a long log are passed over, unless the file has nothing better.
    """
    if skim and lines.count("=") > _FEW_STATEMENTS:
        statements = {at for at, text in enumerate(lines.texts) if _STATEMENT.match(text)}
        skipped = statements if len(statements) > _FEW_STATEMENTS else set()
        found = _tables_of_numbers(lines, decimal, skipped)
        if any(map(is_plainly_table, found)):
            return found
    found = _tables_of_numbers(lines, decimal, set())
    if any(map(is_plainly_table, found)):
        return found
    if not any(has_measurements(table.sample()) for table in found):
        text = _table_of_text(lines)
        if text and all(_outweighs(text, table) for table in found):
            return [*found, text]
    empty = _table_without_rows(lines, found[-1].end) if found else None
    return [empty] if empty else found


def _tables_of_numbers(lines: Lines, decimal: str | None, skipped: set[int]) -> list[Table]:
    found: list[Table] = []
    previous: Table | None = None  # the last that is more than some lines of text
    floor = 0  # no headings lie above this line
    at = next(lines.below(-1), None)
    while at is not None:
        if at not in skipped and (table := table_from(lines, at, decimal)):
            Body(table).grow()
            table.top = floor
            find_head(table)
            table.top = previous.end if previous else 0
            is_page = previous is not None and attach(table, previous)
            while found and found[-1].start >= (table.top if is_page else table.start):
                found.pop()  # it was part of these headings, or of the page break
            if not is_page:
                found.append(table)
                previous = table if _is_substantial(table) else previous
            at = table.rows[-1]
            floor = max(floor, at - MOST_LINES) if _may_be_headings(table) else table.end
        at = next(lines.below(at), None)
    return found


def _is_substantial(table: Table) -> bool:
    if is_plainly_table(table) or table.follows:
        return True
    if table.is_labelled or table.kinds.count(TEXT) > len(table.numeric):
        return bool(table.headings and len(table.rows) > 1)
    return bool(table.headings) or has_measurements(table.sample())


def _may_be_headings(table: Table) -> bool:
    """Whether it is one line of words and numbers, such as "time,10,20"."""
    is_data = table.headings is not None and has_measurements(table.sample())
    return len(table.rows) == 1 and TEXT in table.kinds and not is_data


def _outweighs(text: Table, table: Table) -> bool:
    """Whether a few whole numbers are only labels, or words, in a table of text."""
    if text.delimiter == ONE_COLUMN and table.width > 1:
        are_sentences = is_prose(text.row(text.start).first)
        if are_sentences or (table.headings and not table.is_spaced):
            return False
    own = {*table.head, *table.rows} if table.delimiter == text.delimiter else set()
    others = (text.row(at) for at in text.rows if at not in own)
    is_larger = len(text.rows) > len(table.rows)
    return is_larger and any(not SUMMARY.match(row.first) for row in others)


def _table_without_rows(lines: Lines, top: int) -> Table | None:
    """Headings that end the file, as when no step converged. What is above is their preamble."""
    at = next(lines.above(len(lines), top + 1), None)
    if at is None:
        return None
    delimiter, width = delimiter_of_text(lines, [at])
    row = lines.row(at, delimiter, width)
    is_underlined = (
        at + 1 < len(lines) and lines.is_rule(at + 1) and "  " in lines.texts[at].strip()
    )
    is_listed = delimiter != SPACES and width > 2 and not any(map(is_prose, row.cells))
    if row.is_words and width > 1 and (is_underlined or is_listed):
        return Table(lines, delimiter, TEXT * width, [], row.cells, head=[at])
    return None


def _table_of_text(lines: Lines) -> Table | None:
    """The whole file, below any title, as one table."""
    rows = list(lines.below(-1))
    if not rows:
        return None
    delimiter, width = delimiter_of_text(lines, rows)
    table = Table(lines, delimiter, TEXT * width, rows)
    sample = table.sample()
    most = max(len(row.filled) for row in sample)
    first = next(row for row in sample if len(row.filled) >= most - (not row.cells[0]))
    del rows[: rows.index(first.at)]
    while width > 1 and len(rows) > 1 and len(table.row(rows[-1]).cells) == 1:
        rows.pop()
    if first.is_words and not are_labels(first, sample):
        table.headings, table.head = first.cells, [rows.pop(0)]
    return table

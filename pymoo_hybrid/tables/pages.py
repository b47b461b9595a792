"""Telling the pages of one listing from blocks that only look alike."""

import re

from .cells import is_text, is_whole, number, wording_of
from .table import SAMPLE_ROWS, Table

_PAGE_NUMBER = re.compile(r"\bpage\W*\d+( of \d+)?|\(?\bcont(inued|'?d|\.)\)?|^1$", re.IGNORECASE)
_CLOCK = re.compile(r"\d:\d\d:\d\d")


def attach(table: Table, previous: Table) -> bool:
    """Relate a table to the one above it. Gives True if it was only a further page of that."""
    lines = table.lines
    if (table.delimiter, table.width) != (previous.delimiter, previous.width):
        return False
    if (table.is_labelled or previous.is_labelled) and table.kinds != previous.kinds:
        return False
    between = [x for x in lines.written(previous.end, table.rows[0]) if x not in table.head]
    if not (between or table.head):
        return False  # the rows above ended for a reason, such as a total
    if _keeps_headings(table, previous, between):
        table.headings, table.units, table.head = previous.headings, previous.units, []
        table.doubt = None
    if table.headings != previous.headings:
        return False
    if _counts_on(table, previous) and _says_nothing_new(previous, between):
        previous.page_breaks.append(range(previous.end, table.rows[0]))
        previous.rows += table.rows
        return True
    if all(map(lines.is_comment, between)):
        table.follows = previous
    return False


def _keeps_headings(table: Table, previous: Table, between: list[int]) -> bool:
    """Whether only a remark or a subtitle stands above the rows, so that old headings hold."""
    lines = table.lines
    if table.headings:  # a comment passes for headings only where the file writes them so
        is_plain = bool(previous.headings) and not all(map(lines.is_comment, previous.head))
        return is_plain and all(map(lines.is_comment, table.head + between))
    if all(map(lines.is_comment, between)):
        return not _is_footer(table, previous)
    last, earlier = (lines.texts[at].split()[:1] for at in (between[-1], previous.rows[0] - 1))
    is_subtitle = between == [table.rows[0] - 1] or last == earlier
    return is_subtitle and table.kinds == previous.kinds


def _is_footer(table: Table, previous: Table) -> bool:
    """Whether it is one line like "12 rows written", set off from rows that hold no words."""
    lines, (first, *others) = table.lines, table.rows
    if others or not table.is_spaced or not any(map(lines.is_blank, range(previous.end, first))):
        return False
    words, cells = table.cells(first)[1:], previous.cells(previous.rows[-1])
    is_prose = len(words) > 1 and all(word.isalpha() and is_text(word) for word in words)
    return is_prose and not any(map(is_text, cells))


def _counts_on(table: Table, previous: Table) -> bool:
    """Whether the first column goes on: with numbers that still rise, or with other labels."""
    new = table.row(table.rows[0]).first
    first, *old = (
        previous.row(at).first for at in previous.rows[:1] + previous.rows[-SAMPLE_ROWS:]
    )
    if table.width == 1 or len(old) < 2:
        return False
    if all(map(is_whole, [new, *old])) or table.is_labelled:
        return new not in (first, *old)
    before, last, now = (number(cell, ".") for cell in (*old[-2:], new))
    return before is not None and last is not None and now is not None and before < last < now


def _says_nothing_new(previous: Table, between: list[int]) -> bool:
    """Whether the lines repeat the first page's title, but for page numbers and a dated banner."""
    lines = previous.lines

    def plain(at: int) -> str:
        return " ".join(_PAGE_NUMBER.sub("", lines.texts[at].strip()).split())

    start = max(previous.top, previous.start - SAMPLE_ROWS)
    known = {"", *map(plain, lines.written(start, previous.start))}
    new = [text for text in map(plain, between) if text not in known]
    undated = [text for text in new if not _CLOCK.search(text)]
    if len(undated) == len(new):
        return not new
    wordings = set(map(wording_of, known))
    return plain(between[-1]) in known and not any(wording_of(x) in wordings for x in undated)

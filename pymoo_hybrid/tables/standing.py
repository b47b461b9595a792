"""Telling tables from the settings, counts and summaries that surround them."""

from collections.abc import Sequence

from .body import has_measurements
from .cells import NUMBER, TEXT, is_statement, wording_of
from .footers import SUMMARY
from .table import Table


def is_plainly_table(table: Table) -> bool:
    """Whether nothing else that the file holds could make a preamble or a footer of it."""
    if not table.numeric:
        return False
    if is_mostly_numbers(table):
        return len(table.rows) > 1 or (table.headings is not None and table.width > 1)
    if not table.headings or len(table.rows) < 2 or _is_remark(table):
        return False
    if not table.is_labelled or _is_series(table):
        return True
    return len(table.numeric) > 1 and not _is_within_list(table)


def is_mostly_numbers(table: Table) -> bool:
    return not table.is_labelled and table.kinds.count(NUMBER) > table.kinds.count(TEXT)


def best_of(found: Sequence[Table]) -> list[Table]:
    """Those that count as tables. The doubtful count only beside their like, or for lack of any."""
    sure = list(filter(is_plainly_table, found))
    if not sure:
        best = max(reversed(found), key=_weight, default=None)
        if best is None or _is_sentence(best):
            return list(found)
        sure = [best]
    known = set(sure)
    likes = {(table.kinds, tuple(table.headings or ())) for table in sure}
    longest = max(len(table.rows) for table in sure)

    def counts(table: Table) -> bool:
        if _is_remark(table):
            return False
        if (table.kinds, tuple(table.headings or ())) in likes or _is_result(table):
            return True
        if len(table.rows) > longest and _is_series(table) and not _is_sentence(table):
            return True
        # Names and values under headings are settings above a table, and results below it.
        return bool(table.headings) and len(table.rows) > 1 and table.start > sure[0].start

    return [table for table in found if table in known or counts(table)]


def _weight(table: Table) -> tuple[bool, bool, float]:
    """How much it is like a table: more so with more lines, and with more numbers in each."""
    is_text = not table.numeric  # which is found only where it is the largest
    size = (len(table.rows) + len(table.head)) * len(table.numeric) ** 2 / table.width
    is_count = _is_bare_row(table) and not (table.headings or has_measurements(table.sample()))
    return is_text, not _is_sentence(table), 0 if is_count else size


def _is_sentence(table: Table) -> bool:
    if _is_remark(table):
        return True
    if table.headings or not table.is_spaced or not table.numeric:
        return False
    is_caption = table.is_labelled and not (len(table.rows) > 1 or has_measurements(table.sample()))
    return is_caption or table.kinds.count(TEXT) > len(table.numeric)


def _is_bare_row(table: Table) -> bool:
    return len(table.rows) == 1 and is_mostly_numbers(table)


def _is_result(table: Table) -> bool:
    """Whether a single row of numbers stands under a title, as a solver prints a total."""
    if not _is_bare_row(table):
        return False
    lines, at = table.lines, table.rows[0]
    is_apart = lines.is_blank(at - 1) and (at + 1 == len(lines) or lines.is_blank(at + 1))
    has_title = next(lines.above(at, table.top), None) is not None
    return has_measurements(table.sample()) and (bool(table.headings) or (has_title and is_apart))


def _is_remark(table: Table) -> bool:
    """Whether it is made of lines such as "rate = 5", or sums up another table."""
    if not table.numeric:
        return False
    first = table.row(table.rows[0])
    names = [first.first, *(table.headings or [])[:1]]
    is_summary = table.is_labelled and table.top > 0 and any(map(SUMMARY.match, names))
    return is_summary or (table.is_spaced and is_statement(first.cells))


def _is_series(table: Table) -> bool:
    """Whether its labels are of one pattern, as dates are and names of settings are not."""
    labels = [wording_of(row.first) for row in table.sample()]
    return 2 * len(set(labels)) <= len(labels)


def _is_within_list(table: Table) -> bool:
    """Whether what passed for its headings is one more line in a list of settings."""
    at = table.start - 1
    if table.is_spaced or at < 0 or table.lines.is_comment(at):
        return False
    return len(table.row(at).filled) >= len(table.row(table.rows[0]).filled)

"""How far down a table's rows go.

A line that may be a damaged row stays in the table, where reading it fails with its line number.
Ending the table there would lose the rows below in silence.
"""

from collections import Counter
from itertools import islice, takewhile, zip_longest

from .cells import GAP, NUMBER, TEXT, is_measured, is_prose, is_spoilt, is_statement, wording_of
from .footers import SUMMARY, TALLY, cut_total
from .lines import Row, Sheet
from .splitting import words
from .table import SAMPLE_ROWS, Table

_STRIDE = 5000  # lines that are compared at once
_NEARBY = 5  # lines
_LONGEST_LABEL = 3  # a longer word between whole numbers is a heading


class Body:
    """Extends a table of one row, a line at a time."""

    def __init__(self, table: Table) -> None:
        self.table, self.lines = table, table.lines
        self.first = table.row(table.rows[0])
        self.above = [table.row(at) for at in islice(self.lines.above(self.first.at), _NEARBY)]
        self.is_under_comment = self.first.at > 0 and self.lines.is_comment(self.first.at - 1)
        nearest = next((row for row in self.above if row.kinds.strip(GAP)), None)
        self.is_headed = self.is_under_comment or (
            nearest is not None
            and nearest.is_words
            and len(nearest.filled) >= len(self.first.filled) - (not nearest.cells[0])
        )
        self._outlines: set[bytes] = set()

    def grow(self) -> None:
        table = self.table
        while row := self._after(table.rows[-1]):
            if self._shows_first_row_damaged(row):
                table.kinds = row.kinds
            elif not self._belongs(row):
                break
            table.rows.append(row.at)
            if GAP in table.kinds:
                pairs = zip(table.kinds, row.kinds.ljust(table.width, GAP), strict=False)
                table.kinds = "".join(new if old == GAP else old for old, new in pairs)
            if len(table.rows) > SAMPLE_ROWS and self._is_typical(row):
                self._take_lookalikes(row)
        self._settle_width()
        cut_total(table)

    def _after(self, at: int) -> Row | None:
        return next(map(self.table.row, self.lines.below(at)), None)

    def _take_lookalikes(self, row: Row) -> None:
        """Take, unsplit, the next lines that differ from known rows only in their digits."""
        if isinstance(self.lines, Sheet) or not (outlines := self.lines.outlines)[row.at].strip():
            return
        self._outlines.add(outlines[row.at])
        start = row.at + 1
        alike = takewhile(self._outlines.__contains__, outlines[start : start + _STRIDE])
        stop = start + len(list(alike))
        while self.lines.is_blank(stop - 1):
            stop -= 1
        self.table.rows.extend(range(start, stop))

    def _settle_width(self) -> None:
        """The first row may be the one that stops short, or is damaged."""
        sample = self.table.sample()
        widths = Counter(len(row.cells) for row in sample)
        if self.table.is_spaced:
            named = [len(words(self.lines.texts[x.at])) for x in self.above[:1] if x.is_words]
            is_named = named == [max(widths)]
            width = max(widths) if is_named else max(widths, key=lambda x: (widths[x], x))
        else:
            width = max(len(row.cells) for row in sample[:3])
        if width != self.table.width:
            self.table.kinds = next(row.kinds for row in sample if len(row.cells) == width)

    def _shows_first_row_damaged(self, row: Row) -> bool:
        """Whether the second row has as many cells as the headings, and the first has not."""
        if len(self.table.rows) > 1 or not self.above or not self.above[0].is_words:
            return False
        fits_better = len(row.cells) == len(self.above[0].cells) != self.table.width
        is_alike = NUMBER in row.kinds and row.is_labelled == self.first.is_labelled
        is_next = self.above[0].at + 2 == row.at
        return fits_better and is_alike and is_next and not is_statement(self.first.cells)

    def _belongs(self, row: Row) -> bool:
        if self._opens_commented_block(row) or self._ends_preamble(row):
            return False
        if self._is_typical(row):
            is_footer = SUMMARY.match(row.first) or TALLY.match(self.lines.texts[row.at])
            return not (is_footer and self._is_apart(row))
        if TEXT not in row.kinds:
            return self._numbers_belong(row)
        return self._words_belong(row) if row.is_words else self._mixture_belongs(row)

    def _is_typical(self, row: Row) -> bool:
        fits = len(row.cells) == self.table.width and NUMBER in row.kinds
        return fits and not has_text_among_numbers(self.table, row)

    def _is_apart(self, row: Row) -> bool:
        """Whether more blank lines stand above the row than between the others."""
        *before, last = self.table.rows[-2:]
        usual = self.lines.blanks_between(before[0], last) if before else 0
        return self.lines.blanks_between(last, row.at) > usual

    def _rows_resume(self, row: Row) -> bool:
        below = self._after(row.at)
        if below is None or below.is_labelled != self.first.is_labelled:
            return False
        return self._is_typical(below)

    def _opens_commented_block(self, row: Row) -> bool:
        """Whether a comment parts two blocks, and is not just a remark between two rows."""
        last = self.table.rows[-1]
        if not any(map(self.lines.is_comment, range(last + 1, row.at))):
            return False
        starts_again = row.first == self.first.first != self.table.row(last).first
        is_other = len(row.cells) != self.table.width and self.lines.is_comment(row.at - 1)
        return starts_again or self._is_apart(row) or (is_other and self.is_under_comment)

    def _ends_preamble(self, row: Row) -> bool:
        """Whether the labelled lines so far were settings or headings, and here the data begin."""
        table = self.table
        if not self.first.is_labelled:
            return False
        if table.is_spaced and is_statement(self.first.cells) != is_statement(row.cells):
            return True
        is_single = len(table.rows) == 1
        if is_single and self.lines.is_rule(self.first.at + 1) and not row.is_labelled:
            return True
        is_wordy = self.first.kinds.count(TEXT) > self.first.kinds.count(NUMBER)
        if is_single and is_wordy and not self.is_headed and self._is_set_off_as_title(row):
            return True
        differs = len(row.cells) != table.width
        if row.kinds.startswith(NUMBER):
            if self.is_headed:
                is_new = differs and (table.is_spaced or len(row.filled) > table.width)
                is_new = is_new and len(table.rows) < _NEARBY - 1 and not self._rows_resume(row)
                return is_new or is_statement(self.first.cells)
            is_new = differs or is_measured(row.first) or self._is_apart(row)
            return is_new or is_single or table.is_spaced
        return not (self.is_headed or self._is_typical(row) or self._rows_resume(row))

    def _is_set_off_as_title(self, second: Row) -> bool:
        """Whether more blank lines follow the first row than the second."""
        third = next(self.lines.below(second.at), None)
        blanks = self.lines.blanks_between
        return third is not None and blanks(self.first.at, second.at) > blanks(second.at, third)

    def _numbers_belong(self, row: Row) -> bool:
        """A row of numbers and gaps, but not of the usual width."""
        if self._rows_resume(row):
            return True
        if self.lines.texts[row.at].rstrip() == "1" and self.lines.texts[self.first.at][0] == " ":
            return False  # Fortran's mark for a new page
        if NUMBER not in row.kinds and row.first.startswith("*") and len(row.filled) == 1:
            return self.table.width == 1 and not self._is_apart(row)  # an overflow, or a rule
        if not self._is_apart(row):
            return True
        below = self._after(row.at)
        stops_short = not self.table.is_spaced and 1 < len(row.cells) <= self.table.width
        return stops_short and not (below and below.kinds == row.kinds)

    def _words_belong(self, row: Row) -> bool:
        """A row without any number."""
        table = self.table
        if not (table.is_spaced or has_text_among_numbers(table, row)):  # labels, and gaps
            following = self._after(row.at)
            is_remark = len(row.cells) == 1 and (is_prose(row.first) or SUMMARY.match(row.first))
            is_title = row.filled == row.cells[:1] and following is not None and following.is_words
            return self._rows_resume(row) or not (is_remark or is_title or self._is_apart(row))
        if self._is_apart(row) or any(row.cells == above.cells for above in self.above):
            return False
        if len(row.cells) != table.width:  # a label whose numbers are missing?
            is_bare_label = len(row.cells) == 1 and self.first.is_labelled and table.is_spaced
            return is_bare_label and self.is_headed and self._rows_resume(row)
        if has_spoilt_number(table, row):
            return True
        below = [table.row(at) for at in islice(self.lines.below(row.at), _NEARBY)]
        if SUMMARY.match(row.first):
            return False
        if len(row.filled) < len(self.first.filled):
            return not row.cells[0] and self._rows_resume(row)
        if self.first.is_labelled and self.is_headed and self._rows_resume(row):
            return True  # a label, and a word in place of its number
        if not any(NUMBER in other.kinds for other in below):  # so these are no headings
            may_be_row = self.first.is_labelled or not (table.is_spaced or table.width == 1)
            if may_be_row and self.is_headed and not is_prose(row.first):
                return True
        return self._are_names(row, below)

    def _are_names(self, row: Row, below: list[Row]) -> bool:
        """Whether words stand among whole numbers as names do, such as those of nodes."""
        recent = [self.table.row(at) for at in self.table.rows[-SAMPLE_ROWS:]]
        if has_measurements(recent + below[:1]):
            return False
        is_short = row.first.isalnum() and len(row.first) <= _LONGEST_LABEL
        return recurs(row, recent + below) or (self.table.width == 1 and is_short)

    def _mixture_belongs(self, row: Row) -> bool:
        """A row with words where numbers should be, or with words and not of the usual width."""
        table = self.table
        fits = len(row.cells) == table.width
        if table.is_spaced and self._is_title(row):
            return False
        if self._rows_resume(row):
            return fits or not table.is_spaced or self.first.is_labelled or not row.is_labelled
        if not row.is_labelled:
            if not table.is_spaced:
                return fits or not self._is_apart(row)
            is_mostly_numbers = row.kinds.count(NUMBER) >= row.kinds.count(TEXT)
            is_tally = TALLY.match(self.lines.texts[row.at])
            return is_mostly_numbers and not (is_tally or self._is_apart(row))
        below = self._after(row.at)
        is_heading = not fits and below is not None and below.kinds == NUMBER * len(row.cells)
        is_footer = self._is_apart(row) or SUMMARY.match(row.first) or is_statement(row.cells)
        is_like_row = self.first.is_labelled and self.is_headed and TEXT not in row.kinds[1:]
        is_remark = not fits and (not is_like_row if table.is_spaced else is_prose(row.first))
        return not (is_heading or is_footer or is_remark)

    def _is_title(self, row: Row) -> bool:
        """Whether a line between spaces reads as "Step 2" does below "Step 1"."""
        wording = wording_of(self.lines.texts[row.at])
        is_familiar = any(wording == wording_of(self.lines.texts[x.at]) for x in self.above)
        return row.is_labelled and (is_familiar or is_statement(row.cells) or self._is_apart(row))


def has_text_among_numbers(table: Table, row: Row) -> bool:
    return (NUMBER, TEXT) in zip_longest(table.kinds, row.kinds)


def has_spoilt_number(table: Table, row: Row) -> bool:
    return any(is_spoilt(row.cells[place]) for place in table.numeric if place < len(row.cells))


def has_measurements(rows: list[Row]) -> bool:
    """Whether any number has a decimal mark. Whole numbers may be labels."""
    return any(is_measured(cell) for row in rows for cell in row.cells)


def are_labels(row: Row, below: list[Row]) -> bool:
    """Whether a first row of words holds labels, such as A and B, and not the headings."""
    is_short = any(len(cell) <= _LONGEST_LABEL for cell in row.filled)
    return len(row.cells) > 1 and is_short and not has_measurements(below) and recurs(row, below)


def recurs(row: Row, others: list[Row]) -> bool:
    """Whether the row's text comes again, as labels do and headings do not."""
    texts = {cell for cell, kind in zip(row.cells, row.kinds, strict=True) if kind == TEXT}
    return any(texts.intersection(other.cells) for other in others if other.cells != row.cells)

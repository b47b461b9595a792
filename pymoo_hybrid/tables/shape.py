"""What a table's rows of data look like, by which its other rows are known."""

from collections import Counter

from .cells import Row, is_number, is_text, is_whole
from .headings import are_units, without_brackets

SAMPLE_ROWS = 500
_SAMPLE_CELLS = 20_000


def is_prose(cell: str) -> bool:
    return len(without_brackets(cell).split()) > 1 or cell.endswith((":", "."))


def filled_cells(row: Row) -> list[str]:
    return list(filter(None, row.cells))


def has_number(row: Row) -> bool:
    return any(map(is_number, row.cells))


class Shape:
    """What a typical row of data looks like: its width, and the columns that hold numbers."""

    def __init__(self, rows: list[Row], spaced: bool) -> None:
        self.spaced = spaced
        count = max(10, _SAMPLE_CELLS // len(rows[len(rows) // 2].cells))
        self._sample = rows[: min(count, SAMPLE_ROWS)]
        if len(rows) > len(self._sample) and not any(map(has_number, self._sample)):
            self._sample = rows[: 20 * SAMPLE_ROWS]
        kinds = [
            (tuple(i for i, x in enumerate(row.cells) if is_number(x)), len(filled_cells(row)))
            for row in self._sample
        ]
        votes: Counter[tuple[tuple[int, ...], int]] = Counter()
        for places, width in kinds:
            votes[places, width] += len(places) ** 3 * 100 // width
        typical = max(reversed(votes), key=lambda kind: (votes[kind], kind[1]))
        self.numeric, self.width = typical
        self.first_typical = kinds.index(typical)
        data = [row for row, kind in zip(self._sample, kinds, strict=True) if kind == typical]
        self.typical_count = len(data)
        self.may_be_labels = all(is_whole(row.cells[i]) for row in data for i in self.numeric)
        if not self.numeric:
            widths = Counter(width for _, width in kinds)
            self.width = max(widths, key=lambda width: (widths[width] * (width > 1), width))

    def text_among_numbers(self, row: Row) -> bool:
        return any(is_text(row.cells[i]) for i in self.numeric if i < len(row.cells))

    def is_wide(self, row: Row) -> bool:
        """Whether the row has enough cells to be the headings. One may be empty, over an index."""
        filled = len(filled_cells(row))
        if self.spaced:
            return filled == self.width
        reaches = any(row.cells[max(self.numeric, default=0) :])
        return reaches and filled >= max(self.width - (not row.cells[0]), 1)

    def is_units(self, row: Row) -> bool:
        if any(is_number(cell) and cell != "1" for cell in row.cells):
            return False
        over_numbers = [row.cells[i] for i in self.numeric if i < len(row.cells)]
        if over_numbers and all(cell in ("-", "") for cell in row.cells):
            return True  # nothing has a dimension
        return are_units(over_numbers) and not (self.may_be_labels and self.recurs(row))

    def recurs(self, row: Row) -> bool:
        """Whether the row's text comes again further down, as labels do and headings do not."""
        texts = set(filter(is_text, row.cells))
        below = (other for other in self._sample if other.line > row.line)
        return any(texts & {*other.cells} for other in below if other.cells != row.cells)

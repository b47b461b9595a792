"""One table of a file: where it lies, and what its columns are called."""

from dataclasses import dataclass, field
from functools import cached_property

from .cells import NUMBER, TEXT
from .errors import TableError
from .lines import OPEN_QUOTE, Lines, Row, Sheet
from .spaced import Span, cells_by_position, column_spans
from .splitting import SPACES
from .wording import counted

SAMPLE_ROWS = 50  # enough to know what a table's rows look like


@dataclass(eq=False)
class Table:
    """Lines are given by their index in `lines`. Rows are split and checked only when read."""

    lines: Lines
    delimiter: str
    kinds: str  # of the columns
    rows: list[int]
    headings: list[str] | None = None
    units: list[str] = field(default_factory=list)
    head: list[int] = field(default_factory=list)  # the lines of the headings and units
    top: int = 0  # the line where the text above it begins
    page_breaks: list[range] = field(default_factory=list)
    follows: "Table | None" = None  # the table from which no title parts it
    doubt: TableError | None = None  # about another way to read it

    @property
    def width(self) -> int:
        return len(self.kinds)

    @property
    def full_width(self) -> int:
        """With the last columns that have a heading, but which the rows leave out."""
        return len(self.headings) if self.headings else self.width

    @property
    def is_spaced(self) -> bool:
        return self.delimiter == SPACES

    @property
    def start(self) -> int:
        return min(self.head[:1] + self.rows[:1])

    @property
    def end(self) -> int:
        return max(self.head[-1:] + self.rows[-1:]) + 1

    @property
    def is_unbroken(self) -> bool:
        """Whether no other line stands between its rows."""
        return bool(self.rows) and self.rows[-1] - self.rows[0] == len(self.rows) - 1

    @property
    def numeric(self) -> list[int]:
        return [place for place, kind in enumerate(self.kinds) if kind == NUMBER]

    @property
    def is_labelled(self) -> bool:
        return TEXT in self.kinds.partition(NUMBER)[0]

    @property
    def title(self) -> str:
        """The nearest line of text above it."""
        above = self.lines.written(self.start - 1, self.top - 1, -1)
        return next((" ".join(self.lines.texts[at].split()) for at in above), "")

    @cached_property
    def spans(self) -> list[Span]:
        return column_spans((self.lines.texts[at] for at in self.rows[:SAMPLE_ROWS]), self.width)

    def row(self, at: int) -> Row:
        """Any line, split as this table's rows are."""
        row = self.lines.row(at, self.delimiter, self.width)
        if self.delimiter == "\t" and len(row.cells) < self.width and TEXT in row.kinds:
            spaced = self.lines.row(at, SPACES)
            return spaced if spaced.kinds == self.kinds else row
        return row

    def sample(self) -> list[Row]:
        return [self.row(at) for at in self.rows[:SAMPLE_ROWS]]

    def cells(self, at: int) -> list[str]:
        """A row's cells, one for each column. A delimited row that stops short ends in gaps."""
        text = self.lines.texts[at]
        width = self.full_width
        cells = self.lines.cells(at, self.delimiter, width)
        if text.count('"') % 2 and OPEN_QUOTE.search(text) and not isinstance(self.lines, Sheet):
            raise self.error("A quote is never closed.", at)
        if len(cells) == width:
            return cells
        cells = self.row(at).cells
        if self.is_spaced and len(cells) < width and self.spans:
            cells = cells_by_position(text, self.spans) or cells
        if any(cells[width:]) or (self.is_spaced and len(cells) < width):
            raise self.error(
                f"There are {len(cells)} cells, not {width} as in line "
                f"{self.lines.numbers[self.start]}. Mend the row, quoting any cell that holds the "
                "delimiter. If it is not part of the table, pass first_line or last_line.",
                at,
            )
        return (cells + [""] * width)[:width]

    def error(self, message: str, at: int) -> TableError:
        return TableError(message, line=self.lines.numbers[at])

    def __str__(self) -> str:
        names = ", ".join(filter(None, self.headings or [])) or counted(self.width, "column")
        title = f", below {self.title[:80]!r}" if self.title else ""
        rows = counted(len(self.rows), "row")
        return f"line {self.lines.numbers[self.start]}, {rows} of {names[:80]}{title}"

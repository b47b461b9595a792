"""One column of a solver's output, by its heading or its position."""

from collections.abc import Sequence
from functools import partial
from itertools import chain, islice
from typing import Any

import numpy as np

from .body import has_measurements
from .bulk import LONG, parsed_by_pandas
from .cells import NUMBER, TEXT, is_spoilt, is_text, number
from .choosing import Block, chosen, listing, offered, starts_again
from .errors import TableError
from .finding import find_tables
from .headings import column_hint, places_of
from .lines import lines_of
from .names import all_names
from .standing import best_of, is_plainly_table
from .table import SAMPLE_ROWS, Table


def find_column(
    text: str, column: str | int, after: str | None, block: Block
) -> tuple[Sequence[Any], str | None]:
    """A column's cells, as numbers or as text, and a warning if there was a choice of tables.

    Without `block`, the table is the first that has the column, or that below the last `after`.
    """
    lines = lines_of(text)
    # Whoever asks for a second column has said that "1,5" is two cells.
    decimal = None if isinstance(column, str) or column in (0, -1) else "."
    skim = after is None or isinstance(column, str)
    found = [table for table in find_tables(lines, decimal, skim=skim) if table.numeric]
    select = partial(_by_heading if isinstance(column, str) else _by_position, column)
    offers = offered(found, after, block, select)
    if not offers:
        raise TableError(_why_none(found, column, after))
    warning = None
    if block is not None:
        tables = chosen(offers, block)
    else:
        tables = offers[-1] if after is not None else _first_with_numbers(offers)
        line = lines.numbers[tables[0].start]
        if len(offers) > 1 or starts_again(tables):
            every = listing(offered(found, after, "all", select))
            warning = (
                f"The table at line {line} is read. Pass block= (a position, 'last' or 'all') "
                f"to choose among {every}"
            )
        elif tables[0].doubt and not tables[0].is_spaced:
            warning = f"The table at line {line} can be read in two ways. {tables[0].doubt}"
        elif after is None and any(_is_passed_over(x, tables[0], column) for x in found):
            warning = f"The table at line {line} is read, not the single row of numbers above it."
    columns = [_cells(table, _place(table, column)) for table in tables]
    return columns[0] if len(columns) == 1 else list(chain(*columns)), warning


def _is_passed_over(other: Table, table: Table, column: str | int) -> bool:
    """Whether a line that was taken for a preamble could have been the result."""
    is_wide_enough = isinstance(column, int) and -other.width <= column < other.width
    is_above = other.start < table.start and TEXT not in other.kinds
    return is_wide_enough and is_above and has_measurements(other.sample())


def _by_heading(heading: Any, tables: Sequence[Table]) -> list[Table]:
    fitting = [table for table in tables if _may_have_names(table) and _places(table, heading)]
    best = set(best_of(fitting))
    named = {x for x in fitting if not x.is_labelled and places_of(heading, x.headings or [])}
    return [table for table in fitting if table in best or table in named]


def _may_have_names(table: Table) -> bool:
    return bool(table.headings) or not table.is_labelled or len(table.rows) > 1


def _by_position(position: Any, tables: Sequence[Table]) -> list[Table]:
    """The tables that are wide enough. Lines of text count only if they have a number there."""
    wide = [table for table in tables if -table.width <= position < table.width]
    if any(map(is_plainly_table, tables)):
        best = set(best_of(tables))
        return [table for table in wide if table in best]
    return best_of([x for x in wide if x.kinds[position] == NUMBER or TEXT not in x.kinds])


def _first_with_numbers(offers: list[list[Table]]) -> list[Table]:
    return next((offer for offer in offers if not offer[0].is_labelled), offers[0])


def _places(table: Table, heading: str) -> list[int]:
    return next(filter(None, (places_of(heading, names) for names in all_names(table))), [])


def _place(table: Table, column: str | int) -> int:
    if isinstance(column, int):
        filled = len(table.kinds.rstrip("-")) or table.width  # without trailing delimiters
        return column if column >= 0 else max(filled + column, 0)
    if len(places := _places(table, column)) > 1:
        raise TableError(f"{len(places)} columns have this heading: give a position.")
    return places[0]


def _cells(table: Table, place: int) -> Sequence[Any]:
    if len(table.rows) > LONG and table.kinds[place : place + 1] == NUMBER:
        text = [i for i, kind in enumerate(table.kinds) if kind == TEXT]
        has_comma = table.delimiter != "," and "," in table.lines.texts[table.rows[0]]
        frame = parsed_by_pandas(table, "," if has_comma and not text else ".", text)
        if frame is not None and np.isfinite(frame[[place, table.numeric[-1]]]).all(axis=None):
            return frame[place].to_numpy(dtype=float, copy=True)
    cells = []
    for at in _sound_rows(table):
        cell = (table.cells(at) + [""] * place)[place]
        # Between commas, "1,234" in quotes is as likely a thousand.
        value = number(cell, ",") if "," in cell and table.delimiter != "," else None
        cells.append(cell if value is None else value)
    return cells


def _sound_rows(table: Table) -> list[int]:
    """The rows, without remarks at either end of those that start with a number."""
    rows = [table.row(at) for at in table.rows if not table.lines.is_blank(at)]
    numbered = [i for i, row in enumerate(rows) if row.kinds.startswith(NUMBER)]
    is_numbered = not table.is_labelled and not rows[0].first.isalpha()  # a label may be "NaN"
    if numbered and (is_numbered or 2 * len(numbered) >= len(rows)):
        stop = numbered[-1] + 1
        while stop < len(rows) and not _is_word(rows[stop].cells[0]):
            stop += 1
        is_titled = (table.is_spaced or table.width == 1) and rows[0].is_labelled
        rows = rows[numbered[0] if is_titled and not is_spoilt(rows[0].first) else 0 : stop]
        for row in rows:
            is_excused = row.first.startswith("*") or (not row.cells[0] and row is not rows[0])
            if not (row.kinds.startswith(NUMBER) or is_excused):
                raise table.error(
                    "This may be a broken row. If it is not, start below it with after.", row.at
                )
    needed = max(table.numeric) + 1
    for row in rows:
        if len(row.cells) < needed and not table.is_spaced:
            raise table.error(f"There are {len(row.cells)} cells, not {needed}.", row.at)
    return [row.at for row in rows]


def _is_word(cell: str) -> bool:
    return is_text(cell) and not is_spoilt(cell)


def _why_none(found: list[Table], column: str | int, after: str | None) -> str:
    offers = offered(found, after, "all")
    if not offers:
        return "There are no rows of numbers."
    table = offers[0][0]
    if isinstance(column, int):
        return f"The table has {table.width} columns, counted from 0."
    if table.doubt and not table.headings:
        return "The headings do not fit the rows: give the column's position."
    names = (name for offer in offers for name in offer[0].headings or [])
    return f"No column has this heading.{column_hint(column, list(islice(names, SAMPLE_ROWS)))}"

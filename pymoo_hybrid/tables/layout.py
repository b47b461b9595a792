"""Telling the table's headings, units and data from the titles, comments and footers around it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from .cells import RULE, Row, is_comment, is_number, is_text
from .errors import TableError
from .footers import cut_footer
from .headings import are_units
from .shape import SAMPLE_ROWS, Shape, filled_cells, has_number, is_prose


@dataclass
class Layout:
    headings: Row | None
    units: Row | None
    body: list[Row]
    notes: list[Row]


def find_layout(
    rows: list[Row], *, header: bool | None, marks: tuple[str, ...], spaced: bool
) -> tuple[Layout, list[Row]]:
    """The layout, and the comments. `spaced` says that words and cells cannot be told apart."""
    comments: list[Row] = []
    table: list[Row] = []
    for row in rows:
        first = next(filter(None, row.cells), "")
        if marks and is_comment(first, marks):
            comments.append(row)
        elif first and not (RULE.match(first) and all(map(RULE.fullmatch, filled_cells(row)))):
            table.append(row)
    if not table:
        hint = " Every line is a comment: pass comment='' if they are data." if comments else ""
        raise TableError(f"There is no table in the file.{hint}")
    shape = Shape(table, spaced)
    if header is None:
        layout = _find_top(table, shape)
    else:
        layout = Layout(table[0] if header else None, None, table[int(header) :], [])
    if header is None and (layout.headings is None or are_units(layout.headings.cells)):
        _take_headings_from_comments(layout, comments, shape, marks)
    if layout.headings and layout.body and not layout.units and shape.is_units(layout.body[0]):
        layout.units = layout.body.pop(0)
    if layout.headings and shape.numeric:  # files that were joined repeat their headings
        repeats = [row.cells for row in (layout.headings, layout.units) if row]
        if any(map(is_text, layout.headings.cells)):
            layout.body = [row for row in layout.body if row.cells not in repeats]
    layout.notes += cut_footer(layout.body, shape)
    return layout, comments


def _find_top(rows: list[Row], shape: Shape) -> Layout:
    if not shape.numeric:
        top = next(i for i, row in enumerate(rows) if len(filled_cells(row)) >= min(shape.width, 2))
        top = next((i for i in range(top, len(rows)) if shape.is_wide(rows[i])), top)
        if _is_labels(rows[top], shape) and shape.width > 1:
            return Layout(None, None, rows[top:], rows[:top])
        return Layout(rows[top], None, rows[top + 1 :], rows[:top])
    start = shape.first_typical
    while start and not shape.text_among_numbers(rows[start - 1]):
        start -= 1
    top = start
    while top and (shape.is_wide(rows[top - 1]) or shape.is_units(rows[top - 1])):
        top -= 1
    if top < start:
        place = _place_of_headings(rows, range(top, start), shape)
        if shape.may_be_labels and shape.width > 1 and _is_labels(rows[place], shape):
            return Layout(None, None, rows[place:], rows[:place])
        return Layout(rows[place], None, rows[place + 1 :], rows[:place])
    if start > 1 and not shape.spaced and len(filled_cells(rows[start - 1])) == 1:
        headings = rows[start - 2]
        if shape.is_wide(headings) and not has_number(headings):  # over a remark or a slip
            return Layout(headings, None, rows[start - 1 :], rows[: start - 2])
    while not has_number(rows[start]) and len(filled_cells(rows[start])) < shape.width:
        start += 1
    if (
        start
        and len(filled_cells(above := rows[start - 1])) > 1
        and above.line + 1 == rows[start].line
    ):
        if not shape.spaced and len(above.cells) >= len(rows[start].cells):
            return Layout(above, None, rows[start:], rows[: start - 1])
        raise TableError(
            f"There are {len(filled_cells(above))} headings over rows of {shape.width} cells. Mend "
            f"them, quoting any cell that holds the delimiter, or pass first_line={above.line + 1} "
            "if this line is a title.",
            line=above.line,
        )
    return Layout(None, None, rows[start:], rows[:start])


def _is_labels(row: Row, shape: Shape) -> bool:
    return shape.recurs(row) and not all(len(cell) > 3 for cell in filled_cells(row))


def _place_of_headings(rows: list[Row], run: range, shape: Shape) -> int:
    """Which of the full rows just above the numbers holds the headings."""
    wordy = [i for i in run if not has_number(rows[i]) or shape.is_units(rows[i])]
    if not wordy:
        return run[0]
    if len(wordy) > max(shape.typical_count, 2) and len(shape.numeric) < shape.width:
        return wordy[0]  # it is a table of text, with a few numbers in it
    place = wordy[-1]
    if place > run[0] and shape.is_units(rows[place]):
        return place - 1
    while shape.may_be_labels and place > run[0] and rows[place - 1].line + 1 == rows[place].line:
        under_a_name = shape.width == 1 and not is_prose(filled_cells(rows[place - 1])[0])
        if not (under_a_name or shape.recurs(rows[place])):
            break
        place -= 1
    return place


def _take_headings_from_comments(
    layout: Layout, comments: list[Row], shape: Shape, marks: tuple[str, ...]
) -> None:
    """Headings are often written as a comment, as by `numpy.savetxt`, or begin with its mark."""
    below = layout.headings or layout.body[0]
    found: list[tuple[Row, Row]] = []
    for row in reversed([row for row in comments if row.line < below.line][-2:]):
        first = row.cells[0].lstrip("".join(marks)).strip()
        start = [first] if first else [] if shape.spaced else row.cells[:1]
        bare = Row(row.line, start + row.cells[1:])
        if not filled_cells(bare) or not shape.is_wide(bare) or has_number(bare):
            break
        if shape.width == 1 and is_prose(first):
            break
        found.append((row, bare))
        if layout.headings or not are_units(bare.cells):
            break
    if found:
        layout.units = layout.headings or (found[0][1] if len(found) == 2 else None)
        layout.headings = found[-1][1]
        for row, _ in found:
            comments.remove(row)


def refuse_labels_as_comments(body: Sequence[Row], comments: Sequence[Row]) -> None:
    """Refuse a row such as `#4,12.7` among rows that begin with a label."""
    if not body or not all(is_text(row.cells[0]) for row in body[:SAMPLE_ROWS]):
        return
    for row in comments:
        fits = len(row.cells) == len(body[0].cells) and any(map(is_number, row.cells[1:]))
        if fits and re.match(r"[#%!]\w", row.cells[0]):
            raise TableError(
                f"{row.cells[0]!r} may be a label or begin a comment. Pass comment='' for a "
                f"label, or comment={row.cells[0][0]!r} for a comment.",
                line=row.line,
            )

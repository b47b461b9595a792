"""Finding a column in the tables that solvers print among their other text."""

import csv
import re
from itertools import islice, pairwise

from .._shared.text import is_value, spaced_cells
from .templates import suggest

_COMMENT_MARKS = ("#", "%", "!")
# Fixed-width fields touch when a minus sign or an overflow fills the gap: 1.0E+00-2.0E+00*****.
_TOUCHING = re.compile(r"\.\d+(?:[EeDd][-+]\d+)?(?=-\d*\.\d)|\d(?=\*\*)|\*\*(?=[-\d])")
_DECIMAL_COMMA = re.compile(r"[-+]?\d*,\d+([EeDd][-+]?\d+)?")
_SPREADSHEET_ERROR = re.compile(r"\s*#(N/A|NAME\?|(DIV/0|NULL|NUM|REF|VALUE)!)")
_UNIT = re.compile(r"\s*[(\[].*[)\]]$")


def column_of(text: str, column: str | int) -> list[str]:
    """The cells of a column, given by its heading or position, in the first table that has it."""
    lines = [line for line in text.split("\n") if line.strip(' \t\xa0,;"|-=+')]
    if isinstance(column, str):
        return _headed(lines, column.strip())
    lines = [line for line in lines if not _is_comment(line)]
    for leading in (0, column):  # rows start with a number, unless all have a label
        for start, line in enumerate(lines):
            row = _split(line, separator := _separator_of(line))
            if -len(row) <= leading < len(row) and is_value(row[leading]):
                if not -len(row) <= column < len(row):
                    raise ValueError(f"the table has {len(row)} columns, counted from 0")
                if start:
                    _refuse_broken_row(lines[start - 1], separator, len(row))
                return _cells(lines[start:], separator, column, len(row))
    raise ValueError("there are no rows of numbers")


def _headed(lines: list[str], column: str) -> list[str]:
    # The last line with this word above the numbers counts, since a title may hold it too.
    heading, separator, places = "", " ", [0]
    for start, line in enumerate(lines):
        if found := _places(line, column):
            heading, separator, places = line, _separator_of(line), found
        elif heading and not _is_comment(line):
            width = len(_headings(heading))
            row = _split(line, separator, width)
            if is_value(row[0]) or (len(row) == width and is_value(row[places[0]])):
                if len(places) > 1:
                    raise ValueError(f"{len(places)} columns have this heading: give a position")
                if len(row) != width:
                    raise ValueError(
                        f"there are {width} headings, but {len(row)} cells in "
                        f"{line.strip()[:80]!r}: give the column's position"
                    )
                if lines[start - 1] != heading and not _is_comment(lines[start - 1]):
                    _refuse_broken_row(lines[start - 1], separator, width)
                rows = [one for one in lines[start:] if one != heading and not _is_comment(one)]
                return _cells(rows, separator, places[0], width)
    if heading:
        raise ValueError("there are no rows of numbers")
    words = {word for line in islice(lines, 200) for word in _headings(line) if not is_value(word)}
    raise ValueError(f"no column has this heading.{suggest(column, sorted(words))}".rstrip("."))


def _cells(lines: list[str], separator: str, index: int, width: int) -> list[str]:
    """A column from the first line to the next line of text. A broken row is an error."""
    labelled, cells = not is_value(_split(lines[0], separator)[0]), []
    for line, below in pairwise([*lines, ""]):
        row = _split(line, separator, width)
        if not (any(map(is_value, row)) if labelled or not row[0] else is_value(row[0])):
            if is_value(_split(below, separator)[0]):  # otherwise a footer, such as a total
                _refuse_broken_row(line, separator, width)
            break
        if len(row) != width:
            raise ValueError(f"{line.strip()[:80]!r} has {len(row)} cells, not {width}")
        if line.count('"') % 2 and f'{separator}"' in line:
            raise ValueError(f"{line.strip()[:80]!r} has a quote that its line does not close")
        cells.append(row[index])
    return cells


def _refuse_broken_row(line: str, separator: str, width: int) -> None:
    """Raise if a line taken for text has a row's shape. Between spaces, "step 2" has it too."""
    row = _split(line, separator, width)
    if separator != " " and len(row) == width and any(map(is_value, row)):
        raise ValueError(
            f"{line.strip()[:80]!r} may be a broken row. If it is not, start below it with after"
        )


def _places(line: str, column: str) -> list[int]:
    """Where a line has this heading: exactly, or else whatever its case and unit."""
    if column.casefold() not in line.casefold():
        return []
    headings = _headings(line)
    return [i for i, heading in enumerate(headings) if heading == column] or [
        i
        for i, heading in enumerate(map(str.casefold, headings))
        if column.casefold() in (heading, _UNIT.sub("", heading))
    ]


def _headings(line: str) -> list[str]:
    return _split(line.lstrip("".join(_COMMENT_MARKS) + " "), _separator_of(line))


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith(_COMMENT_MARKS) and not _SPREADSHEET_ERROR.match(line)


def _separator_of(line: str) -> str:
    unquoted = re.sub(r'"[^"]*"|\([^)]*\)', "text", line).strip()
    separator = next((mark for mark in ";\t|," if mark in unquoted), " ")
    words = unquoted.split()
    spaced = len(words) > 1 and all(is_value(_with_point(word)) for word in words)
    return " " if spaced and separator == "," else separator


def _split(line: str, separator: str, width: int = 0) -> list[str]:
    if separator == " ":
        cells = spaced_cells(_TOUCHING.sub(r"\g<0> ", line))
    else:
        line = line.strip().strip("|") if separator == "|" else line
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    cells = [cell.strip() for cell in cells]
    while len(cells) > width and not cells[-1]:
        cells.pop()
    # Between commas, "1,234" in quotes is as likely a thousand.
    return (cells if separator == "," else list(map(_with_point, cells))) or [""]


def _with_point(cell: str) -> str:
    return cell.replace(",", ".") if _DECIMAL_COMMA.fullmatch(cell) else cell

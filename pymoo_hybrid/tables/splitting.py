"""From text to rows of cells: finding the delimiter, and splitting at it."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import fmean

from .cells import Row, is_comment, is_number, is_text
from .errors import TableError
from .files import MAX_CELLS, MAX_LINE_LENGTH, MAX_LINES, refuse_past
from .headings import without_brackets
from .spaced import split_spaced

SPACES = " "
_ONE_COLUMN = "\x1f"  # a delimiter that no text holds
_CANDIDATES = ("\t", ";", ",", "|", SPACES)  # the first of equals wins
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t ]*', re.IGNORECASE)
_END = "\x03"  # follows the last line, and vanishes only into a quote that was left open
_SAMPLE_LINES = 300
_SAMPLE_CHARACTERS = 50_000


def split(
    text: str, span: slice, *, delimiter: str | None, decimal: str | None, marks: tuple[str, ...]
) -> tuple[list[Row], str]:
    """The rows of the lines in `span`, and the delimiter that parts their cells."""
    refuse_past(MAX_LINES, max(text.count("\n"), text.count("\r")), "lines")
    refuse_past(MAX_CELLS, max(map(text.count, delimiter or "\t;,|")), "cells")
    lines = list(io.StringIO(text, newline=""))
    refuse_past(MAX_LINE_LENGTH, max(map(len, lines), default=0), "characters in a line")
    if lines and (declared := _DECLARATION.fullmatch(lines[0].rstrip("\r\n"))):
        delimiter, lines[0] = delimiter or declared[1], ""
    lines = lines[span]
    delimiter = delimiter or _detect(lines, span.start + 1, decimal, marks)
    return list(_rows(lines, span.start + 1, delimiter, marks)), delimiter


def _rows(lines: list[str], first: int, delimiter: str, marks: tuple[str, ...]) -> Iterator[Row]:
    if delimiter == SPACES:
        yield from split_spaced(lines, first, marks)
        return
    done = 0

    def source() -> Iterator[str]:
        for index, line in enumerate(lines):
            stray_quote = index == done and line.startswith(marks) and line.count('"') % 2
            yield line.replace('"', "") if stray_quote else line
        yield _END

    reader = csv.reader(source(), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if reader.line_num > len(lines):
                if cells == [_END]:
                    return
                break
            yield Row(first + done, list(map(str.strip, cells)))
            done = reader.line_num
    except csv.Error:
        pass  # the cell outgrew the reader's limit
    raise TableError(
        f"A quote is never closed, or a cell has over {csv.field_size_limit():,} characters.",
        line=first + done,
    )


def _detect(lines: list[str], first: int, decimal: str | None, marks: tuple[str, ...]) -> str:
    samples = {mark: _sample(lines, first, mark, marks) for mark in _CANDIDATES}
    for mark, rows in samples.items():
        if not rows and not "".join(lines).strip(f"{mark} \r\n"):
            return mark  # there are only empty cells
    scores = {mark: _score(rows, mark) for mark, rows in samples.items()}
    best = max(scores, key=scores.__getitem__)
    if not scores[best] or _is_one_column(samples[best], best, decimal):
        return _ONE_COLUMN
    return best


def _sample(lines: list[str], first: int, delimiter: str, marks: tuple[str, ...]) -> list[Row]:
    rows: list[Row] = []
    size = 0
    try:
        for row in _rows(lines[: 20 * _SAMPLE_LINES], first, delimiter, marks):
            if any(row.cells) and not is_comment(row.cells[0], marks):
                rows.append(row)
                size += sum(map(len, row.cells))
            if len(rows) == _SAMPLE_LINES or (size > _SAMPLE_CHARACTERS and len(rows) > 3):
                break
    except TableError:
        pass  # it is raised again if this delimiter wins on the rows before it
    return rows


def _score(rows: Sequence[Row], delimiter: str) -> float:
    """How many rows have the usual width, weighted by how clean their cells are."""
    leftover = re.compile('["\t;,|]'.replace(delimiter, ""))
    penalty = -2 if delimiter == SPACES else -1
    scores: Counter[int] = Counter()
    votes: Counter[int] = Counter()
    for _, cells in rows:
        merits = [1 if is_number(x) else penalty * bool(leftover.search(x)) for x in cells]
        scores[len(cells)] += max(1, round(100 * (1 + fmean(merits))))
        votes[len(cells)] += 1 + 20 * merits.count(1) // len(cells)
    width = max(votes, key=lambda width: (votes[width], width), default=1)
    if width == 1:
        return 0
    if delimiter == SPACES:
        return scores[width]
    return scores[width] + sum(x for other, x in scores.items() if other not in (1, width)) / 2


def _is_one_column(rows: Sequence[Row], delimiter: str, decimal: str | None) -> bool:
    """Whether the delimiter only breaks up the values of one column, as in `1,5` or `bar 2`."""
    if delimiter not in (",", SPACES):
        return False
    start = next(index for index, row in enumerate(rows) if len(row.cells) > 1)
    body = [row.cells for row in rows[start:]]
    whole_lines = [delimiter.join(cells) for cells in body]
    if any(map(is_text, whole_lines)):
        numeric = [any(map(is_number, cells)) for cells in body]
        is_headed = not numeric[0] and all(numeric[1:]) and sum(map(len, body)) > 4
        are_names = all(is_text(cells[0]) and len(cells) <= 4 for cells in body)
        has_values = any("." in line or "," in line for line in whole_lines)
        return delimiter == SPACES and start > 0 and are_names and not (is_headed or has_values)
    if decimal is not None and delimiter == ",":
        return decimal == ","
    if start == 0:
        return False
    if any(is_number(row.cells[0]) for row in rows if len(row.cells) == 1):
        return True
    if delimiter == "," and len(without_brackets(rows[start - 1].cells[0]).split()) == 1:
        return True
    raise TableError(
        f"{whole_lines[0]!r} may be one number or {len(body[0])} cells. Pass delimiter=';' for "
        f"one number, or delimiter={delimiter!r} for cells.",
        line=rows[start].line,
    )

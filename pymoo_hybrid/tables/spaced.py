"""Columns that are kept apart by their alignment."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

from .splitting import WORD

Span = tuple[int, int]

_PHRASE = re.compile(r"\S+(?: \S+)*")
_BARE_WORD = re.compile(r"\S+")


def column_spans(rows: Iterable[str], width: int) -> list[Span]:
    """Where each column lies in the lines, or nothing if the columns are not aligned."""
    full = []
    for row in rows:
        for cell in (WORD, _PHRASE):
            if "  " in row and len(found := [x.span() for x in cell.finditer(row)]) == width:
                full.append(found)
                break
    spans = [(min(x for x, _ in all_), max(x for _, x in all_)) for all_ in zip(*full, strict=True)]
    return spans if all(left[1] < right[0] for left, right in pairwise(spans)) else []


def cells_by_position(row: str, spans: Sequence[Span]) -> list[str] | None:
    """The cells of a row with gaps, if each lies in one column."""
    cells = [""] * len(spans)
    for match in WORD.finditer(row):
        under = _overlapping(match.span(), spans)
        if len(under) != 1 or cells[under[0]]:
            return None
        cells[under[0]] = match[0]
    return cells


def headings_by_position(line: str, spans: Sequence[Span]) -> list[str]:
    """The words over each column. A phrase stays whole unless it covers several columns."""
    over: list[list[str]] = [[] for _ in spans]
    for phrase in _PHRASE.finditer(line):
        is_shared = len(_overlapping(phrase.span(), spans)) > 1
        for part in _BARE_WORD.finditer(line, *phrase.span()) if is_shared else [phrase]:
            distances = [max(start - part.end(), part.start() - end) for start, end in spans]
            # Words that only border on two columns belong to the first.
            nearest = min(distances)
            limit = nearest if nearest < 0 else max(nearest, 1)
            over[next(i for i, x in enumerate(distances) if x <= limit)].append(part[0])
    return [" ".join(parts) for parts in over]


def _overlapping(span: Span, spans: Sequence[Span]) -> list[int]:
    return [place for place, (start, end) in enumerate(spans) if start < span[1] and span[0] < end]

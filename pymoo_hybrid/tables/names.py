"""From a line above a table to a name for each of its columns."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from .cells import GAP, NUMBER, is_number
from .spaced import headings_by_position
from .splitting import WIDE_GAP, has_vector, phrases, split, words
from .table import SAMPLE_ROWS, Table

_QUALIFIER = "@"  # begins a place, such as "@top", under the name of a quantity
QUOTED = re.compile(r'"([^"]*)"')
_GROUP = re.compile(r"([^\s()]*+)\(([^()]*+)\)|([^\s()]+)")
_LIST_IN_BRACKETS = re.compile(r"\(([^(),]*+,[^()]*+)\)")


def all_names(table: Table) -> Iterator[list[str]]:
    """The headings, and then each other way in which a line above could name the columns."""
    yield table.headings or []
    if not table.rows:
        return
    first = next((at for at in table.rows if NUMBER in table.row(at).kinds), table.rows[0])
    for at in islice(table.lines.written(first - 1, table.top - 1, -1), SAMPLE_ROWS):
        if names := names_in(table, at):
            yield names
        elif at in table.head or (at + 1 == first and "  " in table.lines.texts[at].strip()):
            yield parts_by_column(table, at)
        for listed in _LIST_IN_BRACKETS.findall(table.lines.texts[at]):
            # A title such as "forces (fx,fy,fz)" may leave out the column of labels.
            if table.width - len(names := split(listed, ",")) in (0, 1):
                yield ["", *names][-table.width :]


def names_in(table: Table, at: int) -> list[str] | None:
    """A name for each column, if the line can be split so."""
    text, is_comment = table.lines.texts[at], table.lines.is_comment(at)
    marks = "".join(table.lines.marks) if is_comment else ""
    if not table.is_spaced:
        first, *rest = table.lines.cells(at, table.delimiter)
        cells = [first.lstrip(marks).strip() or first, *rest]
        if table.delimiter == "\t" and first in table.lines.marks and len(rest) == table.width:
            return rest
        if is_full(table, cells):
            return cells
        # Over rows with tabs, programs often write their headings with spaces.
        has_tabs = "\t" in text.strip(marks + "\t ")
        is_set_off = is_comment or '"' in text or table.lines.is_rule(at + 1)
        if table.delimiter != "\t" or has_tabs or not (is_set_off or at + 1 == table.rows[0]):
            return None
    splits = _spaced_names(table, text.strip().lstrip(marks).strip())
    return next((names for names in splits if len(names) == table.width), None)


def parts_by_column(table: Table, at: int) -> list[str]:
    """The parts of a line by their columns, of which some may have none."""
    cells = table.row(at).cells
    if not table.is_spaced:
        return cells
    text, names = table.lines.texts[at], names_in(table, at)
    has_loose_number = any(map(is_number, names or [])) and len(phrases(text)) < table.width
    if table.spans and (has_loose_number or not names):
        return headings_by_position(text, table.spans)
    return names or []


def joined(layers: list[list[str]]) -> list[str] | None:
    """A distinct name for each column, without the parts that it shares if they are not needed."""
    columns = [list(filter(None, parts)) for parts in zip(*layers, strict=True)]
    uses = Counter(part for parts in columns for part in parts)
    heads = Counter(parts[0] for parts in columns if parts)
    names = []
    for parts in columns:
        own = [part for part in parts if uses[part] == 1 and not part.startswith(_QUALIFIER)]
        names.append(" ".join(own if own and heads[parts[0]] == 1 else parts))
    return names if are_names(names) else None


def are_names(names: list[str]) -> bool:
    """Whether they tell the columns apart, and are more than the second line of headings."""
    are_distinct = all(names) and len(set(names)) == len(names)
    return are_distinct and not any(name.startswith(_QUALIFIER) for name in names)


def is_full(table: Table, cells: list[str]) -> bool:
    """Whether there are enough cells to be the headings. One may be empty, over an index."""
    if table.is_spaced:
        return len(cells) == table.width
    needed = len(table.kinds.replace(GAP, "")) - (not cells[0])
    reaches = any(cells[max(table.numeric, default=0) :])
    return reaches and sum(map(bool, cells)) >= max(needed, 1)


def _spaced_names(table: Table, text: str) -> Iterator[list[str]]:
    """The ways to split a line of headings that spaces part, the likeliest first."""
    if has_vector(table.lines.texts[table.rows[0]]):
        yield from _vector_names(table, text)
    if text.startswith("(") or "=" in text:
        yield QUOTED.findall(text)
    if text.startswith("(") and '"' in text:
        return
    plain = words(text)
    yield plain
    yield WIDE_GAP.split(text)
    if plain and plain[0].endswith(":") and not is_number(plain[-1]):
        yield plain[1:]


def _vector_names(table: Table, text: str) -> Iterator[list[str]]:
    """Names for the components of vectors: of `(a b c)`, of `U`, or of `force(inner outer)`."""
    groups = [
        ("", "", f"{name}({parts})") if name and " " not in parts else (name, parts, bare)
        for name, parts, bare in _GROUP.findall(text)
    ]  # one word in brackets is part of a name, as in "sum(U)"
    names = [
        bare or f"{name}_{part}".lstrip("_")
        for name, parts, bare in groups
        for part in parts.split() or [""]
    ]
    yield names
    row = table.lines.texts[table.rows[0]]
    sizes = [len(vector.split()) or 1 for _, vector, _ in _GROUP.findall(row)]
    for each in (names, [bare or f"{name}({parts})" for name, parts, bare in groups]):
        if len(each) == len(sizes) and not any(map(is_number, each)):
            yield [
                name if size == 1 else f"{name}_{axis}"
                for name, size in zip(each, sizes, strict=True)
                for axis in ("xyz"[:size] if size <= 3 else range(size))
            ]

"""Finding a table's headings and units in the lines above its rows."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice, pairwise, takewhile

from .body import has_measurements, has_text_among_numbers, recurs
from .cells import GAP, NUMBER, TEXT, is_measured, is_number, is_prose, is_statement, is_text
from .headings import are_units
from .lines import Row, Sheet
from .spaced import headings_by_position
from .splitting import SPACES, WIDE_GAP, has_vector, phrases, split, words
from .table import SAMPLE_ROWS, Table

_MOST_LINES = 4  # of headings set one above the other
_NUMBER_IN_TITLE = re.compile(r"[\s,;:=][-+]?\d")
_QUOTED = re.compile(r'"([^"]*)"')
_GROUP = re.compile(r"([^\s()]*+)\(([^()]*+)\)|([^\s()]+)")
_LIST_IN_BRACKETS = re.compile(r"\(([^(),]*+,[^()]*+)\)")


def find_head(table: Table) -> None:
    """Give a table its headings and units, and the first rows if they had no numbers."""
    above = _take_rows_without_numbers(table)
    units = above[0] if above and _is_units(table, table.row(above[0])) else None
    if units is not None and (_name(table, above[1:]) or _name_from_comments(table, units)):
        table.units = _under_headings(table, units)
        table.head.append(units)
        return
    if _name(table, above) or _name_from_comments(table, table.rows[0]):
        return
    if above and not _name_past_remark(table, above):
        _doubt_title(table, table.row(above[0]))


def all_names(table: Table) -> Iterator[list[str]]:
    """The headings, and then each other way in which a line above could name the columns."""
    yield table.headings or []
    if not table.rows:
        return
    first = next((at for at in table.rows if NUMBER in table.row(at).kinds), table.rows[0])
    for at in islice(table.lines.written(first - 1, table.top - 1, -1), SAMPLE_ROWS):
        if names := _names_in(table, at):
            yield names
        elif at in table.head or (at + 1 == first and "  " in table.lines.texts[at].strip()):
            yield _under_headings(table, at)
        for listed in _LIST_IN_BRACKETS.findall(table.lines.texts[at]):
            # A title such as "forces (fx,fy,fz)" may leave out the column of labels.
            if table.width - len(names := split(listed, ",")) in (0, 1):
                yield ["", *names][-table.width :]


def _take_rows_without_numbers(table: Table) -> list[int]:
    """Extend the table up to its headings. Gives the nearest lines above it, upwards."""
    lines, taken = table.lines, 0
    sample = table.sample()
    may_be_labels = not has_measurements(sample)

    def is_row(row: Row) -> bool:
        if len(row.cells) != table.width and (table.is_spaced or len(row.cells) == 1):
            return False
        return not (
            NUMBER in row.kinds or has_text_among_numbers(table, row) or _is_units(table, row)
        )

    gaps = list(takewhile(is_row, map(table.row, lines.above(table.rows[0], table.top))))
    rest = map(table.row, lines.above(gaps[-1].at if gaps else table.rows[0], table.top))
    full = list(takewhile(lambda row: _is_full(table, row.cells), rest))
    if may_be_labels and len(full) > 1:
        is_mostly_text = TEXT in table.kinds and len(full) > max(len(table.rows), 2)
        for row, upper in pairwise(full):
            is_named = table.width == 1 and not is_prose(upper.first)
            is_label = is_mostly_text or is_named or recurs(row, sample + full[:SAMPLE_ROWS])
            if (
                not is_label
                or upper.at + 1 != row.at
                or lines.is_rule(row.at + 1)
                or _is_units(table, row)
            ):
                break
            taken += 1
    if full or all(TEXT not in row.kinds for row in gaps):
        table.rows[:0] = [row.at for row in reversed(gaps + full[:taken])]
    return list(islice(lines.above(table.rows[0], table.top), _MOST_LINES))


def _is_full(table: Table, cells: list[str]) -> bool:
    """Whether there are enough cells to be the headings. One may be empty, over an index."""
    if table.is_spaced:
        return len(cells) == table.width
    needed = len(table.kinds.replace(GAP, "")) - (not cells[0])
    reaches = any(cells[max(table.numeric, default=0) :])
    return reaches and sum(map(bool, cells)) >= max(needed, 1)


def _is_units(table: Table, row: Row) -> bool:
    if any(is_number(cell) and cell != "1" for cell in row.cells):
        return False
    if table.is_spaced and len(row.cells) != table.width:
        is_partial = len(row.cells) < table.width and not _names_in(table, row.at)
        return is_partial and are_units(row.cells)
    over_numbers = [row.cells[place] for place in table.numeric if place < len(row.cells)]
    if over_numbers and all(cell in ("-", "") for cell in row.cells):
        return True  # nothing has a dimension
    if not are_units(over_numbers):
        return False
    sample = table.sample()
    return has_measurements(sample) or not recurs(row, sample)


def _name(table: Table, above: list[int]) -> bool:
    """Take the headings from the nearest lines, if they fit the columns."""
    if not above:
        return False
    names = _names_in(table, above[0])
    is_whole = (
        names is not None and len(set(names)) == len(names) and not any(map(is_number, names))
    )
    if table.is_spaced and not is_whole and _stack(table, above):
        return True
    if not names or not _may_be_headings(table, above[0], names):
        return False
    table.headings, table.head = names, above[:1]
    return True


def _may_be_headings(table: Table, at: int, names: list[str]) -> bool:
    spacing = table.lines.blanks_between(*table.rows[:2]) if table.rows[1:] else 0
    touches = table.lines.blanks_between(at, table.rows[0]) <= spacing
    if table.width == 1:
        is_title = not touches and _NUMBER_IN_TITLE.search(names[0])
        return not is_title and bool(names[0].strip("*)"))
    if not any(map(is_text, names)) or (table.is_spaced and is_statement(names)):
        return False
    if any(map(is_number, names)):  # as in "time,10,20", but not in "Step 2"
        may_be_title = table.is_spaced and (table.width == 2 or table.is_labelled)
        return touches and not (may_be_title or is_measured(names[0]))
    sample = table.sample()
    are_labels = not has_measurements(sample) and recurs(table.row(at), sample)
    if are_labels and not all(len(name) > 3 for name in names):
        table.rows.insert(0, at)
        return False
    return True


def _names_in(table: Table, at: int) -> list[str] | None:
    """A name for each column, if the line can be split so."""
    text, is_comment = table.lines.texts[at], table.lines.is_comment(at)
    marks = "".join(table.lines.marks) if is_comment else ""
    if not table.is_spaced:
        first, *rest = table.lines.cells(at, table.delimiter)
        cells = [first.lstrip(marks).strip() or first, *rest]
        is_shifted = table.delimiter == "\t" and is_comment and not first.strip(marks)
        if is_shifted and len(rest) == table.width:
            return rest
        if _is_full(table, cells):
            return cells
        if (
            table.delimiter != "\t"
            or isinstance(table.lines, Sheet)
            or "\t" in text.strip(marks + "\t ")
        ):
            return None
        if not (
            is_comment or table.lines.is_rule(at + 1) or '"' in text or at + 1 == table.rows[0]
        ):
            return None
    splits = _spaced_names(table, text.strip().lstrip(marks).strip())
    return next((names for names in splits if len(names) == table.width), None)


def _spaced_names(table: Table, text: str) -> Iterator[list[str]]:
    """The ways to split a line of headings that spaces part, the likeliest first."""
    if has_vector(table.lines.texts[table.rows[0]]):
        yield from _vector_names(table, text)
    if text.startswith("(") or "=" in text:
        yield _QUOTED.findall(text)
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


def _under_headings(table: Table, at: int) -> list[str]:
    """The parts of a line by their columns, of which some may have none."""
    cells = table.row(at).cells
    if not table.is_spaced:
        return cells
    text, names = table.lines.texts[at], _names_in(table, at)
    if table.spans and (
        not names or (any(map(is_number, names)) and len(phrases(text)) < table.width)
    ):
        return headings_by_position(text, table.spans)
    return names or []


def _stack(table: Table, above: list[int]) -> bool:
    """Take headings that are aligned with the columns, over one line or several."""
    lines = table.lines
    layers: list[list[str]] = []
    for count, at in enumerate(above if table.spans else []):
        text = lines.texts[at]
        is_laid_out = "  " in text.strip() or (not layers and lines.is_rule(at + 1))
        is_inset = not layers and len(text) - len(text.lstrip()) > table.spans[0][1]
        is_sentence = is_statement(text.split()) or any(map(is_measured, text.split()))
        if at != above[0] - count or is_sentence or not (is_laid_out or is_inset):
            break
        layers.insert(0, _under_headings(table, at))
        if names := _joined(layers):
            table.headings, table.head = names, sorted(above[: count + 1])
            return True
    return False


def _joined(layers: list[list[str]]) -> list[str] | None:
    """A distinct name for each column, without the parts that it shares if they are not needed."""
    columns = [list(filter(None, parts)) for parts in zip(*layers, strict=True)]
    uses = Counter(part for parts in columns for part in parts)
    heads = Counter(parts[0] for parts in columns if parts)
    names = []
    for parts in columns:
        own = [part for part in parts if uses[part] == 1 and not part.startswith("@")]
        names.append(" ".join(own if own and heads[parts[0]] == 1 else parts))
    return names if all(names) and len(set(names)) == len(names) else None


def _name_from_comments(table: Table, below: int) -> bool:
    """Headings are often written as a comment, as by `numpy.savetxt`, or begin with its mark."""
    lines = table.lines
    comments = filter(lines.is_comment, lines.written(below - 1, table.top - 1, -1))
    found: list[tuple[int, list[str]]] = []
    for at in islice((x for x in comments if any(map(str.isalnum, lines.texts[x]))), 2):
        names = _names_in(table, at)
        if not names or any(map(is_number, names)) or (table.width == 1 and is_prose(names[0])):
            break
        found.insert(0, (at, names))
        if not are_units(names):
            break
    if found:
        table.headings, table.head = found[0][1], [at for at, _ in found]
        table.units = found[1][1] if found[1:] else []
    return bool(found)


def _name_past_remark(table: Table, above: list[int]) -> bool:
    """Take headings from which one line parts the rows: a subtitle, or else a damaged row."""
    if len(above) < 2 or table.width == 1:
        return False
    between, text = table.row(above[0]), table.lines.texts[above[1]]
    if table.is_spaced or (table.delimiter == "\t" and '"' in text):
        names = _QUOTED.findall(text)
        if len(names) == table.width:
            table.headings, table.head = names, [above[1]]
        return len(names) == table.width
    names = _names_in(table, above[1])
    if len(between.filled) > 1 or not names or any(map(is_number, names)):
        return False
    table.headings, table.head = names, [above[1]]
    if len(between.cells) > 1:
        table.rows.insert(0, between.at)
    return True


def _doubt_title(table: Table, row: Row) -> None:
    """Words directly above the rows may be a title, or headings of which one is missing."""
    if row.at + 1 != table.rows[0] or len(row.filled) < 2:
        return
    if not table.is_spaced and len(row.cells) >= len(table.row(table.rows[0]).cells):
        table.headings, table.head = row.cells, [row.at]
    elif NUMBER not in row.kinds and not is_statement(split(table.lines.texts[row.at], SPACES)):
        table.doubt = table.doubt or table.error(
            f"There are {len(row.filled)} headings over rows of {table.width} cells. Mend them, "
            "quoting any cell that holds the delimiter, or pass "
            f"first_line={table.lines.numbers[row.at] + 1} if this line is a title.",
            row.at,
        )

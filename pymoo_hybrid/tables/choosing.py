"""Choosing among a file's tables with `after` and `block`."""

import re
from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import replace

from .errors import TableError
from .lines import Lines
from .standing import best_of
from .table import Table
from .wording import counted

Block = int | str | None

_MOST_LISTED = 8


def check_choice(after: object, block: object) -> None:
    if after is not None and not isinstance(after, str):
        raise TableError(f"after must be text, not {after!r}.")
    is_position = hasattr(block, "__index__") and not isinstance(block, bool)
    if not (is_position or block in (None, "first", "last", "all")):
        raise TableError(f"block must be a position from 0, 'last' or 'all', not {block!r}.")


def offered(
    found: Sequence[Table],
    after: str | None,
    block: Block,
    select: Callable[[Sequence[Table]], list[Table]] = best_of,
) -> list[list[Table]]:
    """What `block` chooses from: all that `select` lets pass, or the first below each match.

    Without `block`, tables that no title parts are offered together, as one.
    """
    if after is None or not found:
        return _grouped(select(found), block)
    matches = _matches(found[0].lines, after)
    ends = [table.end - 1 for table in found]
    offers: list[list[Table]] = []
    for at, stop in zip(matches, [*matches[1:], ends[-1] + 1], strict=True):
        near = found[bisect_right(ends, at) : bisect_right(ends, stop) + 1]
        below = _grouped(select([x for x in near if x.rows and x.rows[0] < stop]), block)
        if below and not (offers and _is_page_break(at, below[0][0])):
            offers.append([_cut_above(at, below[0][0]), *below[0][1:]])
        elif not below and at == matches[-1] and offers and block in (None, "last", -1):
            # The output may have been cut short, and an earlier step is not the last.
            raise found[0].error(f"No table follows the last {after!r}. Pass block=.", at)
    return offers


def chosen(offers: list[list[Table]], block: int | str) -> list[Table]:
    if block == "all":
        return [table for offer in offers for table in offer]
    position = {"first": 0, "last": -1}[block] if isinstance(block, str) else block
    if not -len(offers) <= position < len(offers):
        raise TableError(f"There is no block={block}, counted from 0, among {listing(offers)}")
    return offers[position]


def listing(offers: list[list[Table]]) -> str:
    """The end of a sentence, and a line for each table."""
    listed = [f"\n  block={i}: {offer[0]}" for i, offer in enumerate(offers[:_MOST_LISTED])]
    more = "\n  ..." if len(offers) > _MOST_LISTED else ""
    return f"{counted(len(offers), 'table')}:{''.join(listed)}{more}"


def starts_again(offer: list[Table]) -> bool:
    """Whether tables that were offered as one look like repeated blocks."""
    firsts = [table.row(table.rows[0]).first for table in offer if table.rows]
    return len(set(firsts)) < len(firsts)


def _grouped(tables: Sequence[Table], block: Block) -> list[list[Table]]:
    groups: list[list[Table]] = []
    for table in tables:
        if block is None and groups and table.follows is groups[-1][-1]:
            groups[-1].append(table)
        else:
            groups.append([table])
    return groups


def _matches(lines: Lines, after: str) -> list[int]:
    """The lines that hold the text as whole words, or else those that hold it at all."""
    start = r"(?<!\w)" * bool(re.match(r"\w", after))
    end = r"(?!\w|(?<=\d)[.,]\d)" * bool(re.search(r"\w\Z", after))
    whole = re.compile(start + re.escape(after) + end)
    texts, extra = lines.texts, after.count("\n")
    if extra:
        texts = ["\n".join(texts[max(at - extra, 0) : at + 1]) for at in range(len(texts))]
    matches = [at for at, text in enumerate(texts) if after in text]
    if not matches:
        raise TableError(f"No line holds {after!r}.")
    return [at for at in matches if whole.search(texts[at])] or matches


def _is_page_break(at: int, table: Table) -> bool:
    index = bisect_right(table.page_breaks, at, key=lambda lines: lines.start)
    return index > 0 and at in table.page_breaks[index - 1]


def _cut_above(at: int, table: Table) -> Table:
    if at < table.rows[0] or _is_page_break(at, table):
        return table
    return replace(table, rows=table.rows[bisect_right(table.rows, at) :])

"""Readers: each takes a run's folder and gives a number or an array."""

import json
import math
import re
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from pymoo_hybrid.tables.choosing import check_choice as check_table_choice
from pymoo_hybrid.tables.errors import TableError
from pymoo_hybrid.tables.lookup import find_column

from .._shared.checks import check_choice
from .._shared.text import quote_fortran, read_text, to_number, whole_number
from .._shared.types import Floats
from .inputs import inside
from .process import STDOUT
from .templates import suggest

Reader = Callable[[Path], Any]

_LINE_END = re.compile(r"[ \t]*$", re.MULTILINE)
_PICKS: dict[str, Callable[[Floats], Any]] = {
    "all": lambda values: values,
    "first": lambda values: values[0],
    "last": lambda values: values[-1],
    "min": np.min,
    "max": np.max,
    "max_abs": lambda values: np.abs(values).max(),
    "mean": np.mean,
    "sum": np.sum,
}


@dataclass(frozen=True)
class FileReader(ABC):
    """Reads numbers from `file`, by default the command's stdout, and applies `pick` to them."""

    _: KW_ONLY
    file: str = STDOUT
    pick: str = "all"

    def __post_init__(self) -> None:
        object.__setattr__(self, "file", inside(self.file))
        check_choice("pick", self.pick, _PICKS)

    def __call__(self, folder: Path) -> Floats:
        try:
            found = self._find(read_text(Path(folder, self.file)))
            if not isinstance(found, np.ndarray):
                found = np.array(found, object, ndmin=1)
            if not found.size:
                raise ValueError("there are no values")
            # Early steps of an iteration may overflow, and do not spoil the last.
            found = {"first": found[:1], "last": found[-1:]}.get(self.pick, found)
            values = found if found.dtype == float else _numbers(found)
        except ValueError as error:
            raise ValueError(f"{self._sought()} in {self.file}: {error}") from None
        return _PICKS[self.pick](values)

    @abstractmethod
    def _find(self, text: str) -> Any:
        """The numbers or their texts, in nested lists, or an array of finite numbers."""

    @abstractmethod
    def _sought(self) -> str:
        """What this reader looks for, for a message."""


@dataclass(frozen=True)
class FromJSON(FileReader):
    """The number or array at `key`: "mass", "modes.0.frequency", "modes.*.frequency" or a list.

    `file` is a path in the run's folder, by default the command's stdout. `pick` makes one number
    of several: "first", "last", "min", "max", "max_abs", "mean" or "sum".
    """

    key: str | Sequence[str | int] = ()

    def _find(self, text: str) -> Any:
        parse = _last_document if self.file.endswith((STDOUT, ".jsonl", ".log")) else json.loads
        try:
            document = parse(quote_fortran(text))
        except RecursionError:
            raise ValueError("too many brackets are nested") from None
        if not isinstance(self.key, str):
            return _descend(document, [str(step) for step in self.key])
        whole = isinstance(document, dict) and self.key in document
        return _descend(document, [self.key] if whole else self.key.split("."))

    def _sought(self) -> str:
        return f"key {self.key!r}"


@dataclass(frozen=True)
class FromTable(FileReader):
    """A column of a table, by its heading or by its position from 0.

    Parameters
    ----------
    column : str or int
        The heading, whatever its case, spacing or unit, or the position.
    after : str, optional
        Text in a line above the table. A match on whole words is preferred.
    block : int, "last" or "all", optional
        Which of the tables that have the column, or of those that `after` finds, counted from 0.
        Without it the first table is read, or that below the last match, with one warning if
        there was a choice.
    file, pick : str
        As for `FromJSON`.

    Examples
    --------
    >>> sag = FromTable(3, file="beam.dat", after="displacements", block="last", pick="max_abs")
    """

    column: str | int
    _: KW_ONLY
    after: str | None = None
    block: int | str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.column, str | int) or self.column == "":
            raise ValueError(f"column must be a heading or a position, not {self.column!r}.")
        check_table_choice(self.after, self.block)

    def _find(self, text: str) -> Any:
        column = self.column.strip() if isinstance(self.column, str) else self.column
        try:
            cells, warning = find_column(text, column, self.after, self.block)
        except TableError as error:
            place = f"line {error.line}: " if error.line else ""
            raise ValueError(f"{place}{error}".rstrip(".")) from None
        if warning and not vars(self).get("_has_warned"):
            vars(self)["_has_warned"] = True  # not a field: it is no part of what the reader is
            warnings.warn(f"{self._sought()} in {self.file}: {warning}", stacklevel=3)
        return cells

    def _sought(self) -> str:
        return f"column {self.column!r}"


@dataclass(frozen=True)
class FromRegex(FileReader):
    r"""What the group of a regular expression, such as r"mass = (\S+)", holds in each match.

    `^` and `$` match at each line. `file` and `pick` are as for `FromJSON`.
    """

    pattern: str

    def __post_init__(self) -> None:
        super().__post_init__()
        try:
            groups = re.compile(self.pattern).groups
        except re.error as error:
            raise ValueError(f"{self.pattern!r} is no regular expression: {error}.") from None
        if groups != 1:
            raise ValueError(rf"{self.pattern!r} needs one group, such as (\S+), for the number.")

    def _find(self, text: str) -> Any:
        found = []
        pattern = re.sub(r"(?<!\\)\$$", r"[ \\t]*$", self.pattern)  # Fortran pads its lines
        for match in re.finditer(pattern, text, re.MULTILINE):
            start, end = match.span(1)
            # A pattern such as ([\d.]+) must not turn 1.0D+03 into 1.0.
            found.append(whole_number(text, start, end) if end == match.end() else text[start:end])
        if not found:
            raise ValueError("nothing matches")
        return found

    def _sought(self) -> str:
        return f"pattern '{self.pattern}'"


def identify(reader: Reader) -> Any:
    """Plain data that tells readers apart. A function is known by its name."""
    if isinstance(reader, FileReader):
        settings = {name: repr(value) for name, value in asdict(reader).items()}
        if settings.get("block") == "None":
            del settings["block"]  # journals from before this option know the reader without it
        return [type(reader).__name__, settings]
    if isinstance(reader, partial):
        given = [*enumerate(reader.args), *sorted(reader.keywords.items())]
        plain = [[key, value] for key, value in given if isinstance(value, str | int | float)]
        return [identify(reader.func), plain]
    return getattr(reader, "__qualname__", type(reader).__qualname__)


def _numbers(items: Any) -> Floats:
    return np.array([_number(item) for item in items.ravel()]).reshape(items.shape)


def _number(item: Any) -> float:
    if isinstance(item, bool) or (isinstance(item, float) and math.isfinite(item)):
        return float(item)
    return to_number(item if isinstance(item, str) else json.dumps(item))


def _last_document(text: str) -> Any:
    """The last JSON document that has lines of its own, since programs log between them."""
    decoder, document, end = json.JSONDecoder(), None, 0
    for start in re.finditer(r"^ *(?=[{\[])", text, re.MULTILINE):
        if start.end() >= end:
            try:
                found, stop = decoder.raw_decode(text, start.end())
            except ValueError:
                if text.startswith("{", start.end()):
                    raise  # an earlier document, or a part of this one, is not the answer
                continue
            if _LINE_END.match(text, stop):
                document, end = found, stop
    return json.loads(text) if document is None else document


def _descend(node: Any, steps: list[str]) -> Any:
    if not steps:
        return node
    step, *rest = steps
    if isinstance(node, dict):
        if step not in node:
            raise ValueError(f"there is no {step!r}.{suggest(step, node)}".rstrip("."))
        return _descend(node[step], rest)
    if isinstance(node, list) and step == "*":
        return [_descend(item, rest) for item in node]
    if isinstance(node, list) and re.fullmatch(r"-?\d+", step):
        if -len(node) <= int(step) < len(node):
            return _descend(node[int(step)], rest)
        raise ValueError(f"a list of {len(node)} has no item {step}")
    raise ValueError(f"there is no {step!r} in {json.dumps(node)[:40]}")

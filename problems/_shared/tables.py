"""Users' labels and tables, in the forms that people give them."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .types import Floats, Indices

_UNIT_SUFFIX = re.compile(
    r"(?: in |[_ /,]+)(?:[cm]?m|in|ft|[km]?n|lbf?|kips?|[kmg]?pa|[kp]si|kg)"
    r"(?:[_/]?[cm]?m)?\^?[23²³]?$",
    re.IGNORECASE,
)


class Labels(tuple[Any, ...]):
    """The user's names for the things of one kind, in order.

    7, 7.0 and "7" are one label, since a column's type depends on what else is in it.
    """

    @classmethod
    def of(cls, labels: Iterable[Any], kind: str) -> "Labels":
        """Labels that must all be there and all differ."""
        found: dict[str, Any] = {}
        for label in labels:
            if is_blank(label):
                raise ValueError(f"The {kind} in row {len(found) + 1} has no label.")
            if _key(label) in found:
                raise ValueError(f"The {kind} {_plain(label)!r} is listed twice.")
            found[_key(label)] = _plain(label)
        return cls(found.values())

    @classmethod
    def among(cls, labels: Iterable[Any]) -> "Labels":
        """The distinct labels: sorted if all are numbers, or else as they first appear."""
        found = list({_key(x): _plain(x) for x in labels if not is_blank(x)}.values())
        return cls(sorted(found) if all(isinstance(x, int | float) for x in found) else found)

    def find(self, labels: Iterable[Any], kind: str, source: str) -> Indices:
        """The positions of labels that the table `source` refers to."""
        positions = {_key(label): position for position, label in enumerate(self)}
        found = []
        for row, given in enumerate(labels, start=1):
            label = given if _key(given) in positions else self._spelt_as_listed(given)
            if is_blank(label):
                raise ValueError(f"Row {row} of {source} names no {kind}.")
            if _key(label) not in positions:
                known = ", ".join(map(repr, self[:6])) + (", ..." if len(self) > 6 else "")
                raise ValueError(
                    f"Row {row} of {source} refers to the unknown {kind} {_plain(label)!r}. "
                    f"The {kind}s are {known}."
                )
            found.append(positions[_key(label)])
        return np.array(found, dtype=np.intp)

    def _spelt_as_listed(self, label: Any) -> Any:
        """The only label of equal value, since "1.10" is read as 1.1 in a column of numbers."""
        equal = [listed for listed in self if number(listed) == number(label)]
        return equal[0] if len(equal) == 1 else label


def _plain(label: Any) -> Any:
    if isinstance(label, np.generic):
        label = label.item()
    if isinstance(label, float) and label.is_integer():
        return int(label)
    return label.strip() if isinstance(label, str) else label


def _key(label: Any) -> str:
    return str(_plain(label))


def is_blank(cell: Any) -> bool:
    return not cell.strip() if isinstance(cell, str) else pd.isna(cell) is True


def is_sequence(value: Any) -> bool:
    return pd.api.types.is_list_like(value) and not isinstance(value, Mapping)


def _heading(name: Any) -> str:
    """A column's name without its case, its spacing, or a unit in brackets."""
    return re.sub(r"\(.*\)|\[.*\]|[\s_\-\ufeff]", "", str(name)).lower()


def _meaning(heading: Any, names: Mapping[str, str]) -> Any:
    """The known column that a heading such as `X (mm)` or `x_mm` names, or else the heading."""
    without_unit = _UNIT_SUFFIX.sub("", str(heading).strip())
    return names.get(_heading(heading)) or names.get(_heading(without_unit), heading)


class Table:
    """A data frame, a mapping from the first column to the rest, or rows.

    Parameters
    ----------
    source : the name of the argument, for messages.
    columns : for each column that is read, its other accepted headings.
    layouts : the columns that rows without headings may have, one layout for each width.
    """

    def __init__(
        self,
        data: Any,
        source: str,
        columns: Mapping[str, Sequence[str]],
        layouts: Sequence[Sequence[str]],
    ) -> None:
        self.source = source
        self._known = list(columns)
        self._indexed = False
        if isinstance(data, pd.DataFrame) and not isinstance(data.columns, pd.RangeIndex):
            self._frame = self._from_headings(data, columns)
        elif isinstance(data, str | os.PathLike):
            raise TypeError(f"{source} must be a table: pass read_table({str(data)!r}).")
        else:
            self._frame = self._from_rows(data, layouts)

    def _from_headings(self, frame: Any, columns: Mapping[str, Sequence[str]]) -> Any:
        names = {_heading(x): name for name, others in columns.items() for x in (name, *others)}
        self._indexed = not isinstance(frame.index, pd.RangeIndex)
        blank = frame.map(is_blank).to_numpy(dtype=bool)
        unnamed = [str(heading).startswith("Unnamed:") for heading in frame.columns]
        frame = frame.loc[~blank.all(axis=1), np.logical_not(unnamed)]
        if frame.index.name is not None and frame.index.name not in frame.columns:
            frame = frame.reset_index()
        renamed = frame.rename(columns=lambda heading: _meaning(heading, names))
        for name in columns:
            if (same := renamed.columns == name).sum() > 1:
                raise ValueError(
                    f"The columns {list(frame.columns[same])} of {self.source} all mean {name!r}."
                )
        return renamed

    def _from_rows(self, data: Any, layouts: Sequence[Sequence[str]]) -> Any:
        if isinstance(data, pd.DataFrame):
            data = data.to_numpy(dtype=object)
        if isinstance(data, Mapping):
            data = [(key, *_cells(rest)) for key, rest in data.items()]
        if not is_sequence(data):
            raise TypeError(f"{self.source} must be a data frame, a mapping or rows, not {data!r}.")
        rows = [_cells(row) for row in data]
        widths = {len(row) for row in rows}
        for layout in layouts:
            if widths <= {len(layout)}:
                return pd.DataFrame(rows, columns=list(layout), dtype=object)
        forms = " or all ".join(f"({', '.join(layout)})" for layout in layouts)
        raise ValueError(
            f"The rows of {self.source} must be all {forms}, but have {sorted(widths)} entries."
        )

    def __len__(self) -> int:
        return len(self._frame)

    def __contains__(self, column: str) -> bool:
        return column in self._frame.columns

    def __getitem__(self, column: str) -> list[Any]:
        self.require_any([column])
        return self._frame[column].tolist()

    @property
    def headings(self) -> list[Any]:
        return list(self._frame.columns)

    def require_any(self, columns: Sequence[str]) -> None:
        if not any(column in self for column in columns):
            wanted = " or ".join(map(repr, columns))
            raise ValueError(f"{self.source} needs a column {wanted}, but has {self.headings}.")

    def refuse_unread(self, *, notes: bool = True) -> None:
        """Refuse columns that would be ignored, lest a misspelt one drop a load or a limit.

        With `notes`, columns of text are let through.
        """
        for heading, cells in self._frame.items():
            if heading in self._known or all(map(is_blank, cells)):
                continue
            if not notes or any(np.isfinite(number(cell)) for cell in cells):
                raise ValueError(
                    f"The column {heading!r} of {self.source} is not one of {self._known}: "
                    "rename or drop it."
                )

    def references(self, column: str, labels: Labels) -> Indices:
        """What each row is about: named in a column, or in the index, or else all in order."""
        if column in self:
            return labels.find(self[column], column, self.source)
        self.refuse_unread(notes=False)
        if self._indexed:
            return labels.find(self._frame.index, column, self.source)
        if len(self) != len(labels):
            raise ValueError(
                f"{self.source} must name the {column} of each row, or have a row for each of the "
                f"{len(labels)} {column}s, but has {len(self)} rows of {self.headings}."
            )
        return np.arange(len(labels))

    def labels(self, column: str) -> Labels:
        """The labels in a column or, without it, in the index."""
        return Labels.of(self._frame.get(column, self._frame.index), column)

    def numbers(self, column: str, *, blank: float | None = None) -> Floats:
        """A column's finite numbers. `blank` stands in for empty cells or a missing column."""
        if blank is not None and column not in self:
            return np.full(len(self), blank)
        numbers = np.empty(len(self))
        for row, cell in enumerate(self[column]):
            numbers[row] = number(cell)
            if blank is not None and (is_blank(cell) or numbers[row] == blank):
                numbers[row] = blank
            elif not np.isfinite(numbers[row]):
                raise ValueError(
                    f"Row {row + 1} of {self.source} needs a finite number for {column!r}, "
                    f"not {cell!r}."
                )
        return numbers


def number(cell: Any) -> float:
    """The cell's value, or NaN if it is not a number."""
    try:
        return float(cell)
    except (TypeError, ValueError):
        return np.nan


def _cells(row: Any) -> tuple[Any, ...]:
    return tuple(row) if is_sequence(row) else (row,)

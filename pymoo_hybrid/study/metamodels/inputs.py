"""Which columns of a table are inputs, and how each becomes numbers."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...core.types import Floats
from ...tables import column
from ...tables.cells import is_missing, is_number
from ..file.document import StudyError

Heading = str | int

_MOST_LEVELS = 20
_COUNTER = re.compile(
    r"(?:.*[\s_.-])?id|(?-i:.*[a-z]I[Dd])|#|(?:unnamed|column)\W*\d*|\d*"
    r"|(?:run|case|sample|specimen|test|trial|design|row|point|evaluation|experiment)?"
    r"[\s_-]*(?:id|no\.?|nr\.?|number|index|idx|#)?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Input:
    """A column of numbers or, if it has `levels`, of categories."""

    heading: Heading
    levels: tuple[str, ...] | None = None

    def __str__(self) -> str:
        levels = f" ({len(self.levels)} categories)" if self.levels else ""
        return f"{self.heading}{levels}"

    def encode(self, cells: "pd.Series[Any]") -> Floats:
        """One column, or one for each category. A gap or an unknown category gives NaN."""
        if self.levels is None:
            return numbers_in(cells)[:, None]
        matches = np.array(_labels(cells), dtype=str)[:, None] == np.array(self.levels)
        return np.where(matches.any(axis=1, keepdims=True), matches, np.nan)


def numbers_in(cells: "pd.Series[Any]") -> Floats:
    """A column's values, with NaN for gaps and infinities. Words are refused."""
    values = pd.to_numeric(cells, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    for row in np.flatnonzero(np.isnan(values) & cells.notna().to_numpy()):
        if not is_missing(str(cells.iloc[row])):
            raise StudyError(
                f"Column {cells.name!r} should hold numbers, but row {row + 1} of the data has "
                f"{cells.iloc[row]!r}. Mend or empty that cell, or choose other columns."
            )
    return np.where(np.isfinite(values), values, np.nan)


def choose_inputs(
    table: pd.DataFrame,
    targets: Sequence[Heading],
    named: Sequence[str],
    ignored: Sequence[str],
    variables: Collection[Heading] = (),
) -> tuple[list[Input], dict[Heading, str]]:
    """The `named` columns or else all that can be inputs, and why the others cannot.

    Known `variables` are not taken for labels or row numbers, whatever they look like.
    """
    wanted = headings_of(table, named)
    if both := [heading for heading in wanted if heading in targets]:
        raise StudyError(f"{both[0]!r} cannot be both an input and a target.")
    excluded = {*targets, *headings_of(table, ignored)}
    inputs, set_aside = [], {}
    for heading in wanted or table.columns:
        if heading in excluded:
            continue
        cells = table[heading]
        trusted = wanted or (heading in variables and cells.nunique(dropna=False) > 1)
        if not trusted and (reason := _unfit(cells)):
            set_aside[heading] = reason
        else:
            levels = tuple(sorted(set(_labels(cells)))) if _is_text(cells) else None
            inputs.append(Input(heading, levels))
    if not inputs:
        reasons = "".join(f" {heading!r} {reason}." for heading, reason in set_aside.items())
        raise StudyError(f"No column is left to be an input.{reasons} Name some with --inputs.")
    return inputs, set_aside


def headings_of(table: pd.DataFrame, names: Sequence[str]) -> list[Heading]:
    return list(dict.fromkeys(column(table, name).name for name in names))


def _unfit(cells: "pd.Series[Any]") -> str | None:
    present = cells.dropna()
    if 2 * len(present) < len(cells):
        return "is mostly empty"
    if present.nunique() < 2:
        return "does not vary"
    if _is_text(cells):
        is_label = len(set(_labels(cells))) > min(_MOST_LEVELS, len(cells) // 2)
        return "holds labels" if is_label else None
    is_counter = pd.api.types.is_numeric_dtype(present) and (present % 1 == 0).all()
    if is_counter and present.is_unique and _COUNTER.fullmatch(str(cells.name)):
        # Without headings every column has a number for a name, so only a plain count will do.
        unnamed = isinstance(cells.name, int)
        if not unnamed or (np.diff(present) == 1).all():
            return "numbers the rows"
    return None


def _is_text(cells: "pd.Series[Any]") -> bool:
    """Whether a column is text. Many different numbers with a stray word among them are not."""
    if pd.api.types.is_numeric_dtype(cells):
        return False
    distinct = [str(cell) for cell in cells.dropna().unique()]
    n_words = sum(not is_number(cell) for cell in distinct)
    return not 0 < 4 * n_words < len(distinct)


def _labels(cells: "pd.Series[Any]") -> list[str]:
    """Categories match whatever their case, and 2 matches 2.0. A gap is a category too."""
    return [
        ""
        if pd.isna(cell)
        else (f"{cell:.15g}" if isinstance(cell, float) else str(cell)).casefold()
        for cell in cells
    ]

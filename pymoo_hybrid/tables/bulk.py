"""Long tables, parsed by pandas. Whatever is not plain is left to the reader of single cells."""

import io
import warnings
from collections.abc import Collection
from typing import Any

import pandas as pd

from .columns import Column
from .errors import TableError
from .lines import Sheet
from .splitting import ONE_COLUMN, SPACES
from .table import Table

LONG = 100  # rows, from which pandas' parser is worth its start

_GAPS = ["", "NaN", "nan", "NA"]
# Before 3.1, pandas gave the float nearest to the digits only on request.
_IS_EXACT = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
_PRECISION = {} if _IS_EXACT else {"float_precision": "round_trip"}


def read_in_bulk(
    table: Table, sample: dict[int, Column], decimal: str | None
) -> dict[str | int, Any] | None:
    """The columns by name, if the first rows, in `sample`, show how to parse the rest."""
    proofs = {next(iter(x.readings)) for x in sample.values() if len(x.readings) == 1}
    if not (decimal or proofs or table.delimiter in (",", SPACES, ONE_COLUMN)):
        return None
    decimal = decimal or min(proofs, default=".")
    text = {place for place, each in sample.items() if decimal not in each.readings}
    if table.full_width < table.width or any(sample[place].readings for place in text):
        return None
    frame = parsed_by_pandas(table, decimal, text)
    if frame is None or any(frame[place].notna().any() for place in frame if place not in sample):
        return None
    frame = frame.reindex(columns=range(table.full_width))
    try:
        return {
            each.name: _text(frame[place], each, decimal) if place in text else frame[place]
            for place, each in sample.items()
        }
    except TableError:
        return None


def parsed_by_pandas(table: Table, decimal: str, text: Collection[int]) -> pd.DataFrame | None:
    """The columns by their places, if all but those in `text` are plain numbers in sound rows."""
    lines, rows = table.lines, table.rows
    is_framed = lines.texts[rows[0]].lstrip().startswith("|")
    if isinstance(lines, Sheet) or table.delimiter == decimal or is_framed:
        return None
    if table.is_unbroken:
        content = lines.stream(rows[0])
    else:
        content = io.BytesIO("\n".join(lines.texts[at] for at in rows).encode())
    numeric = [place for place in range(table.width) if place not in text]
    try:
        with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            frame = pd.read_csv(
                content,
                nrows=len(rows),
                skip_blank_lines=False,
                sep=r"\s+" if table.is_spaced else table.delimiter,
                decimal=decimal,
                header=None,
                dtype=dict.fromkeys(text, object),
                na_values=dict.fromkeys(numeric, _GAPS) | {place: [""] for place in text},
                keep_default_na=False,
                skipinitialspace=True,
                engine="c",
                **_PRECISION,
            )
    except (ValueError, TypeError, OverflowError):
        return None
    if frame.shape != (len(rows), table.width):
        return None
    if any(frame[place].dtype.kind not in "if" for place in numeric):
        return None
    # A gap at the end of a row may show a missing cell, or an empty line.
    may_be_short = frame[table.width - 1].hasnans
    if may_be_short and (table.is_spaced or frame.isna().all(axis=1).any()):
        return None
    return frame


def _text(cells: "pd.Series[Any]", sample: Column, decimal: str) -> Any:
    """A column of text or truth values. Each distinct cell is read once."""
    sample.values(decimal)  # refuses a slip among numbers
    codes, texts = pd.factorize(cells)
    distinct = [*map(str.strip, texts), *[""] * cells.hasnans]
    column = Column(sample.name, distinct, range(len(distinct)), as_text=sample.is_text_by_request)
    return pd.Series(column.values(decimal)).take(codes).reset_index(drop=True)

"""Digests of values that are the same in every process, on every machine."""

import array
import hashlib
import os
import sys
from collections import deque
from collections.abc import Callable, Mapping, Set
from contextlib import suppress
from datetime import date, time, timedelta
from enum import Enum
from numbers import Number
from pathlib import PurePath
from typing import Any

import numpy as np
from scipy.sparse import coo_array, issparse

SCALARS = (Number, np.generic, str, PurePath, date, time, timedelta, Enum, type(None))
_SEQUENCES = (list, tuple, deque, range, array.array)
_CONTAINERS = (*_SEQUENCES, dict, set, frozenset, bytes, bytearray)
# Computed data may differ in the last digits from one machine to another.
_COMPARED_BITS = 34
_LARGEST_EXACT = 2**53


def is_array(value: Any) -> bool:
    """Whether it is an array or a table, of any library."""
    return not isinstance(value, SCALARS) and (hasattr(type(value), "__array__") or issparse(value))


def is_data(value: Any) -> bool:
    """Whether it is an array, a table or a container."""
    return isinstance(value, _CONTAINERS) or _is_mapping(value) or is_array(value)


def is_absolute_path(value: Any) -> bool:
    return isinstance(value, str | PurePath) and os.path.isabs(value)  # noqa: PTH117 (quicker)


def digest(value: Any, meet: Callable[[Any], object] = lambda other: None) -> str:
    """Equal numbers have one digest, be they in a list, a tuple or an array.

    An object that is no data counts by its name alone, and is passed to `meet`. So is an absolute
    path in a container, which may be only where the work is done.
    """
    return _digest(value, meet, ()).hex()


def _digest(value: Any, meet: Callable[[Any], object], within: tuple[int, ...]) -> bytes:
    def of(part: Any) -> bytes:
        return _digest(part, meet, (*within, id(value)))

    if id(value) in within:
        parts = [b"itself"]
    elif (numbers := _as_numbers(value)) is not None:
        parts = [str(numbers.shape).encode(), _rounded(numbers)]
    elif within and is_absolute_path(value):
        meet(value)
        parts = [b"path"]
    elif isinstance(value, SCALARS) or _is_pandas_label(value):
        parts = [b"text", str(value).encode(errors="backslashreplace")]
    elif isinstance(value, bytes | bytearray):
        parts = [b"bytes", bytes(value)]
    elif isinstance(value, _SEQUENCES):
        parts = [b"sequence", *map(of, value)]
    elif isinstance(value, Set):  # which has no order to meet objects in
        parts = [b"set", *sorted(_digest(item, lambda other: None, ()) for item in value)]
    elif _is_mapping(value):
        pairs = sorted(((of(key), item) for key, item in value.items()), key=lambda pair: pair[0])
        parts = [b"mapping", *(key + of(item) for key, item in pairs)]
    elif is_array(value):
        parts = [b"array", *map(of, _pieces(value))]
    else:
        meet(value)
        name = value.__name__ if callable(value) and hasattr(value, "__name__") else None
        parts = [b"object", str(name or type(value).__name__).encode()]
    return hashlib.sha256(b"".join(parts)).digest()[:12]


def _is_pandas_label(value: Any) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.Period | pandas.Interval)


def _is_mapping(value: Any) -> bool:
    """Other mappings may be views of a file, a server or the environment."""
    kinds = ("builtins", "collections")
    return isinstance(value, Mapping) and any(
        kind.__module__ in kinds for kind in type(value).__mro__[:-1]
    )


def _as_numbers(value: Any) -> np.ndarray | None:
    if isinstance(value, _SEQUENCES):
        if not all(issubclass(kind, int | float | np.number) for kind in set(map(type, value))):
            return None
    elif np.ma.isMaskedArray(value) or not isinstance(value, int | float | np.generic | np.ndarray):
        return None
    numbers = np.asarray(value)
    return numbers if numbers.dtype.kind in "biuf" else None


def _rounded(numbers: np.ndarray) -> bytes:
    if numbers.dtype.kind in "iu" and (np.abs(numbers) > _LARGEST_EXACT).any():
        return numbers.astype("<i8").tobytes()
    floats = numbers.astype(float)
    with np.errstate(all="ignore"):
        if not (floats == np.rint(floats)).all():  # whole numbers are labels or counts, and exact
            mantissa, exponent = np.frexp(floats)
            floats = np.ldexp(np.rint(mantissa * 2.0**_COMPARED_BITS), exponent - _COMPARED_BITS)
        return np.where(np.isnan(floats), np.nan, floats + 0.0).astype("<f8").tobytes()


def _pieces(value: Any) -> list[Any]:
    """An array's or a table's values and labels, as simpler data."""
    if np.ma.isMaskedArray(value):
        return [np.ma.getmaskarray(value), value.compressed()]
    if isinstance(value, np.ndarray):
        if value.dtype.names:
            return [{name: value[name] for name in value.dtype.names}]
        if value.dtype.kind == "c":
            return [value.real, value.imag]
        return [(value.astype("m8[ns]") if value.dtype.kind == "m" else _dated(value)).tolist()]
    if issparse(value):
        entries = coo_array(value, copy=True)
        entries.sum_duplicates()
        return [entries.shape, entries.coords, entries.data]
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(value, pandas.DataFrame):
        return [value.index, value.columns, *(column.array for _, column in value.items())]
    if pandas and isinstance(value, pandas.Series):
        return [value.index, value.array]
    if hasattr(value, "data_vars"):  # xarray's Dataset, which is no single array
        return [dict(value.data_vars)]
    with suppress(Exception):  # another library's array may refuse in any way
        coordinates = {name: np.asarray(at) for name, at in getattr(value, "coords", {}).items()}
        return [np.asarray(value), coordinates, list(getattr(value, "columns", ()))]
    return [type(value).__name__]


def _dated(value: np.ndarray) -> np.ndarray:
    """pandas' unit of time depends on its version."""
    return value.astype("M8[ns]") if value.dtype.kind == "M" else value

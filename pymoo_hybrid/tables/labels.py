"""Labels before positions: putting labelled values in the order of others, or refusing.

An axis without labels is None, and is read by position. pandas' default row numbers are no labels.
"""

import re
import warnings
from collections.abc import Mapping, Sequence
from itertools import permutations
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Axis: TypeAlias = "pd.Index | None"
Positions: TypeAlias = NDArray[np.intp]

_ROUNDING = 0.01  # of the gap to the next label: a time printed short is still the same time
_MOST_SHOWN = 6
_STAND_IN = "unnamed variables"
_UNIT = re.compile(r"(?<=\S)\s*[(\[][^()\[\]]*[)\]]$")


def axes_of(values: Any) -> list[Axis]:
    """The labels along each axis of a pandas or xarray object, another frame or a named tuple."""
    if isinstance(values, pd.Series | pd.DataFrame):
        return list(values.axes)
    if hasattr(values, "dims") and hasattr(values, "get_index"):
        return [values.get_index(dim) for dim in values.dims]
    if isinstance(values, tuple) and hasattr(values, "_fields"):
        return [pd.Index(values._fields)]
    return [None, pd.Index(values.columns)] if hasattr(values, "columns") else []


def is_labelled(axis: Axis) -> bool:
    if isinstance(axis, pd.RangeIndex):
        return (axis.start, axis.step) != (0, 1)
    return axis is not None


def name_axis(names: Sequence[str]) -> pd.Index:
    """Variables' names as labels. The stand-ins x0, x1, ... do not contradict other names."""
    made_up = list(names) == [f"x{index}" for index in range(len(names))]
    return pd.Index(names, name=_STAND_IN if made_up else None)


def positions(given: Axis, wanted: Axis, what: str) -> Positions | None:
    """Where each wanted label is among those given, or None if the order stands as it is."""
    if given is None or wanted is None:
        return None
    if (given := _with_levels_of(wanted, given)).equals(wanted):
        return None
    if not (is_labelled(given) and is_labelled(wanted)):
        if given.dtype.kind == wanted.dtype.kind == "i" and set(given) == set(wanted):
            raise ValueError(
                f"The labels of {what} are {_shown(given)}, where {_shown(wanted)} are expected. "
                "One side has pandas' default numbers, which may or may not be labels. Match them "
                "with .sort_index(), or pair by position with .to_numpy()."
            )
        return None
    if len(given) == len(wanted) and _same_but_for_rounding(given, wanted):
        return None
    found = _find(given.unique(), wanted)
    if (found < 0).all() and wanted.name == _STAND_IN:
        return None
    # Other times or places are other data, but other names may be for the same things.
    if (found < 0).all() and len(given) == len(wanted) and not _are_measures(given, wanted):
        warn_of_order(f"The labels of {what}", given, wanted)
        return None
    if not given.is_unique:
        raise ValueError(
            f"The labels {_shown(given[given.duplicated()].unique())} of {what} are repeated, so "
            "they cannot be matched. Give the labels in the expected order, or an array."
        )
    if (found >= 0).all():
        return found
    raise ValueError(
        f"The labels of {what} are {_shown(given)}, and lack {_shown(wanted[found < 0])}. Use the "
        "same labels on both sides, or pair by position with .to_numpy()."
    )


def warn_of_order(subject: str, given: Any, wanted: Any) -> None:
    """Say that labels of which none matches were paired in order, which cannot be checked."""
    warnings.warn(
        f"{subject} are {_shown(given)}, and were taken in order for {_shown(wanted)}. "
        "Rename them, or pass an array if that order is right.",
        stacklevel=2,
    )


def aligned(values: Any, wanted: Sequence[Axis], what: str) -> Any:
    """Labelled values as an array in the order of `wanted`. Any others are returned as they are.

    Labels that are not wanted are left out. Values with fewer axes than wanted, and mappings, lie
    along the axis whose labels they have, and the result broadcasts along the others.
    """
    if isinstance(values, Mapping):
        return _from_mapping(values, wanted, what)
    if isinstance(values, list | tuple) and not hasattr(values, "_fields"):
        rows = len(wanted) > 1 and any(axes_of(row) or isinstance(row, Mapping) for row in values)
        return [aligned(row, wanted[1:], what) for row in values] if rows else values
    given = axes_of(values)
    if not given or not wanted or len(given) > len(wanted):
        return values
    array, places = _array(values), _places(given, wanted)
    for axis, (labels, place) in enumerate(zip(given, places, strict=True)):
        lone_column = axis == 1 and array.shape[1] == 1 == len(_or_empty(wanted[place]))
        if not lone_column and (order := positions(labels, wanted[place], what)) is not None:
            array = array.take(order, axis)
    if array.ndim > len(given):  # a named tuple of arrays
        return array
    gaps = [at - min(places) for at in range(min(places), len(wanted)) if at not in places]
    return np.expand_dims(array.transpose(np.argsort(places)), gaps)


def in_order_of(names: Sequence[str], designs: Any, what: str) -> Any:
    """One design or several, with values that carry variables' names put in the names' order."""
    if isinstance(designs, list) and any(isinstance(x, Mapping) or axes_of(x) for x in designs):
        return [in_order_of(names, x, what) for x in designs]
    if isinstance(designs, Mapping):
        designs = pd.Series(designs)
    axes = axes_of(designs)
    if not axes or (labels := axes[-1]) is None:
        return designs
    named = [name.rpartition(" ")[2] for name in names]  # member 7 stands for "loss 7"
    if is_labelled(labels) and sorted(map(str, labels)) == sorted(named):
        names = named if len(set(named)) == len(names) else names
    if labels.dtype.kind == "i" and set(map(str, labels)) != set(names):
        labels = labels if set(labels) == set(range(len(labels))) else None  # else rows of a table
        order = positions(labels, pd.RangeIndex(len(names)), what)
    else:
        order = positions(labels, name_axis(names), what)
    return _array(designs) if order is None else _array(designs).take(order, -1)


def _from_mapping(values: Mapping[Any, Any], wanted: Sequence[Axis], what: str) -> Any:
    keys = pd.Index(list(values))
    if not wanted or not is_labelled(wanted[place := _places([keys], wanted)[0]]):
        return values
    order, entries = positions(keys, wanted[place], what), list(values.values())
    others = [*wanted[:place], *wanted[place + 1 :]]
    chosen = entries if order is None else [entries[index] for index in order]
    parts = [np.asarray(aligned(entry, others, what)) for entry in chosen]
    try:
        padded = (np.array(part, ndmin=len(others)) for part in np.broadcast_arrays(*parts))
        return np.stack(list(padded), place)
    except ValueError:
        shapes = sorted({part.shape for part in parts})
        raise ValueError(f"The entries of {what} differ in shape: {shapes}.") from None


def _places(given: Sequence[Axis], wanted: Sequence[Axis]) -> list[int]:
    """For each given axis, the wanted one: the last ones in order, unless labels say otherwise."""

    def agreement(places: Sequence[int]) -> int:
        pairs = [(one, wanted[at]) for one, at in zip(given, places, strict=True)]
        return sum(_holds(*pair) + _same_name(*pair) for pair in pairs)

    usual = range(len(wanted) - len(given), len(wanted))
    if len(wanted) == 1:
        return list(usual)
    return list(max([usual, *permutations(range(len(wanted)), len(given))], key=agreement))


def _holds(given: Axis, wanted: Axis) -> bool:
    """Whether all the wanted labels are among those given."""
    if given is None or wanted is None or not (is_labelled(given) and is_labelled(wanted)):
        return False
    if given.equals(wanted):
        return True
    one_kind = (given.dtype.kind == "O") == (wanted.dtype.kind == "O")  # saves a long search
    return one_kind and bool((_find(given.unique(), wanted) >= 0).all())


def _same_name(given: Axis, wanted: Axis) -> bool:
    names = [getattr(axis, "name", None) for axis in (given, wanted)]
    return names[0] is not None and names[0] == names[1]


def _find(given: pd.Index, wanted: pd.Index) -> Positions:
    """The position of each wanted label among distinct ones, or -1."""
    alike = given.dtype == wanted.dtype and given.nlevels == wanted.nlevels
    if alike and ((same := given.get_indexer(wanted)) >= 0).all():
        return same
    if _are_measures(given, wanted):
        own, sought = given.to_numpy(float), wanted.to_numpy(float)
        rising = np.argsort(own)
        nearest = rising[np.searchsorted((own[rising][1:] + own[rising][:-1]) / 2, sought)]
        return np.where(np.abs(own[nearest] - sought) <= _slack(own)[nearest], nearest, -1)
    exact = {label: position for position, label in enumerate(given)}
    loose: dict[str, int] = {}
    for label, position in exact.items():
        loose[_spelling(label)] = -1 if _spelling(label) in loose else position
    for label in set(wanted) & set(exact):  # "E" is not also "e"
        loose.pop(_spelling(label), None)
    found = [exact.get(label, loose.get(_spelling(label), -1)) for label in wanted]
    if max(found, default=0) < 0 and _has_units(given) != _has_units(wanted):
        bare = _without_units(given), _without_units(wanted)
        if all(labels.is_unique for labels in bare):
            return _find(*bare)
    return np.array(found, dtype=np.intp)


def _has_units(labels: pd.Index) -> bool:
    return any(isinstance(label, str) and _UNIT.search(label) for label in labels)


def _without_units(labels: pd.Index) -> pd.Index:
    return pd.Index([_UNIT.sub("", str(label)) for label in labels])


def _with_levels_of(wanted: pd.Index, given: pd.Index) -> pd.Index:
    named = given.nlevels > 1 and None not in given.names and set(given.names) == set(wanted.names)
    return given.reorder_levels(wanted.names) if named else given


def _spelling(label: Any) -> str:
    return str(label).strip().casefold().removesuffix(" 00:00:00")  # a day, as pandas prints it


def _are_measures(given: pd.Index, wanted: pd.Index) -> bool:
    """Whether the labels are numbers that may have been rounded, such as times."""
    kinds = {given.dtype.kind, wanted.dtype.kind}
    return "f" in kinds and kinds <= set("fiu") and len(given) > 0


def _same_but_for_rounding(given: pd.Index, wanted: pd.Index) -> bool:
    if not _are_measures(given, wanted):
        return False
    own = given.to_numpy(float)
    return bool(np.all(np.abs(own - wanted.to_numpy(float)) <= _slack(own)))


def _slack(labels: NDArray[np.float64]) -> NDArray[np.float64]:
    distinct, which = np.unique(labels, return_inverse=True)
    if len(distinct) == 1:
        return 1e-6 * np.abs(labels)
    gaps = np.r_[np.inf, np.diff(distinct), np.inf]
    return _ROUNDING * np.minimum(gaps[:-1], gaps[1:])[which]


def _array(values: Any) -> NDArray[Any]:
    array = np.asarray(values)
    return np.where(pd.isna(array), np.nan, array) if array.dtype == object else array


def _or_empty(axis: Axis) -> Any:
    return () if axis is None else axis


def _shown(labels: Any) -> str:
    shown = repr(list(labels[:_MOST_SHOWN]))
    return shown if len(labels) <= _MOST_SHOWN else f"{shown[:-1]}, ...]"

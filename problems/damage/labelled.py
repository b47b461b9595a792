"""Values that carry labels, put in the order of the things that they name."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pymoo_hybrid.tables.labels import aligned, is_labelled, warn_of_order

from .._shared.tables import Labels, is_sequence, number
from .._shared.types import Indices
from .directions import NODE_AND_DIRECTION, NODE_WORD, read_direction

_MODE_WORD = re.compile(r"^mode[\s_]*(?:number|no\.?)?[\s_]*", re.IGNORECASE)


def order_of(
    given: Any, wanted: Sequence[Any], what: str, same: Callable[[Any, Any], bool]
) -> Indices:
    """Where each of `wanted` stands among the labels `given`, of which there are as many.

    Labels that match in part are refused. If none matches, they are other names for the same
    things in the same order, which cannot be checked and so draws a warning.
    """
    given, wanted = list(given), list(wanted)
    if len(given) != len(wanted):
        raise ValueError(f"{what} must be {_some(wanted)}, but are {_some(given)}.")
    if all(map(same, given, wanted)):
        return np.arange(len(given))
    matches = np.array([[same(label, one) for label in given] for one in wanted])
    if (matches.sum(axis=0) == 1).all() and (matches.sum(axis=1) == 1).all():
        return matches.argmax(axis=1)
    if _counts_from_zero(given):
        return np.arange(len(given))
    if matches.any():
        odd = wanted[int(np.argmax(matches.sum(axis=1) != 1))]
        raise ValueError(
            f"{what} must name each of {_some(wanted)} once, but {_some(given)} do not do so for "
            f"{odd!r}. Rename them, or pass an array to pair them in order."
        )
    warn_of_order(what, given, wanted)
    return np.arange(len(given))


def by_member(values: Any, members: Labels, source: str) -> Any:
    """A series or a mapping in the members' order, as an array. Anything else is left as it is."""
    if not isinstance(values, Mapping | pd.Series):
        return values
    series = pd.Series(values)
    return series.to_numpy()[
        order_of(series.index, members, f"The labels of {source}", _same_member)
    ]


def from_the_ground_up(masses: Any, stiffnesses: Any) -> list[Any]:
    """Series and mappings in the order of the floors' numbers, or else in that of the masses."""
    given = [pd.Series(x) if isinstance(x, Mapping) else x for x in (masses, stiffnesses)]
    ordered: list[Any] = []
    for values in given:
        if isinstance(values, pd.Series):
            numbers = pd.Index([NODE_WORD.sub("", str(label)) for label in values.index])
            floors = [str(floor) for floor in range(1, len(values) + 1)]
            first = ordered[0].index if ordered and isinstance(ordered[0], pd.Series) else []
            if set(numbers) == set(floors):
                values = values.iloc[numbers.get_indexer(floors)]
            elif values.index.is_unique and set(values.index) == set(first):
                values = values.loc[first]
        ordered.append(values)
    return ordered


def freedom_labels(values: Any, places: Sequence[Any]) -> pd.Index | None:
    """A matrix's or a diagonal's labels, if it has any: in the order of `places` if they name them.

    A place is a row's number, or its node and direction.
    """
    axes = values.axes if isinstance(values, pd.Series | pd.DataFrame) else []
    labels = next((axis for axis in axes if not _counts_from_zero(axis)), None)
    if labels is None:
        return None
    spelt = [_read_sensor(label) for label in labels]
    wanted = [_read_sensor(place) for place in places]
    if not all(axis for _, axis in spelt):  # a node with one direction needs no more
        spelt, wanted = ([(node, "") for node, _ in some] for some in (spelt, wanted))
    at = {name: index for index, name in enumerate(spelt)}
    return labels[[at[name] for name in wanted]] if sorted(at) == sorted(wanted) else labels


def by_freedom(values: Any, labels: pd.Index | None, source: str) -> Any:
    """A labelled matrix or diagonal as an array, with its rows and columns in that order."""
    if not isinstance(values, pd.Series | pd.DataFrame):
        return values
    own = freedom_labels(values, [])
    if own is None or labels is None or set(values.shape) != {len(labels)}:
        return values.to_numpy()
    for index, axis in enumerate(values.axes):
        if not is_labelled(axis):  # as when a file has headings only
            values = values.set_axis(own, axis=index)
    return aligned(values, [labels] * values.ndim, source)


def by_mode_and_member(values: Any, modes: Sequence[int], members: Labels, source: str) -> Any:
    """A data frame in the order of the modes and the members. Anything else is left as it is."""
    if not isinstance(values, pd.DataFrame):
        return values
    rows = order_of(values.index, modes, f"The rows of {source}", _same_mode)
    columns = order_of(values.columns, members, f"The columns of {source}", _same_member)
    return values.to_numpy()[np.ix_(rows, columns)]


def by_mode_and_sensor(frequencies: Any, shapes: Any, sensors: Any) -> tuple[Any, Any, Any]:
    """The arguments of `Modes`, with labelled shapes in the order of the other two."""
    if isinstance(sensors, set | frozenset):
        raise TypeError("sensors must be a list, since a set has no order.")
    sensors = None if sensors is None else list(sensors)
    if isinstance(frequencies, Mapping):
        frequencies = pd.Series(frequencies)
    if (table := _as_frame(shapes)) is None:
        return frequencies, shapes, sensors
    if _has_modes_across(table, sensors):
        table = table.T
    if sensors is None:
        if isinstance(table.columns, pd.RangeIndex) and _counts_from_zero(table.columns):
            raise ValueError("The columns of shapes have no names, so give sensors.")
        sensors = list(table.columns)
    columns = order_of(table.columns, sensors, "The sensors of shapes", _same_sensor)
    values = table.to_numpy(na_value=np.nan)[_mode_order(table.index, frequencies)][:, columns]
    return frequencies, values.tolist(), sensors


def _same_member(label: Any, member: Any) -> bool:
    """The problem's own name for a member's variable, such as "loss 7", names it too."""
    return _equal(label, member) or label == f"loss {member}"


def _as_frame(shapes: Any) -> pd.DataFrame | None:
    if isinstance(shapes, pd.DataFrame):
        return shapes
    if isinstance(shapes, pd.Series) and shapes.map(np.isscalar).all():
        return pd.DataFrame([shapes]).reset_index(drop=True)
    if isinstance(shapes, Mapping):
        one_mode = all(map(np.isscalar, shapes.values()))
        return pd.DataFrame([shapes] if one_mode else dict(shapes))
    if hasattr(shapes, "to_pandas"):  # xarray
        return _as_frame(shapes.to_pandas())
    if isinstance(shapes, list | tuple) and any(isinstance(x, Mapping | pd.Series) for x in shapes):
        return pd.DataFrame([dict(row) for row in shapes])
    return None


def _has_modes_across(table: pd.DataFrame, sensors: list[Any] | None) -> bool:
    """Whether the labels say that each column is a mode, as many programs have it."""
    rows, columns = table.index, table.columns
    if _MODE_WORD.match(str(columns.name)) or all(_MODE_WORD.match(str(x)) for x in columns):
        return True
    if NODE_WORD.match(str(rows.name)) or str(rows.name).lower() == "sensor":
        return True

    def spelt_as_sensors(labels: pd.Index) -> bool:
        return all(_read_sensor(x)[1] or NODE_WORD.match(str(x)) for x in labels)

    def among_sensors(labels: pd.Index) -> bool:
        return sensors is None or all(any(_same_sensor(x, y) for y in sensors) for x in labels)

    # Bare numbers may be modes as well as nodes.
    if pd.api.types.is_numeric_dtype(rows) or not among_sensors(rows):
        return False
    return not among_sensors(columns) or (spelt_as_sensors(rows) and not spelt_as_sensors(columns))


def _mode_order(rows: pd.Index, frequencies: Any) -> Indices:
    values = np.array(frequencies, dtype=float, ndmin=1)
    if pd.api.types.is_float_dtype(rows) and sorted(rows) == sorted(values.ravel()):
        return np.argsort(rows, stable=True)[values.argsort(stable=True).argsort()]
    if isinstance(frequencies, pd.Series):
        labels = frequencies.index
        if set(labels) == set(rows) or not _counts_from_zero(labels):
            return order_of(rows, labels, "The modes of shapes", _same_mode)
    return np.arange(len(rows))


def _same_mode(label: Any, mode: Any) -> bool:
    return _equal(_MODE_WORD.sub("", str(label)), _MODE_WORD.sub("", str(mode)))


def _same_sensor(label: Any, sensor: Any) -> bool:
    (node, axis), (other_node, other_axis) = _read_sensor(label), _read_sensor(sensor)
    return _equal(node, other_node) and (axis == other_axis or not (axis and other_axis))


def _read_sensor(sensor: Any) -> tuple[str, str]:
    """The node and the direction, if there is one, however they are spelt."""
    node, direction = sensor, ""
    if is_sequence(sensor) and len(sensor) == 2:
        node, direction = sensor
    elif match := NODE_AND_DIRECTION.fullmatch(str(sensor).strip()):
        node, direction = match.groups()
    return NODE_WORD.sub("", str(node)), read_direction(direction)


def _equal(one: Any, other: Any) -> bool:
    return str(one).strip() == str(other).strip() or number(one) == number(other)


def _counts_from_zero(labels: Any) -> bool:
    """Whether these are the labels that pandas gives when it is given none."""
    return list(labels) == list(range(len(labels)))


def _some(labels: list[Any]) -> str:
    more = f", ... ({len(labels)} in all)" if len(labels) > 6 else ""
    return f"[{', '.join(map(repr, labels[:6]))}{more}]"

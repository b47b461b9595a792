"""A user's measurements of a membrane, arranged as the model's readings are."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pymoo_hybrid.tables.labels import Axis, aligned, is_labelled, positions
from pymoo_hybrid.tables.wording import counted

from .._shared.types import Floats
from ..calibration.measurements import numbers
from .inflation import Inflation

_PRESSURE = re.compile(r"(?:.*?[^\d.])?(\d+\.?\d*)[\s_]*kpa.*|(\d+\.?\d*)", re.IGNORECASE)
_COMPONENT = re.compile(r"([uvw])(?![a-z])", re.IGNORECASE)


def read_readings(inflation: Inflation, measured: Any, sigma: Any) -> tuple[Floats | None, Any]:
    """`measured` and `sigma` by pressure and point. Tables are matched by the labels they have."""
    rows, headings, shape = inflation.point_labels, None, inflation.shape
    if isinstance(measured, Mapping | pd.DataFrame):
        if not is_labelled(rows):
            rows = next(
                (own.index for _, own in measured.items() if isinstance(own, pd.Series)), None
            )
        measured = _columns(measured, rows, None, inflation, "measured")
        headings = pd.Index(list(measured))
    elif isinstance(measured, pd.Series) and len(inflation.pressures) == 1:
        measured, rows = (
            aligned(measured, [rows], "measured"),
            rows if is_labelled(rows) else measured.index,
        )
    if isinstance(sigma, Mapping | pd.DataFrame):
        sigma = _columns(sigma, rows, headings, inflation, "sigma")
        # As in a study file, a column's sigma may be one number.
        sigma = {key: [own] * shape[1] if np.ndim(own) == 0 else own for key, own in sigma.items()}
    elif isinstance(sigma, pd.Series) and len(sigma) == shape[1]:
        sigma = aligned(sigma, [rows], "sigma")
    if isinstance(sigma, dict) or np.shape(sigma) == (np.prod(shape),):
        sigma = _arranged(sigma, "sigma", shape)
    return None if measured is None else _arranged(measured, "measured", shape), sigma


def _columns(
    table: Any, rows: Axis, headings: Axis, inflation: Inflation, what: str
) -> dict[Any, Any]:
    """A table's columns in the order of `headings`, or else of the pressures that they name."""
    columns = [(name, aligned(own, [rows], what)) for name, own in table.items()]
    own = table.columns if isinstance(table, pd.DataFrame) else pd.Index(list(table))
    if headings is not None and headings.isin(own).any() and is_labelled(own):
        order = positions(own, headings, what)
    else:
        order = _by_pressure(own, inflation, what)
    ordered = columns if order is None else [columns[index] for index in order]
    return dict(ordered) if own.is_unique else dict(enumerate(values for _, values in ordered))


def _by_pressure(headings: pd.Index, inflation: Inflation, what: str) -> Any:
    """The order of columns whose headings are pressures, or components u, v and w. Else None."""
    if inflation.quantity == "displacement":
        found = [_COMPONENT.match(str(heading)) for heading in headings]
        components = "".join(one[1].lower() for one in found if one)
        if all(found) and components != "uvw" * len(inflation.pressures):
            raise ValueError(
                f"The columns of {what} are {list(headings)}, but must be u, v and w in that order "
                "for each pressure in turn."
            )
        return None
    named = [_PRESSURE.fullmatch(str(heading).strip()) for heading in headings]
    if not is_labelled(headings) or not all(named):
        return None
    pressures = pd.Index([float(one[1] or one[2]) for one in named if one])
    in_kpa = all(one and one[1] for one in named)
    if not in_kpa and not np.isin(inflation.pressures, pressures).all():
        return None  # bare numbers may count the steps, or be in another unit
    return positions(pressures, pd.Index(inflation.pressures), f"{what}, as pressures in kPa,")


def _arranged(given: Any, what: str, shape: tuple[int, ...]) -> Floats:
    """From an array of this shape, its values in one row, or a table with a row for each point."""
    if isinstance(given, Mapping):
        columns = [numbers(column, f"{what}[{name!r}]") for name, column in given.items()]
        by_point = (shape[0], *shape[2:], shape[1])
        if [column.shape for column in columns] != [shape[1:2]] * np.prod(by_point[:-1]):
            raise ValueError(
                f"As a table, {what} needs a row for each of {counted(shape[1], 'point')} and "
                f"{counted(int(np.prod(by_point[:-1])), 'column')}, by pressure. "
                f"It has {list(given)}, of {sorted({len(column) for column in columns})} rows."
            )
        return np.moveaxis(np.reshape(columns, by_point), -1, 1)
    values = numbers(given, what)
    if shape not in (values.shape, (1, *values.shape)) and values.shape != (np.prod(shape),):
        raise ValueError(
            f"{what} has shape {values.shape}, but needs {shape}: a row for each pressure, a "
            'column for each point, and 3 components only with quantity="displacement".'
        )
    return values.reshape(shape)

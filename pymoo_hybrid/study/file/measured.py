"""The [measured] data of a study, and the other tables that it names."""

import inspect
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from problems.calibration.losses import Loss
from problems.calibration.measurements import Measurements, numbers

from ...core.types import Floats
from ...tables import column, read_table
from .document import Section


@dataclass(frozen=True)
class Measured:
    """Columns by the name of the output that should match each, and those that the model takes."""

    columns: dict[str, Floats]
    inputs: dict[str, Floats]
    headings: dict[str, str]
    options: dict[str, Any]  # those of `CalibrationProblem` that the study gives

    @property
    def loss(self) -> Loss:
        return Loss(self.options.get("loss", "linear"), self.options.get("loss_scale", 1.0))

    def measurements(self) -> Measurements:
        sigma, relative = self.options.get("sigma"), self.options.get("relative", False)
        return Measurements(self.columns, sigma, relative, several=True)


def read_measured(section: Section) -> Measured:
    """Read the table, and check it as a calibration will."""
    kinds = {"relative": bool, "loss": str, "loss_scale": float}
    section.allow("file", "table", "columns", "inputs", "sigma", *kinds)
    frame = table_at(section, "file", section.section("table"))
    if not section.get("columns", str, list, dict):
        raise section.error("Name at least one column.", "columns")
    columns, inputs = _columns(frame, section, "columns"), _columns(frame, section, "inputs")
    options = {key: section.get(key, kind) for key, kind in kinds.items() if key in section}
    if isinstance(section.get("sigma", float, str, dict, default=None), dict):
        each = section.section("sigma")
        each.allow(*columns)
        options["sigma"] = {name: _sigma(frame, each, name) for name in columns}
    elif "sigma" in section:
        options["sigma"] = dict.fromkeys(columns, _sigma(frame, section, "sigma"))
    headings = {name: str(series.name) for name, series in (columns | inputs).items()}
    with section.blamed():
        measured = Measured(_arrays(columns), _arrays(inputs), headings, options)
        measured.loss(measured.measurements().residuals(measured.columns))
    present = ~np.isnan(list(measured.columns.values())).all(axis=0)
    for name, values in measured.inputs.items():
        for row in np.flatnonzero(np.isnan(values) & present):
            raise section.error(f"Row {row + 1} has a measurement, but no {name!r}.", "inputs")
    return measured


def table_at(section: Section, key: str, options: Section) -> pd.DataFrame:
    """The table in the file that a key names, read with options of `read_table`."""
    options.allow(*list(inspect.signature(read_table).parameters)[1:])
    with section.blamed(key):
        return read_table(section.path(key), **options.values)


def _columns(frame: pd.DataFrame, section: Section, key: str) -> dict[str, pd.Series]:
    """A heading, a list of them, or headings by the names that the model uses."""
    given = section.get(key, str, list, dict, default=[])
    listed = [given] if isinstance(given, str) else given
    pairs = given.items() if isinstance(given, dict) else zip(listed, listed, strict=True)
    with section.blamed(key):
        return {str(name): column(frame, str(heading)) for name, heading in pairs}


def _sigma(frame: pd.DataFrame, section: Section, key: str) -> Any:
    given = section.get(key, float, str)
    with section.blamed(key):
        return numbers(column(frame, given), repr(given)) if isinstance(given, str) else given


def _arrays(columns: dict[str, pd.Series]) -> dict[str, Floats]:
    return {
        name: numbers(series, f"the column {series.name!r}") for name, series in columns.items()
    }

"""The [measured] data of a study, and the other tables that it names."""

import inspect
import sys
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from problems.calibration.interpolation import INTERPOLATIONS
from problems.calibration.losses import Loss
from problems.calibration.measurements import Measurements, numbers

from ...core.types import Floats
from ...tables import column, read_table
from ...tables.headings import places_of
from .document import Section

_KEYS = ("file", "table", "columns", "inputs", "along", "interpolation", "sigma")
_OPTIONS = {"relative": bool, "loss": str, "loss_scale": float}


@dataclass(frozen=True)
class Experiment:
    """One measured file.

    Attributes
    ----------
    name : its name among several, or "" for a plain [measured].
    columns : by the name of the output that should match each.
    inputs, fixed : the columns and the single values that the model takes.
    along : the column to which the curves are interpolated, if any, by the output with their steps.
    options : those of `CalibrationProblem` that it gives.
    """

    name: str
    columns: dict[str, Floats]
    inputs: dict[str, Floats]
    fixed: dict[str, Any]
    along: dict[str, Floats]
    interpolation: str
    headings: dict[str, str]
    options: dict[str, Any]
    section: Section = field(repr=False)

    def label(self, name: str) -> str:
        """What tells an output or a heading from those of the other experiments."""
        return f"{self.name}: {name}" if self.name else name

    @property
    def position(self) -> tuple[str, Floats] | None:
        """The heading and the values of the column that plots are drawn along."""
        places = ((self.headings[name], at) for name, at in (self.along or self.inputs).items())
        return next(places, None)


@dataclass(frozen=True)
class Measured:
    """The experiments of a study, as one calibration."""

    experiments: list[Experiment]

    @property
    def columns(self) -> dict[str, Floats]:
        return {
            one.label(name): values
            for one in self.experiments
            for name, values in one.columns.items()
        }

    @property
    def headings(self) -> dict[str, str]:
        return {
            one.label(name): one.label(one.headings[name])
            for one in self.experiments
            for name in one.columns
        }

    @property
    def inputs(self) -> dict[str, Floats]:
        """The columns that every call of the model takes: those of a plain [measured]."""
        first = self.experiments[0]
        return {} if first.name else first.inputs

    @property
    def options(self) -> dict[str, Any]:
        """Those of `CalibrationProblem` that the study gives."""
        pairs = [(one, name) for one in self.experiments for name in one.columns]
        options = dict(self.experiments[0].options)
        if "sigma" in options:
            options["sigma"] = {one.label(name): one.options["sigma"][name] for one, name in pairs}
        relative = {one.label(name): one.options.get("relative", False) for one, name in pairs}
        return options | ({"relative": relative} if len(set(relative.values())) > 1 else {})

    @property
    def loss(self) -> Loss:
        options = self.experiments[0].options
        return Loss(options.get("loss", "linear"), options.get("loss_scale", 1.0))

    def measurements(self) -> Measurements:
        sigma, relative = self.options.get("sigma"), self.options.get("relative", False)
        return Measurements(self.columns, sigma, relative, several=True)


def read_measured(top: Section) -> Measured:
    """Read [measured] or each [[measured]], and check them as a calibration will."""
    if isinstance(top.get("measured", dict, list), dict):
        return Measured([_read_experiment(top.section("measured"), "")])
    sections = top.sections("measured")
    for section in sections:
        section.allow("name", *_KEYS, *_OPTIONS)
    experiments: list[Experiment] = []
    for section in sections:
        name = section.get("name", str, default=Path(section.get("file", str)).stem).strip()
        if not name or name in [one.name for one in experiments]:
            raise section.error(f"Give this experiment a name of its own, not {name!r}.", "name")
        rest = {key: value for key, value in section.values.items() if key != "name"}
        experiments.append(_read_experiment(replace(section, values=rest), name))
        _check_alike(experiments[0], experiments[-1])
    return Measured(experiments)


def _read_experiment(section: Section, name: str) -> Experiment:
    section.allow(*_KEYS, *_OPTIONS)
    frame = table_at(section, "file", section.section("table"))
    if not section.get("columns", str, list, dict):
        raise section.error("Name at least one column.", "columns")
    fixed = _fixed_inputs(frame, section, is_listed=bool(name))
    columns, along = _columns(frame, section, "columns"), _columns(frame, section, "along")
    inputs = _columns(frame, section, "inputs", without=fixed)
    if "along" in section and (len(along) != 1 or along.keys() & columns.keys()):
        message = "Give one output that holds the model's steps and is not fitted, and its column"
        raise section.error(f'{message}: {{ t = "Time" }}.', "along")
    if "interpolation" in section and not along:
        raise section.error("Nothing is interpolated without `along`.", "interpolation")
    options = {key: section.get(key, kind) for key, kind in _OPTIONS.items() if key in section}
    if isinstance(section.get("sigma", float, str, dict, default=None), dict):
        each = section.section("sigma")
        each.allow(*columns)
        options["sigma"] = {output: _sigma(frame, each, output) for output in columns}
    elif "sigma" in section:
        options["sigma"] = dict.fromkeys(columns, _sigma(frame, section, "sigma"))
    method = section.choice("interpolation", INTERPOLATIONS, INTERPOLATIONS[0])
    headings = {key: str(series.name) for key, series in (columns | inputs | along).items()}
    with section.blamed():
        arrays = _arrays(columns), _arrays(inputs), fixed, _arrays(along)
        experiment = Experiment(name, *arrays, method, headings, options, section)
        alone = Measured([experiment])
        alone.loss(alone.measurements().residuals(alone.columns))
    _check_gaps(experiment)
    return experiment


def _check_gaps(one: Experiment) -> None:
    present = ~np.isnan(list(one.columns.values())).all(axis=0)
    gaps = [("inputs", name, np.isnan(values)) for name, values in one.inputs.items()]
    gaps += [("along", one.headings[name], ~np.isfinite(at)) for name, at in one.along.items()]
    for key, name, missing in gaps:
        for row in np.flatnonzero(missing & present):
            raise one.section.error(f"Row {row + 1} has a measurement, but no {name!r}.", key)


def _check_alike(first: Experiment, other: Experiment) -> None:
    if ("sigma" in first.options) != ("sigma" in other.options):
        message = "Give sigma for every experiment or for none, since it weighs them"
        raise other.section.error(f"{message} against each other.", "sigma")
    for key, default in (("loss", "linear"), ("loss_scale", 1.0)):
        if first.options.get(key, default) != other.options.get(key, default):
            message = f"A fit has one {key}, so give every experiment the same."
            raise other.section.error(message, key)


def _fixed_inputs(frame: pd.DataFrame, section: Section, *, is_listed: bool) -> dict[str, Any]:
    """The inputs that are given as a number, or as `{ value = ... }`."""
    if not isinstance(section.values.get("inputs"), dict):
        return {}
    inputs, fixed = section.section("inputs"), {}
    for name in inputs:
        given = inputs.get(name, str, float, bool, dict)
        if isinstance(given, dict):
            inputs.section(name).allow("value")
            fixed[name] = inputs.section(name).get("value", float, str, bool)
        elif isinstance(given, str):
            continue
        elif not places_of(str(given), [str(heading) for heading in frame.columns]):
            fixed[name] = given
        else:
            doubt = inputs.error(
                f'{given} is also the heading of a column. Write "{given}" for the column, or '
                f"{{ value = {given} }} for the number.",
                name,
            )
            if is_listed:
                raise doubt
            # Version 0.1.0 had no fixed inputs, so its studies mean the column.
            print(f"Note: {doubt} It is read as the column.", file=sys.stderr)
    return fixed


def table_at(section: Section, key: str, options: Section) -> pd.DataFrame:
    """The table in the file that a key names, read with options of `read_table`."""
    options.allow(*list(inspect.signature(read_table).parameters)[1:])
    with section.blamed(key):
        return read_table(section.path(key), **options.values)


def _columns(
    frame: pd.DataFrame, section: Section, key: str, without: Collection[str] = ()
) -> dict[str, pd.Series]:
    """A heading, a list of them, or headings by the names that the model uses."""
    given = section.get(key, str, list, dict, default=[])
    listed = [given] if isinstance(given, str) else given
    pairs = given.items() if isinstance(given, dict) else zip(listed, listed, strict=True)
    with section.blamed(key):
        found = ((str(name), str(heading)) for name, heading in pairs)
        return {name: column(frame, heading) for name, heading in found if name not in without}


def _sigma(frame: pd.DataFrame, section: Section, key: str) -> Any:
    given = section.get(key, float, str)
    with section.blamed(key):
        return numbers(column(frame, given), repr(given)) if isinstance(given, str) else given


def _arrays(columns: dict[str, pd.Series]) -> dict[str, Floats]:
    return {
        name: numbers(series, f"the column {series.name!r}") for name, series in columns.items()
    }

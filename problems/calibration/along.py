"""Where each experiment was measured, and a model's curves brought to those places."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from pymoo_hybrid.tables.labels import Axis, aligned, is_labelled

from .._shared.checks import check_choice
from .._shared.types import Floats, Immutable
from .interpolation import INTERPOLATIONS, interpolate
from .measurements import Experiment, Measurements, is_failure, numbers, of_experiment


class Along(Immutable):
    """The option `along` of a calibration.

    Attributes
    ----------
    places : for each experiment, where its rows were measured, or None if they are paired in order.
    output : the name of the model's output that holds the steps, if the curves do not bring them.
    """

    def __init__(self, along: Any, measurements: Measurements, interpolation: str) -> None:
        check_choice("interpolation", interpolation, INTERPOLATIONS)
        self.measurements, self.interpolation = measurements, interpolation
        self.output: Hashable = None
        labels = measurements.labels
        if isinstance(along, Mapping) and set(along) <= set(labels):
            given = [along.get(label) for label in labels]
        elif isinstance(along, Mapping):
            if len(along) > 1 or labels == [None]:
                raise ValueError(
                    f"along has {list(along)}. Give the measured places as an array, or with "
                    "measured as a dictionary, under its names or that of the model's steps."
                )
            ((self.output, shared),) = along.items()
            given = [shared] * len(labels)
        elif labels != [None] and isinstance(along, list | tuple) and any(map(np.iterable, along)):
            given = measurements.match(along, "along")
        else:
            given = [along] * len(labels)
        self.places = [
            None if own is None else _read_places(own, one, axes[0])
            for own, one, axes in zip(
                given, measurements.experiments, measurements.axes, strict=True
            )
        ]

    @property
    def fingerprint(self) -> list[Any]:
        return [self.places, str(self.output), self.interpolation]

    @property
    def measured_at(self) -> Any:
        """The places, arranged like the measurements."""
        return self.measurements.arranged(self.places)

    def at_measurements(self, output: Any, what: str = "the model's output") -> Any:
        """The output with each curve interpolated, arranged like the measurements."""
        data = self.measurements
        if is_failure(output):
            return output
        parts = data.match(output, what)
        if self.output is not None:
            if not isinstance(output, Mapping | pd.DataFrame) or self.output not in output:
                raise ValueError(
                    f"along names {self.output!r}, which is neither one of the experiments "
                    f"{data.labels} nor in {what}."
                )
            parts = [part if is_failure(part) else (output[self.output], part) for part in parts]
        rows = zip(parts, self.places, data.experiments, data.axes, strict=True)
        return data.arranged(
            [
                part
                if at is None or is_failure(part)
                else self._placed(part, at, one, axes[0], what + of_experiment(one.label))
                for part, at, one, axes in rows
            ]
        )

    def _placed(self, curve: Any, at: Floats, one: Experiment, rows: Axis, what: str) -> Any:
        steps, values = _steps_and_values(curve, what)
        wanted = _measured_rows(one)
        arrays = numbers(steps, f"the steps of {what}"), numbers(values, what)
        placed = np.full((len(at), *arrays[1].shape[1:]), np.nan)
        placed[wanted] = interpolate(*arrays, at[wanted], self.interpolation, what)
        is_table = isinstance(values, pd.DataFrame)  # whose columns are still matched by label
        return pd.DataFrame(placed, rows, values.columns) if is_table else placed


def _read_places(given: Any, one: Experiment, rows: Axis) -> Floats:
    what = "along" + of_experiment(one.label)
    if getattr(getattr(given, "dtype", None), "kind", "") in ("m", "M"):
        raise ValueError(f"{what} holds dates or durations. Give numbers in the model's unit.")
    at = numbers(aligned(given, [rows], what), what)
    if at.shape != one.measured.shape[:1]:
        raise ValueError(
            f"The shape of {what} is {at.shape}, but measured has {len(one.measured)} rows."
        )
    for row in np.flatnonzero(~np.isfinite(at) & _measured_rows(one)):
        raise ValueError(f"Row {row} has a measurement, but {what} is {at[row]} there.")
    return at


def _measured_rows(one: Experiment) -> Any:
    return one.present.any(axis=tuple(range(1, one.present.ndim)))


def _steps_and_values(curve: Any, what: str) -> tuple[Any, Any]:
    if isinstance(curve, pd.Series | pd.DataFrame) and is_labelled(curve.index):
        return curve.index, curve
    if isinstance(curve, list | tuple) and len(curve) == 2 and np.ndim(curve[0]) == 1:
        return curve[0], curve[1]
    raise ValueError(
        f"With along, {what} must be a pair (steps, values), or a pandas series or table whose "
        "index holds the steps."
    )

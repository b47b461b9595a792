"""The measurements of one or several experiments, and a model's residuals against them."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pymoo_hybrid.tables.labels import Axis, aligned, axes_of, is_labelled, name_axis, positions

from .._shared.types import Floats, Immutable, Mask


class Experiment(NamedTuple):
    label: Hashable  # None for a lone experiment
    measured: Floats
    present: Mask
    deviation: Floats  # what each present measurement's error is divided by


class Measurements(Immutable):
    """Experiments laid end to end, without their missing measurements.

    Attributes
    ----------
    axes : for each experiment, the labels along each axis of its measurements, or None.
    """

    def __init__(
        self, measured: Any, sigma: Any, relative: bool | Mapping[Any, bool], *, several: bool
    ) -> None:
        parts = split(measured, several=several)
        self.labels = list(parts)
        self._is_named = isinstance(measured, Mapping | pd.DataFrame)
        self._entries, self._titles = _entry_labels(measured), _titles(measured)
        self.axes = [
            _axes(values, "measured" + of_experiment(label)) for label, values in parts.items()
        ]
        shared = not isinstance(sigma, Mapping) and (None in parts or not np.iterable(sigma))
        sigmas = [sigma] * len(parts) if shared else self.match(sigma, "sigma")
        if not isinstance(relative, Mapping):
            relative = dict.fromkeys(parts, relative)
        self.experiments = [
            _read_experiment(
                label, values, aligned(own, axes, "sigma" + of_experiment(label)), relative[label]
            )
            for (label, values), own, axes in zip(parts.items(), sigmas, self.axes, strict=True)
        ]
        self.has_sigma = all(own is not None for own in sigmas)
        self.size = sum(len(one.deviation) for one in self.experiments)
        if not self.size:
            raise ValueError("There are no measurements: measured is empty or all NaN.")

    def match(self, given: Any, what: str) -> list[Any]:
        """What `given` holds for each experiment, in order."""
        if self.labels == [None]:
            return [given]
        if isinstance(given, Mapping | pd.DataFrame):
            if all(label in given for label in self.labels):
                return [given[label] for label in self.labels]
            if is_labelled(self._entries) and all(label in given for label in self._entries):
                return [given[label] for label in self._entries]
            found = f"has {list(given)}"
        elif np.iterable(given):
            entries = _entry_labels(given), self._entries
            if self._titles and set(titles := _titles(given)) == set(self._titles):
                entries = pd.Index(titles), pd.Index(self._titles)
            order, given = positions(*entries, what), list(given)
            if order is not None:
                return [given[index] for index in order]
            if len(given) == len(self.labels):
                return given
            found = f"has {len(given)} entries"
        else:
            found = "is one value"
        raise ValueError(f"The experiments are {self.labels}, but {what} {found}.")

    def arranged(self, parts: list[Any]) -> Any:
        """A part for each experiment, in the form in which the measurements were given."""
        if self.labels == [None]:
            return parts[0]
        return dict(zip(self.labels, parts, strict=True)) if self._is_named else parts

    def residuals(self, predicted: Any) -> Floats:
        """The weighted errors, model less measurement: all NaN if any is not finite."""
        with np.errstate(over="ignore"):
            errors = [
                (values - one.measured[one.present]) / one.deviation
                for one, values in self.pair(predicted)
            ]
        joined = np.concatenate(errors)
        return joined if np.isfinite(joined).all() else np.full(self.size, np.nan)

    def weighted_jacobian(self, jacobian: Any, names: Sequence[str]) -> Floats:
        """The derivatives of `residuals` by the named parameters, from those of the model."""
        pairs = self.pair(jacobian, "the Jacobian", name_axis(names))
        return np.concatenate([values / one.deviation[:, None] for one, values in pairs])

    def pair(
        self, output: Any, what: str = "the model's output", parameters: Axis = None
    ) -> list[tuple[Experiment, Floats]]:
        """Each experiment with the output at its present measurements. A lone NaN fills them."""
        failed = is_failure(output)
        parts = [output] * len(self.labels) if failed else self.match(output, what)
        pairs, trailing = [], () if parameters is None else (len(parameters),)
        for one, part, axes in zip(self.experiments, parts, self.axes, strict=True):
            shape = (*one.measured.shape, *trailing)
            where = what + of_experiment(one.label)
            if parameters is not None:
                axes = [*(_flattened(axes) if isinstance(part, pd.DataFrame) else axes), parameters]
            part = np.full(shape, np.nan) if is_failure(part) else aligned(part, axes, where)
            values = numbers(part, where)
            if trailing and values.shape == (one.measured.size, *trailing):
                values = values.reshape(shape)
            if values.shape != shape:
                needed = f", so it needs {shape}" if trailing else ""
                raise ValueError(
                    f"The shape of {where} is {values.shape}, "
                    f"but that of measured is {one.measured.shape}{needed}."
                )
            pairs.append((one, values[one.present]))
        return pairs


def split(values: Any, *, several: bool = False) -> dict[Hashable, Any]:
    """Values by experiment. A mapping or a list of arrays is several; a lone one is under None."""
    if isinstance(values, Mapping) or (several and isinstance(values, pd.DataFrame)):
        return dict(values.items())
    if isinstance(values, list | tuple):
        arrays = any(getattr(part, "ndim", 0) for part in values)
        several = several or arrays or len({np.shape(part) for part in values}) > 1
    return dict(enumerate(values)) if several else {None: values}


def each(function: Callable[[Any], Any], values: Any, *, several: bool = False) -> Any:
    """Apply a function to each experiment's values, and keep their arrangement."""
    if isinstance(values, Mapping):
        return {label: function(part) for label, part in values.items()}
    parts = split(values, several=several)
    return function(values) if None in parts else [function(part) for part in parts.values()]


def numbers(values: Any, what: str) -> Floats:
    """A copy as an array of floats, with NaN for masked and empty cells."""
    if values is None:
        raise ValueError(f"Expected numbers in {what}, but it is None.")
    try:
        if isinstance(values, pd.Series | pd.DataFrame):
            # pandas 2.2 refuses `na_value` for a column of integers.
            gaps = {"na_value": np.nan} if values.isna().any(axis=None) else {}
            values = values.where(values.notna(), np.nan).to_numpy(**gaps)
        if np.iscomplexobj(values):
            raise TypeError("give the real and imaginary parts as separate values")
        if np.ma.isMaskedArray(values):
            values = np.ma.filled(values.astype(float), np.nan)
        return np.array(values, dtype=float, ndmin=1)
    except (TypeError, ValueError) as error:
        raise ValueError(f"Expected real numbers in {what}: {error}.") from error


def _axes(values: Any, what: str) -> list[Axis]:
    labelled = axes_of(values)
    return [*labelled, *[None] * (numbers(values, what).ndim - len(labelled))]


def _entry_labels(values: Any) -> Any:
    """The labels of a container's entries, where those are experiments."""
    if isinstance(values, Mapping | pd.DataFrame):
        return pd.Index(list(values))
    return next(iter(axes_of(values)), None)


def _titles(values: Any) -> list[Hashable]:
    """The names of the series in a list. They are labels only where both sides use the same."""
    listed = values if isinstance(values, list | tuple) else ()
    names = [part.name for part in listed if isinstance(part, pd.Series)]
    return names if len(set(names) - {None}) == len(listed) else []


def _flattened(axes: list[Axis]) -> list[Axis]:
    """The labels of a table's cells, for a Jacobian that has a row for each."""
    if len(axes) == 1:
        return axes
    return [None if any(axis is None for axis in axes) else pd.MultiIndex.from_product(axes)]


def _read_experiment(label: Hashable, values: Any, sigma: Any, relative: bool) -> Experiment:
    measured = numbers(values, "measured" + of_experiment(label))
    present = ~np.isnan(measured)

    def refuse(wrong: Mask, fault: str) -> None:
        for index in np.argwhere(wrong & present):
            raise ValueError(f"Measurement {index.tolist()}{of_experiment(label)} {fault}.")

    deviation = numbers(1.0 if sigma is None else sigma, "sigma" + of_experiment(label))
    try:
        deviation = np.broadcast_to(deviation, measured.shape)
    except ValueError:
        raise ValueError(
            f"The shape of sigma{of_experiment(label)} is {deviation.shape}, "
            f"but that of measured is {measured.shape}."
        ) from None
    refuse(np.isinf(measured), "is infinite. Mark a missing one with NaN")
    refuse(~((deviation > 0) & np.isfinite(deviation)), "needs a positive, finite sigma")
    if relative:
        refuse(measured == 0, "is zero, and relative=True divides by it. Use sigma, or make it NaN")
        deviation = deviation * np.abs(measured)
    return Experiment(label, measured, present, deviation[present])


def is_failure(output: Any) -> bool:
    """Whether it is the lone NaN by which a model says that it failed."""
    return isinstance(output, float | np.floating) and not np.isfinite(output)


def of_experiment(label: Hashable) -> str:
    """The words that say in a message which experiment is meant."""
    return "" if label is None else f" of experiment {label!r}"

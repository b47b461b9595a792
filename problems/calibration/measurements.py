"""The measurements of one or several experiments, and a model's residuals against them."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._shared.types import Floats, Immutable, Mask


class Experiment(NamedTuple):
    label: Hashable  # None for a lone experiment
    measured: Floats
    present: Mask
    deviation: Floats  # what each present measurement's error is divided by


class Measurements(Immutable):
    """Experiments laid end to end, without their missing measurements."""

    def __init__(self, measured: Any, sigma: Any, relative: bool, *, several: bool) -> None:
        parts = split(measured, several=several)
        self.labels = list(parts)
        shared = not isinstance(sigma, Mapping) and (None in parts or not np.iterable(sigma))
        sigmas = [sigma] * len(parts) if shared else self.match(sigma, "sigma")
        self.experiments = [
            _read_experiment(label, values, own, relative)
            for (label, values), own in zip(parts.items(), sigmas, strict=True)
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
            found = f"has {list(given)}"
        elif np.iterable(given):
            if len(given := list(given)) == len(self.labels):
                return given
            found = f"has {len(given)} entries"
        else:
            found = "is one value"
        raise ValueError(f"The experiments are {self.labels}, but {what} {found}.")

    def residuals(self, predicted: Any) -> Floats:
        """The weighted errors, model less measurement: all NaN if any is not finite."""
        with np.errstate(over="ignore"):
            errors = [
                (values - one.measured[one.present]) / one.deviation
                for one, values in self.pair(predicted)
            ]
        joined = np.concatenate(errors)
        return joined if np.isfinite(joined).all() else np.full(self.size, np.nan)

    def weighted_jacobian(self, jacobian: Any, n_var: int) -> Floats:
        """The derivatives of `residuals`, from those of the model."""
        pairs = self.pair(jacobian, "the Jacobian", (n_var,))
        return np.concatenate([values / one.deviation[:, None] for one, values in pairs])

    def pair(
        self, output: Any, what: str = "the model's output", trailing: tuple[int, ...] = ()
    ) -> list[tuple[Experiment, Floats]]:
        """Each experiment with the output at its present measurements. A lone NaN fills them."""
        failed = _is_failure(output)
        parts = [output] * len(self.labels) if failed else self.match(output, what)
        pairs = []
        for one, part in zip(self.experiments, parts, strict=True):
            shape = (*one.measured.shape, *trailing)
            where = what + _of(one.label)
            values = np.full(shape, np.nan) if _is_failure(part) else numbers(part, where)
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


def _read_experiment(label: Hashable, values: Any, sigma: Any, relative: bool) -> Experiment:
    measured = numbers(values, "measured" + _of(label))
    present = ~np.isnan(measured)

    def refuse(wrong: Mask, fault: str) -> None:
        for index in np.argwhere(wrong & present):
            raise ValueError(f"Measurement {index.tolist()}{_of(label)} {fault}.")

    deviation = numbers(1.0 if sigma is None else sigma, "sigma" + _of(label))
    try:
        deviation = np.broadcast_to(deviation, measured.shape)
    except ValueError:
        raise ValueError(
            f"The shape of sigma{_of(label)} is {deviation.shape}, "
            f"but that of measured is {measured.shape}."
        ) from None
    refuse(np.isinf(measured), "is infinite. Mark a missing one with NaN")
    refuse(~((deviation > 0) & np.isfinite(deviation)), "needs a positive, finite sigma")
    if relative:
        refuse(measured == 0, "is zero, and relative=True divides by it. Use sigma, or make it NaN")
        deviation = deviation * np.abs(measured)
    return Experiment(label, measured, present, deviation[present])


def _is_failure(output: Any) -> bool:
    return isinstance(output, float | np.floating) and not np.isfinite(output)


def _of(label: Hashable) -> str:
    return "" if label is None else f" of experiment {label!r}"

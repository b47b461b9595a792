"""The unknowns of a calibration: their names, bounds and scales."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._shared.types import Floats, Immutable, Mask


class Parameters(Immutable):
    """Names and bounds, checked. `log` marks those that are searched in their logarithm."""

    def __init__(self, xl: Any, xu: Any, names: Any = None, log: Any = False) -> None:
        if names is None:
            names = next((list(bound.keys()) for bound in (xl, xu) if _by_name(bound)), None)
        if names is None:
            names = [f"x{index}" for index in range(max(np.size(xl), np.size(xu)))]
        self.names = [names] if isinstance(names, str) else [str(name) for name in names]
        if not self.names:
            raise ValueError("There are no parameters: xl and xu are empty.")
        for name, count in Counter(self.names).items():
            if count > 1:
                raise ValueError(f"The name {name!r} is given to {count} parameters.")
        self.lower, self.upper = self._bound(xl, "xl"), self._bound(xu, "xu")
        self.log = self._mask(log)
        self._refuse(~(np.isfinite(self.lower) & np.isfinite(self.upper)), "must be finite")
        self._refuse(self.lower > self.upper, "are crossed")
        self._refuse(self.log & ~self.one_signed, "must be non-zero and of one sign for log")

    @property
    def one_signed(self) -> Mask:
        return (self.lower > 0) | (self.upper < 0)

    def read(self, x: Any, what: str = "x") -> Floats:
        """One value for each parameter, from a sequence or from a mapping by name."""
        if _by_name(x):
            given = {str(name): value for name, value in x.items()}
            if set(given) != set(self.names):
                raise ValueError(f"{what} names {list(given)}, but the names are {self.names}.")
            x = [given[name] for name in self.names]
        values = np.array(x, dtype=float, ndmin=1)
        if values.shape not in [(len(self.names),), (1, len(self.names))]:
            raise ValueError(
                f"There are {len(self.names)} parameters, but {what} has shape {values.shape}."
            )
        return values.ravel()

    def read_inside(self, x: Any, what: str = "x") -> Floats:
        """As `read`, for values that must lie within the bounds."""
        values = self.read(x, what)
        self._refuse(~((self.lower <= values) & (values <= self.upper)), f"do not hold {what}")
        return values

    def at_bounds(self, x: Floats) -> tuple[Mask, Mask]:
        """Which free parameters are at their lower bound, and which at their upper."""
        bounds, width = np.array([self.lower, self.upper]), self.upper - self.lower
        # Near in the bound's own size too: a range may span many decades.
        size = np.where(bounds == 0, 1e-3 * width, np.minimum(np.abs(bounds), width))
        at_lower, at_upper = np.abs(x - bounds) < 1e-5 * size
        return at_lower, at_upper

    def _bound(self, bound: Any, what: str) -> Floats:
        if not _by_name(bound) and np.ndim(bound) == 0:
            bound = [bound] * len(self.names)
        return self.read(bound, what)

    def _mask(self, log: Any) -> Mask:
        if isinstance(log, bool | np.bool_):
            return np.full(len(self.names), log)
        chosen = [log] if isinstance(log, str) else log
        if _by_name(log) or not all(isinstance(name, str) for name in chosen):
            mask = self.read(log, "log")
            if not np.isin(mask, [0, 1]).all():
                raise ValueError("log must be True, False, names, or a bool for each parameter.")
            return mask.astype(bool)
        for name in chosen:
            if name not in self.names:
                raise ValueError(f"log names {name!r}, but the names are {self.names}.")
        return np.array([name in chosen for name in self.names])

    def _refuse(self, wrong: Mask, fault: str) -> None:
        for i in np.flatnonzero(wrong):
            bounds = f"{self.lower[i]:g} and {self.upper[i]:g}"
            raise ValueError(f"The bounds of {self.names[i]!r}, {bounds}, {fault}.")


def _by_name(values: Any) -> bool:
    if isinstance(values, pd.Series):
        return all(isinstance(label, str) for label in values.index)
    return isinstance(values, Mapping)

"""The variables of a calibration, an external solver or a study."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Self

import numpy as np
import pandas as pd
from pymoo.core.variable import Binary, Choice, Integer, Real, Variable

from pymoo_hybrid.tables.labels import aligned, axes_of, in_order_of

from .types import Floats, Immutable, Mask


class Variables(Immutable):
    """pymoo's variables by name, checked. `log` marks those searched in their logarithm.

    Designs are arrays if every variable is real, and otherwise pymoo's dictionaries.
    """

    def __init__(self, declared: Mapping[str, Any], log: Any = False) -> None:
        if not isinstance(declared, Mapping) or not declared:
            raise ValueError("variables must give bounds by name, such as {'width': (1, 5)}.")
        self.declared = {name: _variable(name, one) for name, one in declared.items()}
        self.names = _distinct(declared)
        self.real = all(isinstance(one, Real) for one in self.declared.values())
        bounds = np.array([_bounds(one) for one in self.declared.values()], dtype=float)
        self.lower, self.upper = bounds.T.copy()
        self.log = self._mask(log)
        self._refuse(~(np.isfinite(self.lower) & np.isfinite(self.upper)), "must be finite")
        self._refuse(self.lower > self.upper, "are crossed")
        self._refuse(self.log & ~self.one_signed, "must be non-zero and of one sign for log")

    @classmethod
    def between(cls, xl: Any, xu: Any, names: Any = None, log: Any = False) -> Self:
        """Real variables, from bounds that are each a number, a sequence or a mapping by name."""
        if axes_of(xl) and not (_by_name(xl) or _by_name(xu)) and names is None:
            xl, xu = np.asarray(xl), np.asarray(aligned(xu, axes_of(xl), "xu"))
        if names is None:
            names = next((list(bound.keys()) for bound in (xl, xu) if _by_name(bound)), None)
        if names is None:
            names = [f"x{index}" for index in range(max(np.size(xl), np.size(xu)))]
        names = _distinct([names] if isinstance(names, str) else names)
        if not names:
            raise ValueError("There are no parameters: xl and xu are empty.")
        lower, upper = (
            _in_order(names, [one] * len(names) if _is_scalar(one) else one, what)
            for one, what in ((xl, "xl"), (xu, "xu"))
        )
        return cls(dict(zip(names, zip(lower, upper, strict=True), strict=True)), log)

    @property
    def for_pymoo(self) -> dict[str, Any]:
        """The arguments that declare them to a `Problem`."""
        if not self.real:
            return {"vars": self.declared}
        return {"n_var": len(self.names), "xl": self.lower, "xu": self.upper, "vtype": float}

    @property
    def fingerprint(self) -> list[Any]:
        return [
            [name, type(one).__name__, [str(value) for value in _domain(one)]]
            for name, one in self.declared.items()
        ]

    def values(self, x: Any) -> dict[str, Any]:
        """A design by name, each value of its variable's type."""
        if not hasattr(x, "keys"):
            x = dict(zip(self.declared, x, strict=True))
        return {name: _typed(one, x[name]) for name, one in self.declared.items()}

    def extremes(self) -> Iterator[dict[str, Any]]:
        """Designs that between them hold each bound, each option and a fraction of each real."""
        samples = {name: _samples(one) for name, one in self.declared.items()}
        for index in range(max(map(len, samples.values()))):
            yield {name: own[index % len(own)] for name, own in samples.items()}

    @property
    def one_signed(self) -> Mask:
        return (self.lower > 0) | (self.upper < 0)

    def read(self, x: Any, what: str = "x") -> Floats:
        """One value for each parameter, from a sequence or from a mapping by name."""
        return _in_order(self.names, x, what)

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


def _is_scalar(bound: Any) -> bool:
    return not _by_name(bound) and np.ndim(bound) == 0


def _distinct(names: Iterable[Any]) -> list[str]:
    texts = [str(name) for name in names]
    for name, count in Counter(texts).items():
        if count > 1:
            raise ValueError(f"The name {name!r} is given to {count} parameters.")
    return texts


def _in_order(names: list[str], x: Any, what: str) -> Floats:
    if _by_name(x):
        given = {str(name): value for name, value in x.items()}
        if set(given) != set(names):
            raise ValueError(f"{what} names {list(given)}, but the names are {names}.")
        x = [given[name] for name in names]
    values = np.array(in_order_of(names, x, what), dtype=float, ndmin=1)
    if values.shape not in [(len(names),), (1, len(names))]:
        raise ValueError(f"There are {len(names)} parameters, but {what} has shape {values.shape}.")
    return values.ravel()


def _variable(name: str, declared: Any) -> Variable:
    if isinstance(declared, Choice) and (declared.options is None or not len(declared.options)):
        raise ValueError(f"The variable {name!r} has no options.")
    if isinstance(declared, Real | Integer | Binary | Choice):
        return declared
    try:
        lower, upper = map(float, declared)
    except (TypeError, ValueError):
        raise ValueError(
            f"The variable {name!r} needs (lower, upper), or pymoo's Real, Integer, Binary "
            f"or Choice, not {declared!r}."
        ) from None
    return Real(bounds=(lower, upper))


def _bounds(variable: Variable) -> Any:
    return variable.bounds if isinstance(variable, Real | Integer) else (0, 1)


def _domain(variable: Variable) -> list[Any]:
    if isinstance(variable, Choice):
        return list(variable.options)
    return [_typed(variable, bound) for bound in _bounds(variable)]


def _samples(variable: Variable) -> list[Any]:
    if not isinstance(variable, Real):
        return _domain(variable)
    lower, upper = _domain(variable)
    return [lower, upper, lower + (upper - lower) / math.pi]


def _typed(variable: Variable, value: Any) -> Any:
    if isinstance(variable, Choice):
        # NumPy turns a mix of options into floats or strings: give back the one declared.
        same = (one for one in variable.options if one == value or str(one) == str(value))
        return next(same, value)
    return float(value) if isinstance(variable, Real) else round(float(value))

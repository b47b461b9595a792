"""Numbers that carry their first and second derivatives, so that a material is only its energy."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin


@dataclass(frozen=True, eq=False)
class Jet(NDArrayOperatorsMixin):
    """n values with their gradients (k, n) and Hessians (k, k, n) in k variables.

    Arithmetic, constant powers and NumPy's `exp`, `log` and `sqrt` apply the chain rule.
    """

    value: Any
    gradient: Any
    hessian: Any

    @classmethod
    def variables(cls, values: Any) -> list[Jet]:
        """The rows of a (k, n) array as independent variables."""
        k = len(values)
        zero = np.zeros((k, k, 1))
        return [cls(row, unit[:, None], zero) for row, unit in zip(values, np.eye(k), strict=True)]

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        if method != "__call__" or ufunc not in _RULES:
            raise TypeError(
                f"An energy cannot use {ufunc.__name__}, only arithmetic, np.exp, np.log, np.sqrt."
            )
        return _RULES[ufunc](*inputs)  # `a += b` gives a new jet too


def _chain(inner: Jet, value: Any, derivative: Any, curvature: Any) -> Jet:
    outer = curvature * inner.gradient * inner.gradient[:, None]
    return Jet(value, derivative * inner.gradient, derivative * inner.hessian + outer)


def _add(a: Any, b: Any) -> Jet:
    a, b = (a, b) if isinstance(a, Jet) else (b, a)
    if not isinstance(b, Jet):
        return Jet(a.value + b, a.gradient, a.hessian)
    return Jet(a.value + b.value, a.gradient + b.gradient, a.hessian + b.hessian)


def _multiply(a: Any, b: Any) -> Jet:
    a, b = (a, b) if isinstance(a, Jet) else (b, a)
    if not isinstance(b, Jet):
        return Jet(a.value * b, a.gradient * b, a.hessian * b)
    cross = a.gradient * b.gradient[:, None]
    return Jet(
        a.value * b.value,
        a.gradient * b.value + b.gradient * a.value,
        a.hessian * b.value + b.hessian * a.value + cross + cross.swapaxes(0, 1),
    )


def _power(base: Any, exponent: Any) -> Jet:
    if isinstance(exponent, Jet):
        return _exp(exponent * np.log(base))
    if np.ndim(exponent) == 0 and exponent == 1:
        return _add(base, 0.0)  # the general rule divides by a base of zero
    x, lowest = base.value, base.value ** (exponent - 2)
    return _chain(base, lowest * x * x, exponent * lowest * x, exponent * (exponent - 1) * lowest)


def _exp(a: Jet) -> Jet:
    value = np.exp(a.value)
    return _chain(a, value, value, value)


_RULES: dict[Any, Callable[..., Jet]] = {
    np.add: _add,
    np.subtract: lambda a, b: _add(a, -b),
    np.negative: lambda a: _multiply(a, -1.0),
    np.multiply: _multiply,
    np.divide: lambda a, b: _multiply(a, b**-1.0),
    np.power: _power,
    np.sqrt: lambda a: _power(a, 0.5),
    np.exp: _exp,
    np.log: lambda a: _chain(a, np.log(a.value), 1 / a.value, -1 / a.value**2),
}

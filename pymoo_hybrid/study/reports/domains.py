"""The variables' bounds and options, as a journal describes them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from pymoo.core.problem import Problem
from pymoo.core.variable import Choice, Integer, Real

from problems._shared.variables import Variables

from ...core.space import SearchSpace
from ...core.types import Floats, Mask
from ..models.notes import Notes


@dataclass(frozen=True)
class Domain:
    """The values that a variable may take. A choice's bounds are the indices of its options."""

    name: str
    lower: float
    upper: float
    is_whole: bool = False
    options: tuple[Any, ...] = ()
    is_log: bool = False

    @property
    def is_fixed(self) -> bool:
        return self.lower == self.upper

    @property
    def is_bounded(self) -> bool:
        return bool(0 <= self.upper - self.lower < np.inf)

    def numbers(self, cells: pd.Series) -> Floats:
        """Recorded values as numbers, which are NaN for those that are no longer options."""
        if self.options:
            indices = {option: index for index, option in enumerate(self.options)}
            return np.array([indices.get(cell, np.nan) for cell in cells], dtype=float)
        return pd.to_numeric(cells, errors="coerce").to_numpy(float)

    def places(self, numbers: Floats) -> Floats:
        """From 0 at the lower bound to 1 at the upper, on the variable's own scale."""
        if self.is_log:
            return np.log(numbers / self.lower) / np.log(self.upper / self.lower)
        return (numbers - self.lower) / (self.upper - self.lower)

    def at_bounds(self, numbers: Floats) -> tuple[Mask, Mask]:
        """Which values are at the lower bound and which at the upper. A switch has no bounds."""
        is_switch = self.is_whole and self.upper - self.lower < 2
        if self.options or is_switch or self.is_fixed or not self.is_bounded:
            return np.zeros(len(numbers), dtype=bool), np.zeros(len(numbers), dtype=bool)
        return Variables({self.name: (self.lower, self.upper)}).at_bounds(numbers.astype(float))


def domains_of(described: dict[str, Any], designs: pd.DataFrame, notes: Notes) -> list[Domain]:
    """One for each column of the designs, from `Journal.variables`."""
    if isinstance(described.get("n_var"), int):
        lower, upper = (_bounds(described[key], designs.shape[1]) for key in ("xl", "xu"))
        # Only the recorded values tell whether an array is of whole numbers.
        is_whole = all(kind.kind in "iub" for kind in designs.dtypes)
        declared: list[Any] = [
            ["Integer" if is_whole else "Real", both] for both in zip(lower, upper, strict=True)
        ]
    else:
        declared = list(described.values())
    return [
        _domain(name, kind, values, cells, name in notes.log)
        for (name, cells), (kind, values) in zip(designs.items(), declared, strict=True)
    ]


def space_of(domains: list[Domain]) -> SearchSpace:
    """The unit box of bounded variables."""
    problem = Problem(vars={str(index): _variable(one) for index, one in enumerate(domains)})
    problem.log_scale = [one.is_log for one in domains]
    return SearchSpace(problem)


def _bounds(given: Any, count: int) -> Floats:
    bounds = pd.to_numeric(np.ravel(np.array(given, dtype=object)), errors="coerce").astype(float)
    return np.resize(bounds, count) if bounds.size in (1, count) else np.full(count, np.nan)


def _domain(name: str, kind: str, values: Any, cells: pd.Series, is_log: bool) -> Domain:
    if kind not in ("Choice", "Binary"):
        lower, upper = _bounds(values, 2).tolist()
        return Domain(name, lower, upper, kind == "Integer", is_log=is_log)
    options = [False, True] if kind == "Binary" else values
    is_plain = all(isinstance(one, str | int | float) for one in options)
    if not is_plain or len(set(options)) < len(options):  # objects, which the rows hold by label
        options = list(dict.fromkeys(cells))
    return Domain(name, 0, len(options) - 1, True, tuple(options))


def _variable(domain: Domain) -> Choice | Integer | Real:
    if domain.options:
        return Choice(options=list(domain.options))
    return (Integer if domain.is_whole else Real)(bounds=(domain.lower, domain.upper))

"""The [variables] of a study."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd
from pymoo.core.problem import Problem
from pymoo.core.variable import Choice, Integer, Real

from problems._shared.variables import Variables

from ...core.space import variable_names
from .document import Section


class StudyVariables(Variables):
    """With the `starts` and `units` that a study gives them."""

    def __init__(self, entries: dict[str, Section]) -> None:
        declared = {
            name: (_choice if "choices" in one else _range)(one) for name, one in entries.items()
        }
        super().__init__(
            declared, [one.get("log", bool, default=False) for one in entries.values()]
        )
        self.starts = {name: one.values["start"] for name, one in entries.items() if "start" in one}
        self.units = {name: one.get("unit", str, default="") for name, one in entries.items()}

    @classmethod
    def of(cls, problem: Problem) -> "StudyVariables":
        """A study's own variables, or those of a built-in model in the same form."""
        if isinstance(own := getattr(problem, "variables", None), cls):
            return own
        declared = getattr(problem, "vars", None) or {
            name: Real(bounds=bounds)
            for name, *bounds in zip(variable_names(problem), problem.xl, problem.xu, strict=True)
        }
        variables = cls.__new__(cls)
        Variables.__init__(variables, declared)
        variables.starts, variables.units = {}, {}
        return variables

    @property
    def fixed(self) -> dict[str, float]:
        """The variables whose bounds are equal, with their values."""
        bounds = zip(self.names, self.lower, self.upper, strict=True)
        return {name: lower for name, lower, upper in bounds if lower == upper}

    def holds(self, design: Mapping[str, Any]) -> bool:
        """Whether each value is one that its variable may take."""
        return not self.outside(design)

    def outside(self, design: Mapping[str, Any]) -> list[str]:
        """The variables that may not take their values."""
        return [name for name, one in self.declared.items() if not _holds(one, design[name])]

    def read_cells(self, row: Mapping[Any, Any]) -> dict[str, Any]:
        """A design from a row of a table. It may lie outside the bounds."""
        return {name: _read_cell(one, row[name], name) for name, one in self.declared.items()}

    def trial(self) -> dict[str, Any]:
        """Each variable's start if it has one, and else its middle."""
        middles = map(_middle, self.declared.values(), self.log)
        return self.values(dict(zip(self.names, middles, strict=True)) | self.starts)


def number_in(cell: Any, name: str) -> float:
    """A cell's number, or an error that says what the cell holds."""
    if pd.isna(cell) or cell == "":
        raise ValueError(f"{name} is empty")
    try:
        return float(cell)
    except (TypeError, ValueError):
        raise ValueError(f"{name} is {cell!r}, not a number") from None


def _read_cell(variable: Any, cell: Any, name: str) -> Any:
    if isinstance(variable, Choice):
        for key in (str, lambda one: str(one).strip().casefold(), _as_number):
            if len(same := [one for one in variable.options if key(one) == key(cell)]) == 1:
                return same[0]
        raise ValueError(f"{name} is {cell!r}, which is not one of its choices")
    value = number_in(cell, name)
    if not math.isfinite(value) or (isinstance(variable, Integer) and not value.is_integer()):
        kind = "whole" if isinstance(variable, Integer) else "finite"
        raise ValueError(f"{name} is {value}, not a {kind} number")
    return int(value) if isinstance(variable, Integer) else value


def _as_number(value: Any) -> float:
    return float(pd.to_numeric(str(value), errors="coerce"))


def _holds(variable: Any, value: Any) -> bool:
    if isinstance(variable, Choice):
        return value in variable.options
    if not isinstance(value, int | float):
        return False
    is_of_kind = isinstance(variable, Real) or float(value).is_integer()
    return is_of_kind and variable.bounds[0] <= value <= variable.bounds[1]


def _middle(variable: Any, log: bool) -> Any:
    if isinstance(variable, Choice):
        return variable.options[len(variable.options) // 2]
    lower, upper = variable.bounds
    return min(max(math.sqrt(lower * upper) if log else (lower + upper) / 2, lower), upper)


def read_variables(section: Section) -> StudyVariables:
    """Each is `[lower, upper]`, a fixed number or a table."""
    if not section:
        raise section.error("There are no variables. Give one as `width = [0.1, 2.0]`.")
    entries = {}
    for name in section:
        given = section.get(name, list, dict, float)
        if not isinstance(given, dict):
            bounds = given if isinstance(given, list) else [given, given]
            if len(bounds) != 2:
                raise section.error("Give [lower, upper], or { choices = [...] }.", name)
            given = dict(zip(("lower", "upper"), bounds, strict=True))
        entry = Section(given, section.file, section.text, (*section.keys, name))
        entry.allow("lower", "upper", "type", "choices", "log", "start", "unit", "scatter")
        entries[name] = entry
    return StudyVariables(entries)


def _range(entry: Section) -> Real | Integer:
    integer = entry.choice("type", ["real", "integer"], "real") == "integer"
    kind = int if integer else float
    lower, upper = float(entry.get("lower", kind)), float(entry.get("upper", kind))
    if not 0 <= upper - lower < math.inf:
        raise entry.error(f"The bounds must be finite and in order, not {lower:g} and {upper:g}.")
    if entry.get("log", bool, default=False) and (integer or lower <= 0):
        raise entry.error("A log scale needs a real variable with positive bounds.", "log")
    start = entry.get("start", kind, default=None)
    if start is not None and not lower <= start <= upper:
        raise entry.error(f"{start:g} is outside the bounds, {lower:g} to {upper:g}.", "start")
    return (Integer if integer else Real)(bounds=(kind(lower), kind(upper)))


def _choice(entry: Section) -> Choice:
    entry.allow("choices", "start", "unit")
    choices = entry.get("choices", list)
    plain = all(isinstance(one, str | int | float) for one in choices)
    if not (choices and plain and len(set(choices)) == len(choices)):
        raise entry.error("Give a list of different numbers or texts.", "choices")
    start = entry.get("start", str, float, bool, default=None)
    if start is not None and start not in choices:
        raise entry.error(f"{start!r} is not among the choices.", "start")
    return Choice(options=choices)

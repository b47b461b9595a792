"""The [variables] of a study."""

import math
from dataclasses import dataclass
from typing import Any

from pymoo.core.variable import Choice, Integer, Real

from .document import Section


@dataclass(frozen=True)
class Variable:
    """A range of real or whole numbers, or a list of choices."""

    name: str
    lower: float = 0
    upper: float = 0
    integer: bool = False
    choices: tuple[Any, ...] = ()
    log: bool = False
    start: Any = None
    unit: str = ""

    @property
    def real(self) -> bool:
        return not (self.integer or self.choices)

    @property
    def trial(self) -> Any:
        """The start if there is one, and else the middle."""
        if self.start is not None:
            return self.start
        if self.choices:
            return self.choices[len(self.choices) // 2]
        middle = math.sqrt(self.lower * self.upper) if self.log else (self.lower + self.upper) / 2
        return self.typed(min(max(middle, self.lower), self.upper))

    @property
    def extremes(self) -> tuple[Any, ...]:
        return self.choices or (self.typed(self.lower), self.typed(self.upper))

    def typed(self, value: Any) -> Any:
        """A value from an algorithm as the plain Python value that the user declared."""
        if self.choices:
            # NumPy makes text of every choice in a list that holds some text.
            return next(one for one in self.choices if one == value or str(one) == str(value))
        return round(value) if self.integer else float(value)

    def for_pymoo(self) -> Any:
        if self.choices:
            return Choice(options=list(self.choices))
        return (Integer if self.integer else Real)(bounds=self.extremes)


def read_variables(section: Section) -> list[Variable]:
    """Each is `[lower, upper]`, a fixed number or a table."""
    if not section:
        raise section.error("There are no variables. Give one as `width = [0.1, 2.0]`.")
    variables = []
    for name in section:
        given = section.get(name, list, dict, float)
        if not isinstance(given, dict):
            bounds = given if isinstance(given, list) else [given, given]
            if len(bounds) != 2:
                raise section.error("Give [lower, upper], or { choices = [...] }.", name)
            given = dict(zip(("lower", "upper"), bounds, strict=True))
        entry = Section(given, section.file, section.text, (*section.keys, name))
        entry.allow("lower", "upper", "type", "choices", "log", "start", "unit")
        variables.append((_choice if "choices" in entry else _range)(name, entry))
    return variables


def _range(name: str, entry: Section) -> Variable:
    integer = entry.choice("type", ["real", "integer"], "real") == "integer"
    kind = int if integer else float
    lower, upper = float(entry.get("lower", kind)), float(entry.get("upper", kind))
    if not 0 <= upper - lower < math.inf:
        raise entry.error(f"The bounds must be finite and in order, not {lower:g} and {upper:g}.")
    if (log := entry.get("log", bool, default=False)) and (integer or lower <= 0):
        raise entry.error("A log scale needs a real variable with positive bounds.", "log")
    start = entry.get("start", kind, default=None)
    if start is not None and not lower <= start <= upper:
        raise entry.error(f"{start:g} is outside the bounds, {lower:g} to {upper:g}.", "start")
    unit = entry.get("unit", str, default="")
    return Variable(name, lower, upper, integer, (), log, start, unit)


def _choice(name: str, entry: Section) -> Variable:
    entry.allow("choices", "start", "unit")
    choices = entry.get("choices", list)
    plain = all(isinstance(one, str | int | float) for one in choices)
    if not (choices and plain and len(set(choices)) == len(choices)):
        raise entry.error("Give a list of different numbers or texts.", "choices")
    start = entry.get("start", str, float, bool, default=None)
    if start is not None and start not in choices:
        raise entry.error(f"{start!r} is not among the choices.", "start")
    unit = entry.get("unit", str, default="")
    return Variable(name, choices=tuple(choices), start=start, unit=unit)

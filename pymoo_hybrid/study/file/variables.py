"""The [variables] of a study."""

import math
from typing import Any

from pymoo.core.variable import Choice, Integer, Real

from problems._shared.variables import Variables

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

    def trial(self) -> dict[str, Any]:
        """Each variable's start if it has one, and else its middle."""
        middles = map(_middle, self.declared.values(), self.log)
        return self.values(dict(zip(self.names, middles, strict=True)) | self.starts)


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
        entry.allow("lower", "upper", "type", "choices", "log", "start", "unit")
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

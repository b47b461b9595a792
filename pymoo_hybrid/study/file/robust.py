"""The [robust] table of a study, and the `scatter` of its variables."""

import re
from typing import Any

from .document import Section

_OPTIONS: dict[str, tuple[type, ...]] = {
    "objective": (str,),
    "k": (float,),
    "quantile": (float,),
    "reliability": (float,),
    "n_samples": (int,),
    "relative": (bool,),
    "clip": (bool,),
    "noisy": (bool,),
}
_PERCENT = re.compile(r"\s*(\d+\.?\d*|\.\d+)\s*%\s*")


def read_robust(top: Section) -> dict[str, Any] | None:
    """The options of a `RobustProblem`, or None if nothing in the study asks for one."""
    variables, robust = top.section("variables"), top.section("robust")
    tables = [name for name in variables if isinstance(variables.values[name], dict)]
    entries = {
        name: variables.section(name) for name in tables if "scatter" in variables.values[name]
    }
    if not entries and "robust" not in top:
        return None
    robust.allow(*_OPTIONS)
    options = {key: robust.get(key, *_OPTIONS[key]) for key in robust}
    if not entries and not options.get("noisy"):
        raise robust.error("Nothing scatters. Give a variable its scatter, or say noisy = true.")
    scatter, kinds = {}, set[bool]()
    for name, entry in entries.items():
        scatter[name], is_share = _deviation(entry)
        kinds.add(is_share or options.get("relative", False))
        if len(kinds) > 1 or (is_share and options.get("relative") is False):
            raise entry.error("Give every scatter as a percentage, or none.", "scatter")
    return options | {"scatter": scatter or None, "relative": any(kinds)}


def _deviation(entry: Section) -> tuple[float, bool]:
    """A standard deviation, and whether it was given as a percentage of the value."""
    if entry.values.get("type") == "integer":
        raise entry.error("Only a real variable can scatter.", "scatter")
    given = entry.get("scatter", float, str)
    percent = _PERCENT.fullmatch(given) if isinstance(given, str) else None
    deviation = float(percent[1]) / 100 if percent else given
    if isinstance(deviation, str) or not 0 < deviation < float("inf"):
        message = f'Give a positive standard deviation, such as 0.1 or "2%", not {given!r}.'
        raise entry.error(message, "scatter")
    return float(deviation), percent is not None

"""A model's outputs, in the form in which the journal holds them."""

from contextlib import suppress
from typing import Any

from problems.calibration.measurements import numbers

LONE = ""
"""The name under which the journal holds the output of a model that returns no dictionary."""
EXTREMES = " (smallest)", " (largest)"
"""They end the names of what format 1 kept of a constrained output."""


def by_name(found: Any) -> dict[Any, Any]:
    """What a model returned, as a dictionary."""
    if not hasattr(found, "keys"):
        return {LONE: found}
    return {name: found[name] for name in found.keys()}  # noqa: SIM118 (a series yields values)


def recordable(found: Any) -> dict[str, Any]:
    """The numbers and texts among a model's outputs, by name."""
    kept = {}
    for name, value in by_name(found).items():
        with suppress(TypeError, ValueError):
            kept[str(name)] = value if isinstance(value, str) else numbers(value, "it")
    return kept

"""The [objectives] and [constraints] of a study, in the user's own sense."""

import math
from dataclasses import dataclass

import numpy as np

from ...core.types import Floats
from .document import Section

_MAXIMISES = {
    "minimise": False,
    "maximise": True,
    "minimize": False,
    "maximize": True,
    "min": False,
    "max": True,
}


@dataclass(frozen=True)
class Objective:
    name: str
    maximise: bool = False
    unit: str = ""

    @property
    def sign(self) -> int:
        """The factor between the user's value and pymoo's, which is always minimised."""
        return -1 if self.maximise else 1


@dataclass(frozen=True)
class Constraint:
    """Limits on an output, or on each of its values."""

    name: str
    lower: float | None = None
    upper: float | None = None
    unit: str = ""

    def __str__(self) -> str:
        limits = {"at least": self.lower, "at most": self.upper}
        return " and ".join(f"{word} {at:.9g}" for word, at in limits.items() if at is not None)

    def excesses(self, values: Floats) -> list[Floats]:
        """For each limit, how far the values are beyond it, as fractions of its size."""
        sides = [(-1, self.lower), (1, self.upper)]
        return [sign * (values - at) / (abs(at) or 1) for sign, at in sides if at is not None]

    def worst(self, values: Floats) -> float:
        """The value nearest to a limit, or furthest beyond one."""
        return float(values[np.max(self.excesses(values), axis=0).argmax()])

    def holds(self, value: float) -> bool:
        return bool(np.max(self.excesses(np.array([value]))) <= 0)


def read_objectives(section: Section) -> list[Objective]:
    """Each is a sense, or a table of `sense` and `unit`."""
    objectives = []
    for name in section:
        if isinstance(section.get(name, str, dict), str):
            sense, unit = section.choice(name, _MAXIMISES), ""
        else:
            entry = section.section(name)
            entry.allow("sense", "unit")
            sense, unit = entry.choice("sense", _MAXIMISES), entry.get("unit", str, default="")
        objectives.append(Objective(name, _MAXIMISES[sense], unit))
    return objectives


def read_constraints(section: Section) -> list[Constraint]:
    """Each is a table of `lower`, `upper` or both."""
    constraints = []
    for name in section:
        entry = section.section(name)
        entry.allow("lower", "upper", "unit")
        lower, upper = (entry.get(key, float, default=None) for key in ("lower", "upper"))
        limits = [float(limit) for limit in (lower, upper) if limit is not None]
        if not limits or not all(map(math.isfinite, limits)):
            raise entry.error("Give lower, upper or both, as finite numbers.")
        if len(limits) == 2 and lower >= upper:
            raise entry.error("lower must be below upper. For an equality, give a narrow band.")
        constraints.append(Constraint(name, lower, upper, entry.get("unit", str, default="")))
    return constraints

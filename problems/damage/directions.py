"""The six directions in which a node moves, and how users name them and their sensors."""

import re
from typing import Any

DIRECTIONS = ("x", "y", "z", "rx", "ry", "rz")
DIRECTION_COLUMNS = {axis: [f"u{axis}"] for axis in DIRECTIONS}
NODE_WORD = re.compile(r"^(?:node|floor|storey|story|level)[\s_]*", re.IGNORECASE)
NODE_AND_DIRECTION = re.compile(r"(.+?)[\s_:.,+]*(u?[xyz]|r[xyz])", re.IGNORECASE)


def read_direction(name: Any) -> str:
    """A name such as "UX" as it stands in `DIRECTIONS`."""
    return str(name).strip().lower().removeprefix("u")

"""A picture of a damaged structure. Importing it imports Matplotlib."""

import numpy as np
from matplotlib.axes import Axes

from .._shared.drawing import Wireframe, draw
from .._shared.types import Floats
from .structure import Structure


def draw_damage(
    structure: Structure, losses: Floats, length_unit: str | None, ax: Axes | None
) -> Axes:
    """Draw the members' centre lines as a truss's bars are drawn."""
    places, ends, owners = structure.coordinates, structure.ends, structure.line_owners
    if places is None or ends is None or owners is None:
        raise ValueError("A structure from matrices has no geometry to draw. Use plot().")
    still = abs(structure.motions).sum(axis=1).reshape(len(places), -1)[:, :3] == 0
    still[np.setdiff1d(np.arange(len(places)), ends)] = False  # nodes that only carry mass
    lines = Wireframe(structure.nodes, places, ends, still.any(axis=1))
    percent = 100 * np.append(losses, 0.0)[owners].clip(0)
    top = max(percent.max(), 5.0)
    return draw(
        lines,
        0.04 + percent / top,
        percent,
        title="Loss of stiffness (%)",
        top=top,
        length_unit=length_unit,
        node_labels=False,
        ax=ax,
    )

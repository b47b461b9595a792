"""Maps of a membrane."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._shared.types import Floats
from .mesh import FIRST_ANGLE, RING_EDGES, SECTORS_IN_RING

# pymoo_hybrid is imported on use, so that `import problems` does not wait for it.
if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ARC_STEPS = 8  # straight pieces to a sector's arc


def polar_grid(semi_axes: Floats, radii: Floats) -> Floats:
    """(radii, angles, 2): points on closed rings, at these fractions of the rim."""
    angles = FIRST_ANGLE + np.linspace(0, 2 * np.pi, SECTORS_IN_RING * _ARC_STEPS + 1)
    rim = semi_axes * np.column_stack([np.cos(angles), np.sin(angles)])
    return np.multiply.outer(radii, rim)


def plot_field(grid: Floats, values: Floats, label: str, title: str, ax: Axes | None) -> Axes:
    from pymoo_hybrid.tables.axes import axes_or_new

    ax = axes_or_new(ax)
    bands = ax.contourf(grid[..., 0], grid[..., 1], values.clip(0), levels=14)
    return _finish(ax, bands, label, title)


def plot_points(points: Floats, values: Floats, label: str, title: str, ax: Axes | None) -> Axes:
    """Signed values on a scale that is grey at zero. NaN leaves a gap."""
    from pymoo_hybrid.tables.axes import axes_or_new

    ax, shown = axes_or_new(ax), np.isfinite(values)
    limit = np.abs(values[shown]).max(initial=0) or 1.0
    size = np.clip(15_000 / len(points), 1, 40)
    x, y = points[shown].T
    dots = ax.scatter(x, y, size, values[shown], cmap="coolwarm", vmin=-limit, vmax=limit)
    return _finish(ax, dots, label, title)


def plot_sectors(
    semi_axes: Floats, values: Floats, label: str, title: str, ax: Axes | None
) -> Axes:
    from pymoo_hybrid.tables.axes import axes_or_new

    ax, grid = axes_or_new(ax), polar_grid(semi_axes, RING_EDGES)
    pieces = np.repeat(values.reshape(-1, SECTORS_IN_RING), _ARC_STEPS, axis=1)
    return _finish(ax, ax.pcolormesh(grid[..., 0], grid[..., 1], pieces), label, title)


def _finish(ax: Axes, colours: Any, label: str, title: str) -> Axes:
    ax.figure.colorbar(colours, cax=ax.inset_axes((1.04, 0, 0.05, 1)), label=label)
    ax.set(xlabel="x (mm)", ylabel="y (mm)", title=title, aspect="equal")
    return ax

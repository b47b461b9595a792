"""What the identifications of inflated membranes share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from pymoo_hybrid.tables.wording import counted

from .._shared.checks import design_of
from .._shared.types import Floats
from ..calibration.simulated import SimulatedCalibration
from . import plots
from .gauges import QUANTITIES, Gauge
from .inflation import Inflation
from .readings import read_readings

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class MembraneProblem(SimulatedCalibration):
    """A calibration of an `Inflation` in mm and kPa, with maps of a fit.

    Errors in total displacement are relative, as in the papers, unless `sigma` is given. A `fit`
    is the result of `minimize` or a design, and a map is at the highest `pressure` by default.

    Attributes
    ----------
    pressures, control_points : the rows and the columns of `measured`.
    """

    def __init__(
        self, inflation: Inflation, xl: Any, xu: Any, *, measured: Any = None, **options: Any
    ) -> None:
        self.inflation = inflation
        self.pressures, self.control_points = inflation.pressures, inflation.points
        measured, sigma = read_readings(inflation, measured, options.get("sigma"))
        options["sigma"] = sigma
        _check_points(inflation, measured)
        options.setdefault("relative", inflation.quantity == "total" and sigma is None)
        super().__init__(
            inflation, xl, xu, measured=measured, jacobian=inflation.jacobian, **options
        )

    def thickness(self, fit: Any) -> Floats:
        """That of each of the 108 sectors, in mm."""
        return np.array(self.inflation.properties(self._design(fit))[-1])

    def plot_height(
        self, fit: Any, *, pressure: float | None = None, ax: Axes | None = None
    ) -> Axes:
        """The model's height over the whole membrane."""
        row, mesh = self._row(pressure), self.inflation.gauge.mesh
        grid = plots.polar_grid(mesh.semi_axes, np.linspace(0, 1, 25))
        heights = self._read(fit, Gauge(mesh, grid.reshape(-1, 2), "height"))[row]
        title = f"Model at {self.pressures[row]:g} kPa"
        return plots.plot_field(grid, heights.reshape(grid.shape[:2]), "Height (mm)", title, ax)

    def plot_residual(
        self, fit: Any, *, pressure: float | None = None, ax: Axes | None = None
    ) -> Axes:
        """The model less each measurement; of three components, the one that is furthest off."""
        row, points = self._row(pressure), self.control_points
        errors = (self._read(fit, self.inflation.gauge) - self.measured)[row]
        errors = errors.reshape(len(points), -1)
        worst = errors[np.arange(len(points)), np.nan_to_num(np.abs(errors), nan=-1).argmax(axis=1)]
        source = "measured" if self.truth is None else "simulated"
        label = f"{QUANTITIES[self.inflation.quantity]}, model - {source} (mm)"
        return plots.plot_points(
            points, worst, label, f"Residual at {self.pressures[row]:g} kPa", ax
        )

    def plot_thickness(self, fit: Any, *, ax: Axes | None = None) -> Axes:
        """Each sector's thickness before inflation."""
        semi_axes, values = self.inflation.semi_axes, self.thickness(fit)
        return plots.plot_sectors(semi_axes, values, "Thickness (mm)", "Thickness by sector", ax)

    def _design(self, fit: Any) -> Floats:
        return self.parameters.read(design_of(fit), "the design")

    def _read(self, fit: Any, gauge: Gauge) -> Floats:
        readings = self.inflation.read(self._design(fit), gauge)
        if np.isnan(readings).all():
            raise ValueError("This design has no stable shape at these pressures, so no map.")
        return readings

    def _row(self, pressure: float | None) -> int:
        wanted = self.pressures.max() if pressure is None else pressure
        for row in np.flatnonzero(np.isclose(self.pressures, wanted, atol=0)):
            return int(row)
        raise ValueError(f"The pressures are {self.pressures.tolist()}, and {pressure} is not one.")


def diameters(semi_axes: Floats, count: int, per_radius: int) -> Floats:
    """The centre, and points on equally spaced diameters. None is on the rim, which is still."""
    angles = np.pi * np.arange(2 * count) / count
    rim = np.column_stack([np.cos(angles), np.sin(angles)]) * semi_axes
    fractions = (np.arange(per_radius) + 0.5) / per_radius
    return np.vstack([[0, 0], *(rim[:, None] * fractions[:, None])])


def _check_points(inflation: Inflation, measured: Floats | None) -> None:
    """A point may be off the membrane only if nothing was measured there."""
    stray = ~inflation.gauge.inside
    if measured is not None:
        stray &= ~np.isnan(measured).reshape(*measured.shape[:2], -1).all(axis=(0, 2))
    for index in np.flatnonzero(stray):
        verb = "is" if stray.sum() == 1 else "are"
        raise ValueError(
            f"{counted(int(stray.sum()), 'point')} {verb} off the membrane, whose semi-axes are "
            f"{inflation.semi_axes.tolist()} mm: the first is {inflation.points[index].tolist()}. "
            "Give points in mm from the centre, and leave out or make NaN what lies outside."
        )

"""The natural rubber membrane of Boccaccio et al., section 4.3."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._shared.types import Floats
from ..calibration import FitReport
from .inflation import Inflation, positive
from .materials import mooney_rivlin
from .mesh import N_SECTORS, RING_EDGES, SECTORS_IN_RING, sector_centres
from .problem import MembraneProblem, diameters

PRESSURES = (1.07, 1.33, 1.60, 1.87, 2.13)  # kPa
# How many values of a10, a01 and thickness each variant has.
_VARIANTS = {2: (1, 1), 110: (1, 1, N_SECTORS), 324: (N_SECTORS,) * 3}
_STIFFNESSES = [f"t*{name}_{sector + 1}" for name in ("a10", "a01") for sector in range(N_SECTORS)]
_NOT_UNIQUE = (
    "The fit is not unique: a membrane's shape depends only on thickness times a10 and thickness "
    "times a01. report.derived(problem.stiffnesses, use_bounds=True) gives those, with their "
    "errors. To part them, measure the thickness and fix it with equal bounds."
)


class RubberMembrane(MembraneProblem):
    """Find a rubber sheet's Mooney-Rivlin constants, and its thickness, from an inflation test.

    `X` holds the a10 values and the a01 values in kPa, then the thicknesses in mm. Sectors are
    numbered anticlockwise from the x axis, ring by ring from the centre. Only the products of
    thickness and constants act, so with 110 or 324 unknowns the fit is not unique.

    Parameters
    ----------
    n_var : 2, the constants; 110, with a thickness for each sector; or 324, all three for each.
    truth, noise, seed : what to simulate measurements with; by default, values like the paper's.
    measured : mm, a row for each pressure and a column for each point, with NaN in the gaps. A
        table or a dictionary has a row for each point instead, and its columns go by pressure.
    radius : mm, or the semi-axes along x and y.
    thickness : mm, one value or 108. Where it is unknown, it is sought within 10% of this.
    pressures : kPa.
    points : (n, 2), mm from the centre; by default 769 on six diameters.
    quantity : "total", "height", "deflection" or "displacement", as for `Inflation`.
    prestretch, mesh, warm_start : as for `Inflation`.
    xl, xu : bounds in place of the paper's, which are 100 to 1000 for a10 and 1 to 200 for a01.
    **options : those of `CalibrationProblem`.

    Examples
    --------
    >>> problem = RubberMembrane(points=[[0, 0]], quantity="height", mesh="coarse")
    >>> problem.measured.ravel().round(1)
    array([10.7, 11.6, 12.5, 13.2, 13.9])
    """

    def __init__(
        self,
        n_var: int = 2,
        *,
        truth: ArrayLike | None = None,
        noise: float = 0.0,
        seed: int | None = None,
        measured: ArrayLike | None = None,
        radius: ArrayLike = 50.0,
        thickness: ArrayLike = 1.0,
        pressures: ArrayLike = PRESSURES,
        points: ArrayLike | None = None,
        quantity: str = "total",
        prestretch: float = 1.0,
        mesh: str = "normal",
        warm_start: bool = True,
        xl: ArrayLike | None = None,
        xu: ArrayLike | None = None,
        **options: Any,
    ) -> None:
        if n_var not in _VARIANTS:
            raise ValueError(f"n_var must be 2, 110 or 324, not {n_var!r}.")
        counts, nominal = _VARIANTS[n_var], positive(thickness, "thickness", N_SECTORS)
        inflation = Inflation(
            mooney_rivlin,
            counts,
            radius=radius,
            pressures=pressures,
            points=diameters(positive(radius, "radius", 2), 6, 64) if points is None else points,
            thickness=nominal if n_var == 2 else None,
            quantity=quantity,
            prestretch=prestretch,
            mesh=mesh,
            warm_start=warm_start,
        )

        def design(*values: Any) -> Floats:
            return np.concatenate(list(map(np.resize, values, counts)))

        names = [
            name if count == 1 else f"{name}_{sector + 1}"
            for name, count in zip(["a10", "a01", "t"], counts, strict=False)
            for sector in range(count)
        ]
        options.setdefault("names", names)
        a10: ArrayLike = 203.763
        a01: ArrayLike = 13.279
        if n_var == 324:
            a10, a01 = _uneven(191.6, 213.1, phase=1), _uneven(12.57, 13.83, phase=2)
        super().__init__(
            inflation,
            design(100, 1, 0.9 * nominal) if xl is None else xl,
            design(1000, 200, 1.1 * nominal) if xu is None else xu,
            default_truth=design(a10, a01, nominal * _uneven(0.93, 1.073, phase=0)),
            truth=truth,
            noise=noise,
            seed=seed,
            measured=measured,
            **options,
        )

    def stiffnesses(self, fit: Any) -> pd.Series:
        """Each sector's thickness times a10, then times a01, in kPa mm: all that the test sees.

        `report.derived(problem.stiffnesses)` gives their errors.
        """
        properties = self.inflation.properties(self._design(fit))
        return pd.Series(np.ravel(properties[:2] * properties[2]), _STIFFNESSES)

    def stiffness_trends(self, fit: Any) -> pd.Series:
        """The broad shape of the stiffness 2 t (a10 + a01), in kPa mm, which noise leaves visible.

        That is its mean over the area, and the rise of the best plane from the centre to the rim.
        """
        a10, a01, thickness = self.inflation.properties(self._design(fit))
        radius, angle = sector_centres()
        areas = np.repeat(np.diff(RING_EDGES**2), SECTORS_IN_RING)
        shapes = np.array([np.ones(N_SECTORS), radius * np.cos(angle), radius * np.sin(angle)])
        trends = shapes @ (areas * 2 * thickness * (a10 + a01)) / (shapes**2 @ areas)
        return pd.Series(trends, ["mean stiffness", "rise along x", "rise along y"])

    def report(self, fit: Any, *, rescale: bool = False) -> FitReport:
        report = super().report(fit, rescale=rescale)
        if self.n_var > 2 and report.combinations:
            report.warnings.insert(0, _NOT_UNIQUE)
        if self.n_var > 2 and report.undetermined:
            report.summarise(self.stiffness_trends)
        return report


def _uneven(low: float, high: float, *, phase: float) -> Floats:
    """Made-up values by sector, since the paper prints only their range and their trend."""
    radius, angle = sector_centres()
    trend = -radius * np.cos(angle - np.pi / 4)
    pattern = trend + 0.4 * np.sin(2.4 * np.arange(N_SECTORS) + phase)
    return np.asarray(low + (high - low) * (pattern - pattern.min()) / np.ptp(pattern))

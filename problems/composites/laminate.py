"""The woven laminate of Ficarella, Lamberti and Degertekin (2019), section 5.2."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._shared.types import Floats, Immutable
from ..calibration.simulated import SimulatedCalibration
from .lamination import is_stable, ply_stiffness

LENGTH, HEIGHT, THICKNESS, SPAN = 46.0, 13.0, 1.2, 40.0  # mm
LOAD = 140.0  # N
# Six paths parallel to the load, 13 points each, clear of the singular load and support.
CONTROL_POINTS = np.reshape(
    np.meshgrid(np.linspace(2.5, 15, 6), np.linspace(0.5, 12.5, 13), indexing="ij"), (2, -1)
)


class BendingTest(Immutable):
    """Maps Ex, Ey, Gxy (MPa) and nu_xy to the axial displacements (mm) at the control points."""

    def __init__(self, element_size: float = 1.0) -> None:
        from .bending import ThreePointBending  # scikit-fem is slow to import

        self._strip = ThreePointBending(
            length=LENGTH,
            height=HEIGHT,
            span=SPAN,
            points=CONTROL_POINTS,
            element_size=element_size,
        )

    def __call__(self, x: Floats) -> Floats:
        if not is_stable(*x):
            return np.full(CONTROL_POINTS.shape[1], np.nan)
        return LOAD / THICKNESS * self._strip.axial_displacements(ply_stiffness(*x))


class WovenLaminate(SimulatedCalibration):
    """Find the elastic constants of a glass-epoxy strip from a three-point bending test.

    `X` is Ex, Ey and Gxy in MPa, and Poisson's ratio. The measurements are the displacements
    along the strip, in mm, at the 78 `control_points`. They are simulated from `truth` (the
    paper's constants by default) with `noise` and `seed`, unless `measured` gives them. Other
    options are those of `CalibrationProblem`.

    >>> problem = WovenLaminate()
    >>> problem.predict(problem.truth).shape
    (78,)
    """

    def __init__(
        self,
        *,
        truth: ArrayLike | None = None,
        noise: float = 0.0,
        seed: int | None = None,
        measured: ArrayLike | None = None,
        **options: Any,
    ) -> None:
        options.setdefault("names", ["Ex", "Ey", "Gxy", "nu_xy"])
        super().__init__(
            BendingTest(),
            [3_000, 2_000, 1_000, 0.01],
            [50_000, 50_000, 50_000, 0.45],
            default_truth=[25_000, 22_000, 5_000, 0.28],
            truth=truth,
            noise=noise,
            seed=seed,
            measured=measured,
            **options,
        )

    @property
    def control_points(self) -> Floats:
        """(78, 2): mm from mid-span, and mm above the supported edge."""
        return CONTROL_POINTS.T.copy()

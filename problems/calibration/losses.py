"""Robust losses, written as a change of the residuals so that the fit stays a least-squares one."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._shared.checks import check_choice, check_positive
from .._shared.types import Floats

# rho(z) and its derivative for z = (residual / scale)^2, as in SciPy's `least_squares`.
_LOSSES: dict[str, Callable[[Floats], tuple[Floats, Floats]]] = {
    "huber": lambda z: (np.where(z <= 1, z, 2 * np.sqrt(z) - 1), np.maximum(z, 1) ** -0.5),
    "soft_l1": lambda z: (2 * z / (np.sqrt(1 + z) + 1), (1 + z) ** -0.5),
    "cauchy": lambda z: (np.log1p(z), 1 / (1 + z)),
    "arctan": lambda z: (np.arctan(z), np.hypot(1, z) ** -2),
}
LOSS_NAMES = "linear", *_LOSSES


@dataclass(frozen=True)
class Loss:
    """A loss by name. Residuals beyond `scale` count for less than their square."""

    name: str = "linear"
    scale: float = 1.0

    def __post_init__(self) -> None:
        check_choice("loss", self.name, LOSS_NAMES)
        check_positive(loss_scale=self.scale)

    def __call__(self, residuals: Floats) -> tuple[Floats, Floats]:
        """Residuals whose squares are the loss, and their derivatives by the given ones."""
        if self.name == "linear":
            return residuals, np.ones_like(residuals)
        size = np.clip(np.abs(residuals), 1e-100 * self.scale, 1e100 * self.scale)
        z = (size / self.scale) ** 2
        rho, rate = _LOSSES[self.name](z)
        shrink = np.sqrt(rho / z)
        return np.clip(residuals, -size, size) * shrink, rate / shrink

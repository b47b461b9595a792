"""Simulated photographs, for trying a set-up before it is built."""

import numpy as np
from numpy.typing import ArrayLike

from .._shared.checks import check_positive
from .._shared.types import Floats
from .carrier import Carrier


def render_fringes(
    height: ArrayLike,
    sensitivity: float,
    *,
    pitch: float = 8.0,
    angle: float = 0.0,
    noise: float = 0.0,
    seed: int | np.random.Generator | None = None,
) -> Floats:
    """A simulated photograph of sinusoidal fringes on a surface, from 0 to 1 before noise.

    Parameters
    ----------
    height : (rows, columns), in the unit of `sensitivity`.
    pitch : of the lines on the flat surface, in pixels.
    angle : in degrees, by which the lines are turned anticlockwise from upright.
    noise : the standard deviation of the noise on each pixel.
    """
    check_positive(sensitivity=sensitivity, pitch=pitch)
    orders = np.asarray(height, dtype=float) / sensitivity
    if orders.ndim != 2:
        raise ValueError(f"height must have shape (rows, columns), not {orders.shape}.")
    carrier = Carrier(np.cos(np.radians(angle)) / pitch, -np.sin(np.radians(angle)) / pitch)
    fringes = 0.5 + 0.5 * np.cos(carrier.phase(orders.shape) + 2 * np.pi * orders)
    return fringes + np.random.default_rng(seed).normal(0, noise, orders.shape)

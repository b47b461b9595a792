"""Optimality-criteria resizing: material goes where it relieves the governing constraints most."""

from dataclasses import dataclass

import numpy as np

from ...core.types import Floats, Immutable

# Settings
# How fast a multiplier follows its constraint: higher finds the governing ones sooner, but swings.
MULTIPLIER_RATE = 3.0
# The logarithm of the least multiplier over the greatest: lower is slower to bring one back.
MULTIPLIER_FLOOR = -7.0
# The most by which one trial design multiplies or divides a size.
MOVE_LIMIT = 2.0


@dataclass(frozen=True, eq=False)
class Sensitivities(Immutable):
    """Derivatives by the logarithms of the sizes, at one design.

    Attributes
    ----------
    cost : of shape (dim,).
    constraints : of shape (n_constraints, dim).
    scales : what makes each constraint free of units. For a truss it is about one.
    """

    sizes: Floats
    cost: Floats
    constraints: Floats
    scales: Floats

    @classmethod
    def at(cls, sizes: Floats, G: Floats, jacobian: Floats) -> "Sensitivities":
        """From the constraints' values, and the derivatives of the cost and of the constraints."""
        scales = np.abs(jacobian[1:]).sum(axis=1) + np.abs(G)
        return cls(sizes, jacobian[0], jacobian[1:], np.where(scales > 0, scales, 1.0))


def updated_multipliers(logarithms: Floats, G: Floats, sensitivities: Sensitivities) -> Floats:
    """The multipliers' logarithms, each lowered by how far its constraint is from governing."""
    utilisation = np.maximum(1 + G / sensitivities.scales, 0.0)
    logarithms = logarithms + MULTIPLIER_RATE * utilisation / (utilisation.max() or 1.0)
    return np.maximum(logarithms - logarithms.max(), MULTIPLIER_FLOOR)


def resized(
    sizes: Floats, sensitivities: Sensitivities, logarithms: Floats, reach: float
) -> Floats | None:
    """Sizes nearer to those at which each buys the same relief for its cost.

    Parameters
    ----------
    logarithms : those of the constraints' multipliers.
    reach : from 0, for no change, to 1, for the step that is exact in a statically determinate
        truss with one constraint.

    Returns
    -------
    The new sizes, or None unless growth both adds to the cost and relieves the constraints.
    """
    governing = logarithms > MULTIPLIER_FLOOR
    multipliers = np.exp(logarithms[governing]) / sensitivities.scales[governing]
    # Since the sensitivities were taken, cost has followed the sizes and response their inverses.
    growth = sizes / sensitivities.sizes
    cost = sensitivities.cost * growth
    relief = -(multipliers @ sensitivities.constraints[governing]) / growth
    if relief.sum() <= 0 or (cost <= 0).any():
        return None
    efficiency = (relief / cost) / (relief.sum() / cost.sum())
    return sizes * np.sqrt(efficiency.clip(MOVE_LIMIT**-2, MOVE_LIMIT**2)) ** reach

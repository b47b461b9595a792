"""A quasi-Newton estimate of curvature, built on a diagonal that may change at every step."""

from dataclasses import dataclass

import numpy as np

from ..core.types import Floats, Immutable

# Settings
# Steps kept: a fuller Hessian against stale information.
MEMORY = 30
# Powell's bound on how far one step may lower the curvature: stability against speed.
DAMPING = 0.2

_SIGNS = np.array([[1.0], [-1.0]])


@dataclass(frozen=True, eq=False)
class Curvature(Immutable):
    """The latest steps, each with the change of gradient that it caused."""

    pairs: tuple[tuple[Floats, Floats], ...] = ()

    def with_pair(self, step: Floats, change: Floats) -> "Curvature":
        return Curvature((*self.pairs, (step, change))[-MEMORY:]) if step.any() else self

    def latest(self, count: int) -> "Curvature":
        return Curvature(self.pairs[-count:])

    def matrix(self, diagonal: Floats, *, rescale: bool) -> Floats:
        """BFGS updates of the diagonal.

        With `rescale`, only the diagonal's shape is trusted, and the last step gives its size.
        """
        for step, change in reversed(self.pairs if rescale else ()):
            if step @ change > 0:
                diagonal = diagonal * (step @ change) / (step @ (diagonal * step))
                break
        hessian = np.diag(diagonal)
        for step, change in self.pairs:
            hessian = bfgs_update(hessian, step, change)
        return hessian


def bfgs_update(hessian: Floats, step: Floats, change: Floats) -> Floats:
    """With Powell's damping, to stay positive definite."""
    expected = hessian @ step
    assumed, found = step @ expected, step @ change
    if not assumed > 1e-12 * (step @ (hessian.diagonal() * step)):
        return hessian
    if found < DAMPING * assumed:
        weight = (1 - DAMPING) * assumed / (assumed - found)
        change, found = weight * change + (1 - weight) * expected, DAMPING * assumed
    update = np.array([change / found**0.5, expected / assumed**0.5])
    return hessian + update.T @ (update * _SIGNS)

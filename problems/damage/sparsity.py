"""The preference for damage in few members."""

import numpy as np

from .._shared.types import Floats, Immutable

_KNEE = 0.2  # a loss well beyond it is hardly shrunk
_UNFELT = 1e-6  # of the largest effect


def chance(count: int) -> float:
    """About the most standard deviations that noise gives one of so many members.

    This is the universal threshold of Donoho and Johnstone (1994).
    """
    return float(np.sqrt(2 * np.log(count)))


class Sparsity(Immutable):
    """A logarithmic penalty on each loss, with a weight from the noise.

    Its slope at 0 keeps a typical member there until the evidence passes a third of `chance`. All
    of it would shrink real losses, since members' effects overlap.

    The weight is the same for all: if it followed each member's effect, large losses in members
    that the sensors barely feel would come cheap, and trap the search.

    It is one residual, the root of a constant plus the penalty. Gauss-Newton then sees its gradient
    and next to no curvature, so members reach the bound 0, and leave it, in one step.
    """

    def __init__(self, jacobian: Floats, weight: float, signed: bool) -> None:
        effects = np.linalg.norm(jacobian, axis=0)
        typical = np.median(effects[effects >= _UNFELT * effects.max()])
        self.height = weight * 2 * chance(len(effects)) / 3 * typical * _KNEE
        self.constant = len(effects) + self.height
        self.rounding = 0.01 if signed else 0.0  # of the corner, where no bound keeps it off

    def __call__(self, losses: Floats) -> tuple[float, Floats]:
        """The residual and its derivatives."""
        scaled = losses / _KNEE
        sizes = np.hypot(scaled, self.rounding)
        signs = scaled / sizes if self.rounding else 1.0
        residual = np.sqrt(self.constant + self.height * np.log1p(sizes - self.rounding).sum())
        gradient = self.height * signs / (_KNEE * (1 + sizes - self.rounding))
        return residual, gradient / (2 * residual)

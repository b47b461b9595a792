"""Saving finite differences by reusing the derivatives of variables that hardly matter."""

from dataclasses import dataclass

import numpy as np

from ..core.types import Floats, Immutable, Indices, Mask

# Settings
# Share of the stakes that may go unmeasured: evaluations against accuracy.
MINOR_SHARE = 0.01
# Iterations for which a column may be reused: the same trade.
MAX_AGE = 3


@dataclass(frozen=True, eq=False)
class StaleColumns(Immutable):
    """The last Jacobian of a large sizing problem, where many members rest at their least size.

    Attributes
    ----------
    stakes : each variable's share of the recent changes of the objective and active constraints.
    ages : the iterations since each column was measured.
    """

    jacobian: Floats
    stakes: Floats
    ages: Indices

    def due(self) -> Mask:
        """The columns to measure now: all but the least important, unless those have grown old."""
        order = np.argsort(self.stakes)
        minor = np.zeros(len(order), dtype=bool)
        minor[order] = self.stakes[order].cumsum() < MINOR_SHARE * self.stakes.sum()
        return ~minor | (self.ages >= MAX_AGE)

    @classmethod
    def after(
        cls, last: "StaleColumns | None", jacobian: Floats, measured: Mask, stakes: Floats
    ) -> "StaleColumns":
        stakes = stakes / (stakes.sum() or 1.0)
        if last is None:
            return cls(jacobian, stakes, np.zeros(len(stakes), dtype=np.intp))
        return cls(jacobian, stakes + 0.25 * last.stakes, np.where(measured, 0, last.ages + 1))

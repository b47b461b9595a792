"""Predicting what a design would add to the front, from the evaluations around it."""

from dataclasses import dataclass

import numpy as np

from ...core import Context, Points
from ...core.fronts import Scale, lead_over
from ...core.types import Floats
from ...models.interpolation import CubicInterpolant
from ...models.surfaces import Limits, with_all_outputs

# Settings
# The evaluations that the model interpolates: accuracy against the cubic cost of a fit.
N_POINTS = 128
# The least room for recent ones beside a large population: fresh data against time.
MIN_RECENT = 40
# Scaled objectives above this grow as a logarithm: a fit near the front against one far off.
COMPRESS_ABOVE = 2


@dataclass(frozen=True, eq=False)
class Forecast:
    """A model whose outputs are the scaled objectives, then inequalities, then equalities.

    Attributes
    ----------
    front : the scaled front, or None while no design is feasible.
    near_misses : designs that would join the front but for an equality, most promising first.
    """

    model: CubicInterpolant
    front: Floats | None
    n_obj: int
    limits: Limits
    near_misses: Floats

    @classmethod
    def fit(
        cls, context: Context, population: Points, front: Points, scale: Scale
    ) -> "Forecast | None":
        points = with_all_outputs(population + context.ledger.latest(N_POINTS), context.problem)
        points = points.take(slice(max(N_POINTS, len(population) + MIN_RECENT)))
        if len(points) < 3:
            return None
        limits = Limits.of(points, context.problem)
        Y = compressed(scale(points.F), limits)
        Z, (G, H) = Y[:, : context.problem.n_obj], limits.split(Y)
        scaled_front = scale(front.F) if front.cv[0] == 0 else None
        near_misses = points.U[:0]
        if scaled_front is not None and H.size:
            worth = lead_over(scaled_front, Z) - np.abs(H).sum(axis=1) - G.clip(0).sum(axis=1)
            rows = np.flatnonzero((points.cv > 0) & (worth > 0))
            near_misses = points.U[rows[np.argsort(-worth[rows])]]
        return cls(CubicInterpolant(points.U, Y), scaled_front, Z.shape[1], limits, near_misses)

    def most_promising(self, candidates: Floats, outputs: Floats | None = None) -> Floats:
        """The best of each group, from candidates of shape (n_in_group, n_groups, dim)."""
        size, n_groups, dim = candidates.shape
        if outputs is None:
            outputs = self.model(candidates.reshape(-1, dim))
        violation = self.limits.violation(outputs)
        promise = -violation
        if self.front is not None:
            lead = lead_over(self.front, outputs[:, : self.n_obj])
            promise = np.where(violation > 0, np.minimum(lead, 0) - violation - 1, lead)
        return candidates[promise.reshape(size, n_groups).argmax(axis=0), np.arange(n_groups)]


def compressed(Z: Floats, limits: Limits) -> Floats:
    """Scaled objectives and constraints, with the far values, which would swamp a fit, drawn in."""
    Z = np.where(
        Z > COMPRESS_ABOVE, COMPRESS_ABOVE + np.log(np.maximum(Z - (COMPRESS_ABOVE - 1), 1)), Z
    )
    return np.hstack([Z, np.arcsinh(limits.values)])

"""The response surface of the published H2 and H3: a regressor fitted to one population."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ...core import Context, Points
from ...core.types import Floats, Immutable
from ...models.regression import Regression, warn_of_failed_fit
from ...models.surfaces import Limits, imagined, with_all_outputs


@dataclass(frozen=True, eq=False)
class Surface(Immutable):
    """A model of one objective and the constraints, on the box that its points span."""

    model: Regression
    limits: Limits
    centre: Floats
    scale: float

    @classmethod
    def fit(cls, context: Context, points: Points, surrogate: Any) -> Self | None:
        """Model the points, if they are enough. A failure counts as the worst of them."""
        good, failed = with_all_outputs(points, context.problem), points.U[points.failed]
        if len(good) < 3:
            return None
        low, high = points.U.min(axis=0), points.U.max(axis=0)
        span = np.where(high > low, high - low, 1.0)
        limits, centre = Limits.of(good, context.problem), (good.ranked().U[0] - low) / span
        Y = np.hstack([good.F, limits.values])
        Y = np.vstack([Y, np.tile(Y.max(axis=0), (len(failed), 1))])
        X = (np.vstack([good.U, failed]) - low) / span - centre
        scale, seed = 1 / (np.abs(X).max() or 1.0), int(context.rng.integers(2**31))
        try:
            return cls(Regression(surrogate, X * scale, Y, seed), limits, centre, scale)
        except (ValueError, np.linalg.LinAlgError) as error:
            warn_of_failed_fit(error)
            return None

    def __call__(self, X: Floats) -> Floats:
        """The objective, and then the `limits`."""
        return self.model((X - self.centre) * self.scale)

    def predict(self, X: Floats) -> Points:
        outputs = self(X)
        return imagined(X.copy(), outputs[:, :1], self.limits.violation(outputs))

"""How the candidates are weighted and combined."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.optimize import nnls

from ..rbf import PolynomialRBF
from ..types import Floats, Indices
from ..warp import Warp, spans_decades

# The pull towards an even blend is worth this many rows of evidence.
CAUTION = 8
LEAST_WEIGHT = 0.05  # of the largest
# A lone survivor may have been lucky, and would have nothing to steady it in the blend.
LEAST_FINALISTS = 3
LEEWAY = 2  # in typical errors


@dataclass(frozen=True)
class Units:
    """The targets as the candidates see them: a power of them if they span many decades."""

    size: float
    warp: Warp | None

    @classmethod
    def of(cls, x: Floats, y: Floats, counts: Floats, rows: Indices) -> Self:
        power = 1.0
        if spans_decades(y):
            # Rows that close in on a minimum span decades too, and a logarithm would ruin them.
            choices = PolynomialRBF().fit(x[rows], y[rows], counts[rows]).choices_[0]
            power = choices.get("target_power", 0.0)
        return cls(float(np.abs(y).max()), Warp.fit(y, power) if power < 1 else None)

    def forward(self, y: Floats) -> Floats:
        return self.warp.forward(y) if self.warp else y / self.size

    def inverse(self, z: Floats) -> Floats:
        return self.warp.inverse(z) if self.warp else z * self.size


@dataclass(frozen=True)
class Blend:
    """The candidates of one output, each with its weight, fits and cross-validated error."""

    members: list[tuple[float, list[Any], float]]
    units: Units
    scores: pd.DataFrame

    def predict(self, x: Floats) -> Floats:
        weights, candidates, errors = zip(*self.members, strict=True)
        z = np.array([np.mean([fit.predict(x) for fit in fits], axis=0) for fits in candidates])
        if len(z) >= LEAST_FINALISTS:
            # A model may be wild in a corner that no fold tested. The others then outvote it.
            middle, leeway = np.median(z, axis=0), LEEWAY * np.median(errors)
            z = z.clip(middle - leeway, middle + leeway)
        return self.units.inverse(np.array(weights) @ z)


def pick_weights(errors: Floats) -> Floats:
    return np.eye(errors.shape[1])[(errors**2).sum(axis=0).argmin()]


def blend_weights(errors: Floats) -> Floats:
    """Shares that minimise the squared error of a blend of the columns, with a cautious ridge.

    The ridge on each grows with its own error. On few rows it spreads the weight over all models
    that are nearly as good as the best, since the folds then say little about which that is.
    """
    n_rows, n_models = errors.shape
    sizes = np.linalg.norm(errors, axis=0)
    if not sizes.min():
        return pick_weights(errors)
    ridge = np.diag(np.sqrt(CAUTION / n_rows) * sizes)
    # The last row fixes only the scale of the solution, which is then normalised.
    system = np.vstack([errors / sizes.min(), ridge / sizes.min(), np.ones(n_models)])
    weights = nnls(system, np.r_[np.zeros(n_rows + n_models), 1.0])[0]
    weights[weights < LEAST_WEIGHT * weights.max()] = 0
    return weights / weights.sum()

"""What one fit of the models hands on to the next."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..core.types import Floats, Immutable, Indices
from .embedding import Embedding
from .gaussian_process import Hyperparameters, exponential
from .regression import Regression


@dataclass(frozen=True, eq=False)
class Learnt(Immutable):
    """
    Attributes
    ----------
    surrogate : a scikit-learn regressor whose predictions replace the Gaussian processes' means.
    deviation : the standard deviation of the objectives' noise, if the user gave it.
    additive : whether the kernels have a part that is a sum over the variables.
    kernels : by output, counted through the objectives, inequalities and equalities.
    log_metric : their mean, which says in which directions the outputs change fast.
    regression : the last fit of the surrogate.
    """

    embedding: Embedding
    surrogate: Any = None
    deviation: Floats | float = 0.0
    additive: bool = False
    kernels: dict[int, Hyperparameters] = field(default_factory=dict)
    log_metric: Floats | float = 0.0
    regression: Regression | None = None
    n_fits: int = 0

    def hyperparameters(self, outputs: Indices) -> Hyperparameters:
        """Those of some outputs, stacked."""
        first = Hyperparameters.first(self.embedding.dim, self.additive)
        each = (self.kernels.get(output, first) for output in outputs)
        return Hyperparameters(*map(np.array, zip(*each, strict=True)))

    def after(self, embedding: Embedding, outputs: Indices, found: Hyperparameters) -> "Learnt":
        """With the hyperparameters of one more fit."""
        each = map(Hyperparameters._make, zip(*found, strict=True))
        kernels = self.kernels | dict(zip(outputs.tolist(), each, strict=True))
        # A plane is easy to model in any direction, so the curved outputs shape the metric.
        bent = np.sqrt(found.weights[:, 1:-1].sum(axis=1) / found.weights[:, :-1].sum(axis=1))
        log_metric = np.tensordot(bent / (bent.sum() + 1e-3), found.log_metric, 1)
        given = self.surrogate, self.deviation, self.additive
        return Learnt(embedding, *given, kernels, log_metric, self.regression, self.n_fits + 1)

    def metric_root(self, power: float = 1.0) -> Floats:
        """Maps offsets to coordinates in which all directions are alike. It keeps volumes."""
        dim = self.embedding.dim
        log_metric = self.log_metric + np.zeros((dim, dim))
        return exponential(power / 2 * (log_metric - log_metric.trace() / dim * np.eye(dim)))

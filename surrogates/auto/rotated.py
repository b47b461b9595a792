"""An RBF along learnt directions, for responses that ignore the axes of the inputs."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin

from ..rbf import PolynomialRBF
from ..types import Floats

N_TURNS = 2
MOST_DIRECTIONS = 30
MOST_GRADIENTS = 500


class RotatedRBF(RegressorMixin, BaseEstimator):
    """A `PolynomialRBF` of one output, refitted along the principal axes of its own gradients.

    Its length scales can then set idle directions aside, as they do idle inputs.
    """

    def __init__(self, *, random_state: Any = 0) -> None:
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        x = np.asarray(X, dtype=float)
        self.middle_ = x.mean(axis=0)
        span = np.ptp(x, axis=0)
        self.axes_ = np.diag(np.divide(1, span, np.zeros_like(span), where=span > 1e-12))
        self.model_ = PolynomialRBF(kernel="matern", random_state=self.random_state)
        for _ in range(N_TURNS):
            turned = self._turn(x)
            self.model_.fit(turned, y, sample_weight)
            gradients = self.model_.gradient(turned[:MOST_GRADIENTS])
            axes = np.linalg.svd(gradients, full_matrices=False)[2][:MOST_DIRECTIONS].T
            # Dependent columns leave directions along which the rows differ by round-off alone.
            spread = np.ptp(turned @ axes, axis=0)
            self.axes_ = self.axes_ @ axes[:, spread >= 1e-6 * spread.max()]
        self.model_.set_params(kernel=None).fit(self._turn(x), y, sample_weight)
        return self

    def predict(self, X: ArrayLike) -> Floats:
        return self.model_.predict(self._turn(np.asarray(X, dtype=float)))

    def _turn(self, x: Floats) -> Floats:
        return (x - self.middle_) @ self.axes_

"""One output's Sobol indices on a metamodel. Importing it imports scikit-learn, which is slow."""

import copy
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import stats
from sklearn.base import clone
from sklearn.metrics import r2_score
from sklearn.model_selection import KFold
from sklearn.neighbors import KNeighborsRegressor

from surrogates import PolynomialRBF

from ...core.space import SearchSpace
from ...core.types import Floats

_N_FOLDS = 5
_N_SCRAMBLES = 4
_LEAST_MARGIN = 0.003  # since so few scrambles can agree by chance
_LARGEST_MARGIN = 0.04  # of integration, unless that is too much work
_MOST_WORK = 2e7  # points times designs, in one scramble
_GOOD_ENOUGH = 0.99  # the leave-one-out R² that ends the search for a metamodel
_FEW_ROWS = 100  # with fewer, a fold must not inherit settings that were tuned on its test rows


class Estimate(NamedTuple):
    """`indices` and their 95% `margins` have a row for the first order and one for the total."""

    indices: Floats
    margins: Floats


class Metamodel:
    """Fitted to designs in the unit box. `r2` is from rows that were held out."""

    def __init__(self, space: SearchSpace, U: Floats, y: Floats) -> None:
        self._space, self._n_rows, self._folds = space, len(y), []
        X, y = self._features(U), y / np.abs(y).max()
        if len(U) == space.size:  # every design is known, so there is nothing to predict
            self._model, self.r2 = KNeighborsRegressor(1).fit(X, y), 1.0
            return
        self._model, held_out = _best_fit(X, y), np.empty(len(y))
        for seen, unseen in KFold(_N_FOLDS, shuffle=True, random_state=0).split(X):
            fold = (clone if len(y) < _FEW_ROWS else copy.deepcopy)(self._model)
            self._folds.append(fold.fit(X[seen], y[seen]))
            held_out[unseen] = fold.predict(X[unseen])
        self.r2 = float(r2_score(y, held_out))

    def estimate(self) -> Estimate:
        """The margins hold the error of integration, that of the fit, and what it cannot explain.

        The error of the fit is the jackknife's, over the folds.
        """
        count = 1024 if self._space.dim <= 12 else 256
        while True:  # an output with rare large values takes more points
            scrambles = [self._indices(self._model.predict, count, s) for s in range(_N_SCRAMBLES)]
            margins = stats.t.ppf(0.975, _N_SCRAMBLES - 1) * stats.sem(scrambles)
            work = 4 * count * (self._space.dim + 2) * self._n_rows
            if margins.max() <= _LARGEST_MARGIN or work > _MOST_WORK:
                break
            count *= 4
        margins = np.maximum(margins, _LEAST_MARGIN)
        if self._folds:
            folds = [self._indices(fold.predict, count // 4, 0) for fold in self._folds]
            jackknife = np.sqrt(_N_FOLDS - 1) * np.std(folds, axis=0)
            margins = np.hypot(margins, stats.t.ppf(0.975, _N_FOLDS - 1) * jackknife)
        return Estimate(np.mean(scrambles, axis=0), margins + 1 - self.r2)

    def _indices(self, predict: Callable[[Floats], Floats], count: int, seed: int) -> Floats:
        def outputs(columns: Floats) -> Floats:
            # Twice, since SciPy fails on the lone index of one output and one variable.
            return np.tile(predict(self._features(self._space.snap(columns.T))), (2, 1))

        uniform = [stats.uniform()] * self._space.dim
        found = stats.sobol_indices(func=outputs, n=count, dists=uniform, rng=seed)
        return np.reshape([found.first_order[0], found.total_order[0]], (2, -1))

    def _features(self, U: Floats) -> Floats:
        """A column for each option that has no order, and a catalogue by its numbers."""
        space = self._space
        ordered = np.where(space.discrete, space.magnitudes(U), U)[:, ~space.categorical]
        options = [
            np.eye(int(levels))[(column * levels).astype(int)]
            for column, levels in zip(
                U.T[space.categorical], space.levels[space.categorical], strict=True
            )
        ]
        return np.hstack([ordered, *options])


def _best_fit(X: Floats, y: Floats) -> PolynomialRBF:
    """The default may take a quick ripple for noise, which an interpolant cannot."""
    rivals = [
        PolynomialRBF(),
        PolynomialRBF(kernel="gaussian", degree=0, smoothing=1e-6, target_power=1.0),
        PolynomialRBF(kernel="matern", smoothing=0.0, target_power=1.0),
    ]
    scores = []
    for model in rivals:
        model.set_params(warm_start=True).fit(X, y)
        scores.append(r2_score(y, model.loo_predictions_))
        if scores[-1] > _GOOD_ENOUGH:
            break
    return rivals[int(np.argmax(scores))]

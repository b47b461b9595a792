"""Models of a problem's objectives, constraints and failures, fitted to the results so far."""

from dataclasses import replace
from typing import Self

import numpy as np

from ..core import Context, Points
from ..core.outcomes import EQUALITY_TOLERANCE
from ..core.types import Floats, Immutable, Indices
from .embedding import Embedding
from .evidence import failed_rows, modelled_outputs, rounding_error
from .failures import FailureClassifier
from .gaussian_process import GaussianProcess, Hyperparameters
from .learnt import Learnt
from .logarithms import is_likelier, other_logarithms, stretched
from .regression import Regression, warn_of_failed_fit
from .surfaces import with_all_outputs

# Settings
# Steps up the likelihood for an output that is new, and for other logarithms: fit against time.
FIRST_STEPS, TRIAL_STEPS = 3, 2
# The step of a regressor's gradient, in spreads: larger suits stepwise ones, and is less exact.
DIFFERENCE = 1e-3


class Responses(Immutable):
    """The models around one design. They take offsets from it, and give warped outputs.

    The outputs are the objectives, and then the constraints that could bind.

    Attributes
    ----------
    centre : that design's inputs.
    points : the results that the processes were fitted to, and `X` their offsets.
    lower, upper : the constraints' warped limits, as columns.
    failures : None where no evaluation has failed.
    rounding : the standard deviation that the first objective's last printed digit gives it.
    learnt : for the next fit.
    """

    def __init__(
        self, context: Context, points: Points, failed: Floats, centre: Floats, learnt: Learnt
    ) -> None:
        self.points, self.n_obj = points, context.problem.n_obj
        outputs, self._Y = modelled_outputs(points, context.problem)
        limited = outputs >= self.n_obj
        self._anchors = np.where(limited, 0.0, self._Y[:, 0])
        self.rounding = 0.0 if context.space.discrete.all() else rounding_error(self._Y[0])
        self._deviation = np.maximum(learnt.deviation, [self.rounding] + [0.0] * (self.n_obj - 1))

        self.embedding, self.centre = learnt.embedding, learnt.embedding(centre[None])[0]
        self.X = self.offsets(points.U)
        steps = 1 if learnt.kernels.keys() >= set(outputs) else FIRST_STEPS
        self.process, found = self._climb(
            self.embedding, self.X, learnt.hyperparameters(outputs), steps
        )
        if (trial := other_logarithms(self.embedding, points.U, learnt.n_fits)) is not None:
            found = self._try(trial, centre, found)
        self.learnt = learnt.after(self.embedding, outputs, found)

        equal = outputs[:, None] >= self.n_obj + context.problem.n_ieq_constr
        band = equal * EQUALITY_TOLERANCE
        self.upper = self.process.warp(band)[limited]
        self.lower = np.where(equal, self.process.warp(-band), -np.inf)[limited]
        self.failures = None
        if len(failed):
            X = np.vstack([self.X, self.offsets(failed)])
            self.failures = FailureClassifier(X, np.arange(len(X)) >= len(self.X))
        if learnt.surrogate is not None:
            self._fit_surrogate(int(context.rng.integers(2**31)))

    @classmethod
    def fit(cls, context: Context, rows: Indices, centre: Floats, learnt: Learnt) -> Self | None:
        """Model some rows of the ledger. None if too few of them have results."""
        failed = failed_rows(context.ledger)[rows]
        good = with_all_outputs(context.ledger.points(rows[~failed]), context.problem)
        if len(good) < 3:
            return None
        return cls(context, good, context.ledger.entries.U[rows[failed]], centre, learnt)

    def offsets(self, U: Floats) -> Floats:
        return self.embedding(U) - self.centre

    def designs(self, X: Floats) -> Floats:
        """The nearest valid designs to some offsets."""
        return self.embedding.unit(self.centre + X)

    def __call__(self, X: Floats) -> Floats:
        """The predictions, of shape (n_outputs, n)."""
        regression = self.learnt.regression
        return self.process(X) if regression is None else regression(X @ self._whitening).T

    def linearise(self, x: Floats) -> tuple[Floats, Floats]:
        """The predictions at one offset, and their Jacobian."""
        if self.learnt.regression is None:
            return self.process.linearise(x)
        dim, steps = len(x), DIFFERENCE * np.linalg.inv(self._whitening)
        values = self(x + np.vstack([np.zeros(dim), steps, -steps]))
        slopes = (values[:, 1 : dim + 1] - values[:, dim + 1 :]) / (2 * DIFFERENCE)
        return values[:, 0], slopes @ self._whitening

    def excess(self, outputs: Floats) -> Floats:
        """By how much each constraint is beyond its limits; negative within them."""
        return np.maximum(outputs[self.n_obj :] - self.upper, self.lower - outputs[self.n_obj :])

    def _climb(
        self, embedding: Embedding, X: Floats, start: Hyperparameters, steps: int
    ) -> tuple[GaussianProcess, Hyperparameters]:
        for _ in range(steps):
            process = GaussianProcess(
                X, self._Y, start, self._anchors, self._deviation, embedding.growth
            )
            start = process.improved()
        return process, start

    def _try(self, embedding: Embedding, centre: Floats, old: Hyperparameters) -> Hyperparameters:
        """Go over to another embedding if the results are likelier in it."""
        middle = embedding(centre[None])[0]
        X = embedding(self.points.U) - middle
        start = old._replace(log_metric=stretched(old.log_metric, self.X, X))
        process, found = self._climb(embedding, X, start, TRIAL_STEPS)
        if not is_likelier(process, self.process, self._Y):
            return old
        self.embedding, self.centre, self.X, self.process = embedding, middle, X, process
        return found

    def _fit_surrogate(self, seed: int) -> None:
        learnt, root = self.learnt, self.learnt.metric_root()
        self._whitening = root / (np.abs(self.X @ root).max() or 1.0)
        X, Y, regression = self.X @ self._whitening, self.process.targets.T, None
        try:
            regression = Regression(learnt.surrogate, X, Y, seed, learnt.regression)
        except (ValueError, np.linalg.LinAlgError) as error:
            warn_of_failed_fit(error)
        self.learnt = replace(learnt, regression=regression)

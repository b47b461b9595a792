"""The Jacobian behind a report: the user's where a difference confirms it, or else differences."""

from typing import Any, NamedTuple

import numpy as np
from numpy.linalg import norm

from .._shared.types import Floats, Mask
from .base import Calibration
from .differences import TOLERANCE, Differences

GIVEN_ERROR = 1e-8  # the relative error that a confirmed column is taken to have
MARGIN = 5  # a column is wrong if it is off by this many times its difference's own error


class Jacobian(NamedTuple):
    """Of the weighted residuals: zero for fixed parameters, NaN where the model fails nearby."""

    derivatives: Floats
    errors: Floats  # relative, for each column


class CountedModel:
    """A calibration's model and Jacobian, with every call counted.

    Attributes
    ----------
    wrong : the parameters whose column in the user's Jacobian contradicts the model.
    """

    def __init__(self, problem: Calibration) -> None:
        self.problem, self.n_eval, self.n_jacobian_eval = problem, 0, 0
        self.wrong: Mask = np.zeros(problem.n_var, dtype=bool)

    def predict(self, x: Floats) -> Any:
        self.n_eval += 1
        return self.problem.predict(x)

    def residuals(self, x: Floats) -> Floats:
        return self.problem.measurements.residuals(self.predict(x))

    def jacobian(self, x: Floats, residuals: Floats, *, check: bool = False) -> Jacobian:
        """Differences stand in for the columns that are not given, not finite, or wrong."""
        problem, free = self.problem, self.problem.xl < self.problem.xu
        derivatives = np.full((len(residuals), len(x)), np.nan)
        errors = np.full(len(x), GIVEN_ERROR)
        if problem.jacobian is not None:
            derivatives = problem.residual_jacobian(x)
            self.n_jacobian_eval += 1
        derivatives[:, ~free] = 0
        given = free & np.isfinite(derivatives).all(axis=0) & ~self.wrong
        differences = Differences(self.residuals, x, residuals, problem.parameters)
        doubted = given & check
        acting = doubted & (norm(derivatives, axis=0) > 0)  # no line can confirm a column of zeros
        if acting.any() and differences.confirm(derivatives, acting):
            doubted &= ~acting

        columns = np.flatnonzero(doubted | (free & ~given))
        found, found_errors = differences.jacobian(columns.tolist())
        off = norm(derivatives[:, columns] - found, axis=0)
        allowed = TOLERANCE * norm(found, axis=0) + MARGIN * differences.resolution[columns]
        self.wrong[columns] |= doubted[columns] & (off > allowed)
        taken = (self.wrong | ~given)[columns]
        derivatives[:, columns[taken]] = found[:, taken]
        errors[columns[taken]] = found_errors[taken]
        return Jacobian(derivatives, errors)

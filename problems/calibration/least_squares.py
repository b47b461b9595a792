"""The random least-squares test function."""

from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from .._shared.types import Floats


class RandomLeastSquares(Problem):
    """The squared distance from a random point of [-1, 1]^n (Ficarella et al., Eq. 35).

    Parameters
    ----------
    n_var : the number of variables.
    seed : for the point, which as in the paper is the mean of five uniform ones.
    residuals : whether to give `R`, the offset from the point, beside `F`, its sum of squares.

    Attributes
    ----------
    truth : the point, where `F` is zero.
    """

    def __init__(self, n_var: int = 100, *, seed: int | None = 0, residuals: bool = False) -> None:
        if n_var < 1:
            raise ValueError(f"n_var must be at least 1, not {n_var!r}.")
        super().__init__(n_var=n_var, xl=-1.0, xu=1.0, vtype=float)
        self.truth = np.random.default_rng(seed).uniform(-1, 1, (5, n_var)).mean(axis=0)
        self.residuals = residuals

    def _evaluate(self, X: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        offsets = X - self.truth
        out["F"] = np.sum(offsets**2, axis=1)
        if self.residuals:
            out["R"] = offsets

"""The prior and the likelihood, as densities on the unit box."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from pymoo.core.problem import Problem
from scipy.special import chdtrc, ndtri

from ...core.types import Floats
from ...tables.wording import counted
from .model import Model, Outputs

_LEAST_TAIL = 1e-300
_MISFIT_CHANCE = 1e-3  # as in the report of a calibration


class Prior:
    """Independent distributions, cut at the bounds. The default is uniform in the user's units."""

    def __init__(self, given: Any, model: Model) -> None:
        space = self._space = model.space
        by_variable = _by_variable(given, model.names)
        self._given: dict[int, Any] = {}
        self.lower, self.upper = space.lower.copy(), space.upper.copy()
        for index in space.free.tolist():
            if (one := by_variable[index]) is None:
                continue
            name = model.names[index]
            if not all(hasattr(one, method) for method in ("logpdf", "cdf", "support")):
                raise TypeError(
                    f"The prior of {name} must be a continuous SciPy distribution of one variable, "
                    f"like scipy.stats.norm(2, 0.1), not {one!r}."
                )
            low, high = one.support()
            if np.ndim(low) or not max(low, space.lower[index]) < min(high, space.upper[index]):
                raise ValueError(
                    f"The prior of {name} must be one valid distribution that reaches inside its "
                    f"bounds, but it spans {low} to {high}."
                )
            self.lower[index] = max(low, space.lower[index])
            self.upper[index] = min(high, space.upper[index])
            self._given[index] = one
        self.box = space.unit(np.array([self.lower, self.upper]))

    def __call__(self, U: Floats) -> Floats:
        """The log density, up to a constant."""
        inside = np.all((self.box[0] <= U) & (self.box[1] >= U), axis=1)
        X = self._space.values(U.clip(*self.box))
        stretched = self._space.free[self._space.logarithmic]
        total = np.log(np.abs(X[:, stretched])).sum(axis=1)
        for index, one in self._given.items():
            total += one.logpdf(X[:, index])
        return np.where(inside & np.isfinite(total), total, -np.inf)

    def scores(self, U: Floats) -> Floats:
        """Normal scores under the given distributions: the prior as further residuals."""
        X = self._space.values(U)
        scores = np.empty((len(U), len(self._given)))
        for column, (index, one) in enumerate(self._given.items()):
            below = one.cdf(X[:, index])
            above = one.sf(X[:, index]) if hasattr(one, "sf") else one.ccdf(X[:, index])
            tail = np.maximum(np.minimum(below, above), _LEAST_TAIL)
            scores[:, column] = np.sign(above - below) * ndtri(tail)
        return scores


def _by_variable(given: Any, names: list[str]) -> list[Any]:
    if isinstance(given, pd.Series):
        given = dict(given.items())
    elif hasattr(given, "_asdict"):
        given = given._asdict()
    if isinstance(given, Mapping):
        if unknown := [name for name in given if name not in names]:
            raise ValueError(f"prior names {unknown}, but the parameters are {names}.")
        return [given.get(name) for name in names]
    if not isinstance(given, list | tuple):
        return [given] * len(names)
    if len(given) != len(names):
        raise ValueError(
            f"prior has {counted(len(given), 'entry', 'entries')} "
            f"for {counted(len(names), 'parameter')}."
        )
    return list(given)


class Likelihood:
    """Independent Gaussian residuals (Dulikravich, Eq. 28).

    An unknown noise level has Jeffreys' prior, and is integrated out.

    Attributes
    ----------
    noise : the residuals' standard deviation, or None if it is unknown.
    robust : whether the problem has put its residuals through a robust loss.
    """

    def __init__(self, noise: Any, problem: Problem) -> None:
        if noise is None:
            weighted = getattr(getattr(problem, "measurements", None), "has_sigma", True)
            noise = 1.0 if weighted else "unknown"
        known = isinstance(noise, Real) and not isinstance(noise, bool)
        if not (0 < noise < np.inf if known else isinstance(noise, str) and noise == "unknown"):
            raise ValueError(f"noise must be a positive number or 'unknown', not {noise!r}.")
        self.noise = float(noise) if known else None
        loss, scale = _loss_of(problem)
        self.robust = loss != "linear"
        if self.robust and self.noise != 1:
            raise ValueError(
                f"The loss {loss!r} is a likelihood only if the noise is known: give the problem "
                "its sigma, and leave out noise."
            )
        if loss == "arctan" or (loss == "cauchy" and scale <= 1):
            raise ValueError(
                f"The loss {loss!r} with loss_scale={scale:g} is no probability distribution. "
                "Use 'huber', 'soft_l1', or 'cauchy' with a loss_scale above 1."
            )

    def __call__(self, outputs: Outputs) -> Floats:
        """The logarithm, up to a constant. Failed and infeasible designs have minus infinity."""
        with np.errstate(over="ignore", divide="ignore"):
            if self.noise is None:
                value = -outputs.R.shape[1] / 2 * np.log(np.sum(outputs.R**2, axis=1))
            else:
                value = -0.5 * np.sum((outputs.R / self.noise) ** 2, axis=1)
        return np.where(np.isnan(value) | (outputs.G > 0).any(axis=1), -np.inf, value)

    def level(self, R: Floats) -> float:
        """The noise level, estimated from one design's residuals if it is unknown."""
        return self.noise or float(np.sqrt(np.mean(R**2)))

    def misfit(self, R: Floats) -> float | None:
        """How many times the known noise these designs' residuals are, if chance cannot explain it.

        Over a posterior that fits, their sum of squares is about chi-squared, with as many degrees
        of freedom as there are residuals.
        """
        R = R[np.isfinite(R).all(axis=1)]
        if self.noise is None or not len(R):
            return None
        squares, count = np.median(np.sum((R / self.noise) ** 2, axis=1)), R.shape[1]
        return float(np.sqrt(squares / count)) if chdtrc(count, squares) < _MISFIT_CHANCE else None

    def draw_noise(self, values: Floats, n_residuals: int, rng: np.random.Generator) -> Floats:
        """An unknown noise level for each log likelihood, from its exact conditional."""
        return np.exp(-values / n_residuals) / np.sqrt(rng.chisquare(n_residuals, values.shape))


def _loss_of(problem: Problem) -> tuple[str, float]:
    for owner in (problem, getattr(problem, "measured", None)):  # a study keeps it with its data
        loss: Any = getattr(owner, "loss", None)
        if hasattr(loss, "name") and hasattr(loss, "scale"):
            return loss.name, loss.scale
    return "linear", 1.0


class Values(NamedTuple):
    """The log posterior density of each design, and its residuals."""

    log_density: Floats
    R: Floats


Target: TypeAlias = Callable[[Floats], Values]


@dataclass(frozen=True)
class Density:
    """The posterior, with residuals from the model or from a stand-in for it."""

    prior: Prior
    likelihood: Likelihood
    outputs: Callable[[Floats], Outputs]

    def __call__(self, U: Floats) -> Values:
        """Designs that the prior rules out cost no evaluation."""
        log_density = self.prior(U)
        possible = np.isfinite(log_density)
        if not possible.any():
            return Values(log_density, np.full((len(U), 1), np.nan))
        found = self.outputs(U[possible])
        R = np.full((len(U), found.R.shape[1]), np.nan)
        R[possible] = found.R
        log_density[possible] += self.likelihood(found)
        return Values(log_density, R)

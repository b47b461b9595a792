"""What is uncertain about a problem, and samples of it."""

from collections.abc import Callable, Mapping
from copy import copy
from numbers import Real as Number
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pymoo.core.problem import Problem
from pymoo.core.variable import Real
from scipy.stats import norm, qmc

from ...core.space import variable_names
from ...core.types import Floats, objects
from ...tables.labels import in_order_of
from ...tables.wording import counted

Build = Callable[[dict[str, float]], Problem]


class Draws(NamedTuple):
    """A row for each sample: the variables' deviations, and the parameters' values."""

    deviations: Floats
    parameters: Floats


class Scatter:
    """Turns nominal designs into the designs and models that might really occur."""

    def __init__(self, problem: Problem, scatter: Any, *, relative: bool, clip: bool) -> None:
        self._relative, self._clip = relative, clip
        self._named = getattr(problem, "vars", None) is not None
        bounds = _real_bounds(problem)
        self.distributions = _read_scatter(problem, scatter, bounds)
        self._bounds = np.array([bounds[key] for key in self.distributions]).reshape(-1, 2).T

    def around(self, X: Any, deviations: Floats) -> Any:
        """Every sample of every design, in pymoo's form, of shape (n_designs, n_samples, ...)."""
        keys = list(self.distributions)
        nominal = np.array([[x[key] for key in keys] for x in X], dtype=float)[:, None]
        values = nominal + deviations * (nominal if self._relative else 1.0)
        if self._clip:
            values = values.clip(*self._bounds)
        if self._named:
            designs = [
                {**x, **dict(zip(keys, row, strict=True))}
                for x, rows in zip(X, values.tolist(), strict=True)
                for row in rows
            ]
            return objects(designs).reshape(len(X), -1)
        samples = np.repeat(np.asarray(X, float if keys else None)[:, None], len(deviations), 1)
        samples[:, :, keys] = values
        return samples


class Parameters:
    """The uncertain numbers of the model itself."""

    def __init__(self, problem: Problem, given: Any, build: Build | None) -> None:
        self._problem, self._build = problem, build
        self._distributions: list[Any] = []
        self._posterior: Floats | None = None
        given = {} if given is None else given
        if isinstance(given, Mapping):
            self.names = list(given)
            self._distributions = [_checked(f"Parameter {n!r}", given[n]) for n in self.names]
        elif hasattr(given, "samples") and hasattr(given, "names"):
            self.names = list(given.names)
            samples = self._posterior = np.array(given.samples, dtype=float)
            fits = samples.size and samples.shape[1:] == (len(self.names),)
            if not fits or not np.isfinite(samples).all():
                raise ValueError("The posterior needs finite samples, a column for each name.")
        else:
            raise TypeError("parameters must be a posterior, or map names to SciPy distributions.")
        if build is not None and not self.names:
            raise ValueError("build needs parameters to build the problem from.")
        for name in self.names if build is None else ():
            if not hasattr(problem, name):
                raise ValueError(
                    f"The problem has no attribute {name!r}. Name one that it has, or give "
                    "build=, a function from the parameters' values to a problem."
                )
        self.dim = len(self._distributions) if self._posterior is None else 1

    def values(self, U: Floats) -> Floats:
        """A posterior gives whole rows, which keeps its correlations."""
        if self._posterior is None:
            return _quantiles(self._distributions, U)
        return self._posterior[(U[:, 0] * len(self._posterior)).astype(int)]

    def problem_at(self, row: Floats) -> Problem:
        values = dict(zip(self.names, row.tolist(), strict=True))
        if self._build is not None:
            return self._build(values)
        clone = copy(self._problem)
        vars(clone).update(vars(self._problem))  # pymoo leaves its runner out of copies
        for name, value in values.items():
            setattr(clone, name, value)
        return clone


def common_draws(scatter: Scatter, parameters: Parameters, n: int, seed: int) -> Draws:
    """Scrambled Sobol samples, with one at the centre of each of n equal slices of every input."""
    dim = max(len(scatter.distributions) + parameters.dim, 1)
    points = qmc.Sobol(dim, rng=seed).random_base2((n - 1).bit_length())[:n]
    return _draws(scatter, parameters, (points.argsort(axis=0).argsort(axis=0) + 0.5) / n)


def fresh_draws(scatter: Scatter, parameters: Parameters, n: int, seed: int | None) -> Draws:
    """Independent samples, for which the binomial interval holds."""
    dim = len(scatter.distributions) + parameters.dim
    return _draws(scatter, parameters, np.random.default_rng(seed).random((n, dim)))


def _draws(scatter: Scatter, parameters: Parameters, U: Floats) -> Draws:
    distributions = list(scatter.distributions.values())
    return Draws(_quantiles(distributions, U), parameters.values(U[:, len(distributions) :]))


def _quantiles(distributions: list[Any], U: Floats) -> Floats:
    columns = [one.ppf(U[:, i]) for i, one in enumerate(distributions)]
    return np.array(columns, dtype=float).reshape(len(columns), len(U)).T


def _real_bounds(problem: Problem) -> dict[Any, tuple[float, float]]:
    """The bounds of the continuous variables, by name or else by index."""
    if getattr(problem, "vars", None) is not None:
        given = {name: v.bounds for name, v in problem.vars.items() if isinstance(v, Real)}
    elif np.dtype(problem.vtype or float).kind in "biu":
        given = {}
    else:
        ends = (np.broadcast_to(end, problem.n_var) for end in (problem.xl, problem.xu))
        given = dict(enumerate(zip(*ends, strict=True)))
    return {
        key: (-np.inf if lower is None else lower, np.inf if upper is None else upper)
        for key, (lower, upper) in given.items()
    }


def _read_scatter(
    problem: Problem, scatter: Any, bounds: Mapping[Any, tuple[float, float]]
) -> dict[Any, Any]:
    declared = getattr(problem, "vars", None)
    keys = list(range(problem.n_var) if declared is None else declared)
    if scatter is None:
        return {}
    if isinstance(scatter, pd.Series) and scatter.index.isin(variable_names(problem)).all():
        scatter = dict(scatter.items())
    if isinstance(scatter, Number) or hasattr(scatter, "ppf"):
        scatter = {key: scatter for key, (lower, upper) in bounds.items() if lower < upper}
    elif not isinstance(scatter, Mapping):
        scatter = in_order_of(variable_names(problem), scatter, "scatter")
        if len(scatter) != len(keys):
            raise ValueError(
                f"scatter has {counted(len(scatter), 'entry', 'entries')} "
                f"for {counted(len(keys), 'variable')}."
            )
        scatter = dict(zip(keys, scatter, strict=True))
    indices = dict(zip(variable_names(problem), keys, strict=True))
    distributions = {}
    for name, given in scatter.items():
        key = indices.get(name, name)
        if key not in keys:
            raise ValueError(f"scatter names {name!r}, but the variables are {[*indices]}.")
        if given is None or (isinstance(given, Number) and given == 0):
            continue
        if key not in bounds:
            raise ValueError(f"Variable {name!r} is not continuous, so it cannot scatter.")
        if isinstance(given, Number) and not 0 < float(given) < np.inf:
            raise ValueError(f"The deviation of variable {name!r} must be positive, not {given}.")
        distribution = norm(0, given) if isinstance(given, Number) else given
        distributions[key] = _checked(f"The scatter of variable {name!r}", distribution)
    return {key: distributions[key] for key in keys if key in distributions}


def _checked(what: str, distribution: Any) -> Any:
    if not hasattr(distribution, "ppf"):
        raise TypeError(f"{what} needs a SciPy distribution such as norm(0, 1): {distribution!r}.")
    median = distribution.ppf(0.5)
    if np.ndim(median) or not np.isfinite(median):
        raise ValueError(f"{what} needs a valid distribution of one number.")
    return distribution

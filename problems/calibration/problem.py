"""Calibration as a pymoo problem."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from pymoo.core.problem import LoopedElementwiseEvaluation, Problem
from scipy.linalg import norm

from .._shared.types import Floats
from .losses import Loss
from .measurements import Measurements, each, split
from .parameters import Parameters
from .report import FitReport

Function = Callable[[Floats], Any]
Functions = Function | Sequence[Function] | Mapping[Any, Function]


class CalibrationProblem(Problem):
    """The parameters with which a model best matches measurements.

    `X` holds the parameters in the user's units. `R` holds (model - measured) / sigma for each
    measurement that is not missing, and `F` is the root mean square of `R`. With `relative=True`
    that is the error functional of Ficarella et al., Eq. 1. docs/calibration.md has examples.

    Parameters
    ----------
    model : `model(x)` gives an array shaped like `measured`; NaN marks a failed evaluation. For
        several experiments, a list or dictionary of models, or one model that returns one.
    measured : an array in which NaN is a missing measurement, or a list or dictionary of arrays.
    xl, xu : the bounds, in order or by name. Equal bounds fix a parameter.
    sigma : the measurements' standard deviation: a number or an array, or one for each experiment.
    names : the parameters' names.
    relative : divide each error by its measurement's size. `sigma` is then relative too.
    jacobian : like `model`, giving its derivatives along one more axis, the last.
    log : the parameters to search in their logarithm: True for all, their names, or a mask.
    loss : "linear", "huber", "soft_l1", "cauchy" or "arctan", as in SciPy's `least_squares`.
        The squares of `R` are then the loss.
    loss_scale : the weighted residual beyond which a robust loss gives way.
    constraints : a function of `x`, or several, whose values must not be positive. They should be
        cheap: each is called once here, in the middle of the bounds, to count its values.
    elementwise_runner : one of pymoo's runners, to evaluate a batch in parallel.

    Attributes
    ----------
    names : the parameters' names, by default x0, x1, ...
    log_scale : for each parameter, whether to sample and search it in its logarithm.

    Examples
    --------
    >>> t = np.array([0.0, 1.0, 2.0])
    >>> line = CalibrationProblem(lambda x: x[0] + x[1] * t, [1, np.nan, 5], [0, 0], [9, 9])
    >>> line.evaluate(np.array([1.0, 3.0]), return_values_of=["R"])
    array([0., 2.])
    """

    def __init__(
        self,
        model: Functions,
        measured: Any,
        xl: Any,
        xu: Any,
        *,
        sigma: Any = None,
        names: Sequence[str] | None = None,
        relative: bool = False,
        jacobian: Functions | None = None,
        log: Any = False,
        loss: str = "linear",
        loss_scale: float = 1.0,
        constraints: Functions | None = None,
        elementwise_runner: Callable[..., Any] | None = None,
    ) -> None:
        self.parameters = Parameters(xl, xu, names, log)
        self.names, self.log_scale = self.parameters.names, self.parameters.log
        several = isinstance(model, Mapping | list | tuple)
        self.measurements = Measurements(measured, sigma, relative, several=several)
        self.measured, self.sigma, self.relative = measured, sigma, relative
        self.loss = Loss(loss, loss_scale)
        self.model, self.jacobian = model, jacobian
        self._check_one_for_each_experiment(model, "model")
        if jacobian is not None:
            self._check_one_for_each_experiment(jacobian, "jacobian")
        self._constraints = [] if constraints is None else _listed(constraints, "constraints")
        lower, upper = self.parameters.lower, self.parameters.upper
        super().__init__(
            n_var=len(self.names),
            n_ieq_constr=len(self.constraint_values((lower + upper) / 2)),
            xl=lower,
            xu=upper,
            vtype=float,
            elementwise_runner=elementwise_runner or LoopedElementwiseEvaluation(),
        )

    def __repr__(self) -> str:
        return f"{self.name()}({self.n_var} parameters, {self.describe_measurements()})"

    __str__ = __repr__  # pymoo has its own

    @property
    def fingerprint(self) -> Any:
        """What a journal compares, to refuse the results of another calibration."""
        model = getattr(self.model, "fingerprint", self.model)
        return [model, self.measurements.experiments, self.loss.name, self.loss.scale]

    def describe_measurements(self) -> str:
        """How many measurements there are, in words."""
        return f"{self.measurements.size} measurements"

    def predict(self, x: Any) -> Any:
        """The model's output for parameters in order or by name, arranged like `measured`."""
        return call(self.model, self.parameters.read(x))

    def report(self, fit: Any, *, rescale: bool = False) -> FitReport:
        """The values, errors and warnings of a fit: the result of `minimize`, or a design.

        Errors come from `sigma` if it was given, and from the residuals' scatter if it was not or
        with `rescale=True`. Without a Jacobian this takes two evaluations a parameter and seven
        more, and further ones if the model is noisy.
        """
        return FitReport(self, fit, rescale=rescale)

    def constraint_values(self, x: Floats) -> Floats:
        """`G` for one design, without a call to the model."""
        return np.concatenate([[], *(np.ravel(limit(x.copy())) for limit in self._constraints)])

    def _evaluate(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        # Not pymoo's elementwise mode, which hides from a problem which outputs were asked for.
        slopes = [name for name in ("dF", "dR") if name in out and self.jacobian is not None]
        designs = np.asarray(X, dtype=float).reshape(-1, self.n_var)
        rows = list(self.elementwise_runner(partial(self._evaluate_one, bool(slopes)), designs))
        for name in ["F", "R", *slopes, *(["G"] if self.n_ieq_constr else [])]:
            out[name] = np.array([row[name] for row in rows])

    def _evaluate_one(self, with_slopes: bool, x: Floats) -> dict[str, Any]:
        R, softening = self.loss(self.measurements.residuals(self.predict(x)))
        F = norm(R / np.sqrt(len(R)), check_finite=False)  # SciPy's norm does not overflow
        row = {"F": F, "R": R, "G": self.constraint_values(x)}
        if with_slopes:
            slopes = self.residual_slopes(x) if np.isfinite(F) else np.full(len(x), np.nan)
            with np.errstate(over="ignore", invalid="ignore"):
                row["dR"] = softening[:, None] * slopes
                row["dF"] = (R / (F or 1.0)) @ row["dR"] / len(R)
        return row

    def residual_slopes(self, x: Floats) -> Floats:
        """The derivatives of the weighted residuals before any loss, from `jacobian`."""
        if self.jacobian is None:
            raise ValueError("This problem was given no jacobian.")
        return self.measurements.slopes(call(self.jacobian, x), self.n_var)

    def _check_one_for_each_experiment(self, functions: Functions, what: str) -> None:
        count, labels = len(_listed(functions, what)), self.measurements.labels
        if not callable(functions):
            if labels == [None] or count != len(labels):
                raise ValueError(
                    f"{what} has {count} function(s), but measured has {len(labels)} experiment(s)."
                )
            self.measurements.match(functions, what)


def call(functions: Functions, x: Floats) -> Any:
    """The output of a function, or of each of several. Each gets its own copy of `x`."""
    if callable(functions):
        return functions(x.copy())
    return each(lambda function: function(x.copy()), functions, several=True)


def _listed(functions: Functions, what: str) -> list[Function]:
    listed = list(split(functions, several=isinstance(functions, list | tuple)).values())
    if not all(map(callable, listed)):
        raise TypeError(f"{what} must be a function of x, or a list or dictionary of them.")
    return listed

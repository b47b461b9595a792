"""A program as a pymoo problem."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import product
from typing import Any

import numpy as np
from pymoo.core.problem import LoopedElementwiseEvaluation, Problem
from scipy.linalg import norm

from .._shared.variables import Variables
from ..calibration import CalibrationProblem, FitReport
from ..calibration.losses import Loss
from ..calibration.measurements import Measurements
from .experiments import Experiments, Run
from .inputs import PathLike, Paths
from .model import ExternalModel, RunFailed
from .readers import Reader
from .templates import suggest

Curve = Reader | tuple[Reader, Reader]


@dataclass(frozen=True)
class Limit:
    """A constraint that keeps an output, or each of its values, within `lower` and `upper`."""

    reader: Reader
    _: KW_ONLY
    lower: float = -np.inf
    upper: float = np.inf

    def __post_init__(self) -> None:
        if not self.lower <= self.upper or np.isinf([self.lower, self.upper]).all():
            raise ValueError(
                f"A Limit needs lower, upper or both, in order: not {self.lower} and {self.upper}."
            )

    def excess(self, values: Any) -> float:
        """How far the worst value is beyond the limit, in its own units: negative within it."""
        return float(max(self.lower - np.min(values), np.max(values) - self.upper))


class ExternalProblem(Problem):
    """Optimise or calibrate a program that reads input files and writes output.

    Each evaluation fills the templates, runs the command in a new folder and reads its output.
    A failed run gives NaN, and its cause in `out["failure"]`. See docs/external-solvers.md.

    Parameters
    ----------
    command, templates, files, folder, timeout, keep, base, delimiters : as for `ExternalModel`.
    variables : by name, (lower, upper) or pymoo's `Real`, `Integer`, `Binary` or `Choice`.
    objectives : a reader, or readers by name: `FromJSON`, `FromTable`, `FromRegex`, or any
        function of the run's folder. Each gives one number.
    maximize : the names of the objectives to maximise. `F` holds their negatives.
    constraints : by name, a `Limit`, or a reader whose values must not be positive.
    predicted, measured : to calibrate, in place of objectives: a reader and the array that it
        should give, or a dictionary of each.
    along : where the measurements were taken, as for `CalibrationProblem`. `predicted` then has a
        pair of readers, `(steps, values)`, for a curve on the program's own steps.
    inputs : for each experiment, the fixed values of further placeholders. The program then runs
        once for each experiment, one reader may serve them all, and constraints hold in every run.
    sigma, relative, interpolation, log, loss, loss_scale : as for `CalibrationProblem`.
    elementwise_runner : one of pymoo's runners, to evaluate a batch in parallel.

    Attributes
    ----------
    names, objective_names, constraint_names : those of the columns of `X`, `F` and `G`.
    model : the `ExternalModel`. `model.run(x)` gives every output by name, as it was read.
    """

    def __init__(
        self,
        command: Sequence[PathLike],
        variables: Mapping[str, Any],
        *,
        templates: Paths = (),
        objectives: Reader | Mapping[str, Reader] | None = None,
        maximize: str | Sequence[str] = (),
        constraints: Mapping[str, Reader | Limit] | None = None,
        predicted: Curve | Mapping[str, Curve] | None = None,
        measured: Any = None,
        along: Any = None,
        interpolation: str = "pchip",
        inputs: Any = None,
        sigma: Any = None,
        relative: bool = False,
        log: Any = False,
        loss: str = "linear",
        loss_scale: float = 1.0,
        files: Paths = (),
        folder: PathLike = "runs",
        timeout: float | None = None,
        keep: str = "failed",
        base: PathLike = ".",
        delimiters: Sequence[str] = ("{{", "}}"),
        elementwise_runner: Callable[..., Any] | None = None,
    ) -> None:
        self._variables = Variables(variables, log)
        self.names, self.log_scale = list(variables), self._variables.log
        goals, fitted = _named(objectives, "objective"), _named(predicted, "predicted")
        if bool(goals) == bool(fitted) or bool(fitted) != (measured is not None):
            raise ValueError("Give either objectives, or both predicted and measured.")
        if goals and (along is not None or inputs is not None):
            raise ValueError("along and inputs describe measurements, so they need measured.")
        self.maximize = [maximize] if isinstance(maximize, str) else list(maximize)
        for name in self.maximize:
            if name not in goals:
                raise ValueError(f"maximize names {name!r}, no objective.{suggest(name, goals)}")
        self._limits = {
            name: one if isinstance(one, Limit) else Limit(one, upper=0.0)
            for name, one in _named(constraints, "constraint").items()
        }
        self.objective_names, self.constraint_names = list(goals) or ["misfit"], list(self._limits)

        self.measured, self.sigma, self.relative = measured, sigma, relative
        self.loss, self.measurements = Loss(loss, loss_scale), None
        self._loss_options: dict[str, Any] = {"loss": loss, "loss_scale": loss_scale}
        self._experiments, self._runs, readers = None, [Run({})], dict(goals)
        if fitted:
            several = isinstance(predicted, Mapping) or isinstance(inputs, list | tuple)
            self.measurements = Measurements(measured, sigma, relative, several=several)
            own = Experiments(predicted, self.measurements, along, interpolation, inputs)
            self._experiments, self._runs, readers = own, own.runs, dict(own.readers)

        for name, limit in self._limits.items():
            if readers.setdefault(name, limit.reader) != limit.reader:
                raise ValueError(f"The name {name!r} is given to two different outputs.")
        self.model = ExternalModel(
            command,
            [*self.names, *self._runs[0].inputs],
            outputs=readers,
            templates=templates,
            files=files,
            folder=folder,
            timeout=timeout,
            keep=keep,
            base=base,
            delimiters=delimiters,
        )
        for design, run in product(self._variables.extremes(), self._runs):
            self.model.inputs.check(design | run.inputs)
        super().__init__(
            n_obj=len(self.objective_names),
            n_ieq_constr=len(self._limits),
            elementwise_runner=elementwise_runner or LoopedElementwiseEvaluation(),
            **self._variables.for_pymoo,
        )

    @property
    def fingerprint(self) -> dict[str, Any]:
        """Plain data that identifies the problem, wherever its files are and however it is run."""
        limits = self._limits.items()
        identity = {
            "model": self.model.fingerprint,
            "variables": self._variables.fingerprint,
            "maximize": sorted(self.maximize),
            "limits": [[name, float(one.lower), float(one.upper)] for name, one in limits],
        }
        if self.measurements is not None:
            experiments = self.measurements.experiments
            identity["measured"] = [[one.measured, one.deviation] for one in experiments]
            identity["loss"] = self._loss_options
        return identity | (self._experiments.fingerprint if self._experiments else {})

    @property
    def fingerprint_parts(self) -> dict[str, Any]:
        """The model, apart from the ways to look at its results."""
        return self.fingerprint | {"model": self.model}

    def predict(self, x: Any) -> Any:
        """The program's output for a design, arranged like `measured`. NaN if it failed."""
        if (experiments := self._experiments) is None:
            raise ValueError("There are no measurements to predict. model.run gives the outputs.")
        try:
            return self._run(x, experiments.prediction)
        except RunFailed as failure:
            self.model.warn_once(str(failure))
            data = experiments.measurements
            return data.arranged([np.nan] * len(data.labels))

    def report(self, fit: Any, *, rescale: bool = False) -> FitReport:
        """The values, errors and warnings of a fit, as from `CalibrationProblem.report`."""
        if self.measurements is None or not self._variables.real:
            raise ValueError("A report needs measured data, and variables that are all real.")
        calibration = CalibrationProblem(
            self.predict,
            self.measured,
            self.xl,
            self.xu,
            sigma=self.sigma,
            names=self.names,
            relative=self.relative,
            log=self.log_scale,
            elementwise_runner=self.elementwise_runner,
            **self._loss_options,
        )
        report = calibration.report(fit, rescale=rescale)
        if self._experiments is not None and (along := self._experiments.along) is not None:
            report.at = along.measured_at
        return report

    def do(self, X: Any, return_values_of: Any, *args: Any, **kwargs: Any) -> Any:
        # pymoo takes a lone dictionary for as many designs as it has variables.
        designs = [X] if isinstance(X, Mapping) else X
        return super().do(designs, return_values_of, *args, **kwargs)

    def _evaluate(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        asked = "failure" in out
        rows = list(self.elementwise_runner(self._evaluate_one, X))
        for name in rows[0]:
            out[name] = np.array([row[name] for row in rows])
        if not asked and any(out["failure"]):
            self.model.warn_once(next(filter(None, out["failure"])))

    def _evaluate_one(self, x: Any) -> dict[str, Any]:
        try:
            return self._run(x, self._row)
        except RunFailed as failure:
            sizes = {"F": self.n_obj, "G": self.n_ieq_constr}
            if self.measurements is not None:
                sizes["R"] = self.measurements.size
            row = {name: np.full(size, np.nan) for name, size in sizes.items()}
            return row | {"model_outputs": {}, "failure": str(failure)}

    def _run(self, x: Any, then: Callable[[list[Any]], Any]) -> Any:
        """What `then` makes of the outputs of every run. Its ValueError fails the last run."""
        values, found = self._variables.values(x), []

        def take(outputs: dict[str, Any]) -> Any:
            found.append(outputs)
            return then(found) if len(found) == len(self._runs) else None

        for run in self._runs:
            skip = run.skipped - self._limits.keys()
            result = self.model.run(values | run.inputs, then=take, skip=skip)
        return result

    def _row(self, found: list[Any]) -> dict[str, Any]:
        given: dict[str, Any] = {}
        for run, outputs in zip(self._runs, found, strict=True):
            given |= run.labelled(outputs)
        G = [max(one.excess(own[name]) for own in found) for name, one in self._limits.items()]
        row = {"G": G, "model_outputs": given, "failure": ""}
        if self._experiments is None:
            return row | {"F": [self._objective(name, found[0]) for name in self.objective_names]}
        predicted = self._experiments.prediction(found)
        R, _ = self.loss(self._experiments.measurements.residuals(predicted))
        return row | {"F": [norm(R / np.sqrt(len(R)))], "R": R}

    def _objective(self, name: str, outputs: dict[str, Any]) -> float:
        if (size := np.size(outputs[name])) != 1:
            raise ValueError(
                f"The objective {name!r} has {size} values. Choose one with pick='last' or 'max'."
            )
        return float(-outputs[name] if name in self.maximize else outputs[name])


def _named(given: Any, kind: str) -> dict[str, Any]:
    if isinstance(given, Mapping):
        return dict(given)
    if isinstance(given, list | tuple) and kind != "predicted":
        return {f"{kind}{index}": one for index, one in enumerate(given)}
    return {} if given is None else {kind: given}

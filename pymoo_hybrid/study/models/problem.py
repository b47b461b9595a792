"""A study's variables, goals and model as one pymoo problem."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, Protocol

import numpy as np
from pymoo.core.problem import Problem
from scipy.linalg import norm

from problems import CalibrationProblem
from problems.calibration.losses import Loss
from problems.calibration.measurements import Measurements, numbers
from problems.external import RunFailed

from ...core.types import Floats, objects
from ...evaluation.records import MODEL_OUTPUTS
from ..file.document import nearest
from ..file.goals import Constraint, Objective
from ..file.measured import Measured
from ..file.variables import StudyVariables
from .notes import CONSTRAINED, RESIDUALS, Notes, series_of

MISFIT = Objective("RMS residual")
LONE = ""
"""The name under which the journal holds the output of a model that returns no dictionary."""
EXTREMES = " (smallest)", " (largest)"
"""They end the names of what format 1 kept of a constrained output."""


class Model(Protocol):
    """Named outputs from named variables. It raises if it fails, or if `then` refuses them."""

    @property
    def fingerprint(self) -> Any: ...

    def run(self, x: dict[str, Any], /, *, then: Callable[[Any], Any]) -> Any: ...


class StudyProblem(Problem):
    """With measured data, the first objective is the RMS of the weighted residuals.

    An output with several values meets a constraint if they all do.
    """

    def __init__(
        self,
        model: Model,
        variables: StudyVariables,
        objectives: list[Objective],
        constraints: list[Constraint],
        measured: Measured | None,
    ) -> None:
        self.model, self.variables, self.measured = model, variables, measured
        self.objectives, self.constraints = objectives, constraints
        self.measurements = measured.measurements() if measured else None
        self.names = variables.names
        self.log_scale = variables.log
        self.output_names = output_names(objectives, constraints, measured)
        limits = sum(at is not None for one in constraints for at in (one.lower, one.upper))
        super().__init__(
            n_obj=len(objectives) + bool(measured) or 1, n_ieq_constr=limits, **variables.for_pymoo
        )

    @property
    def fingerprint(self) -> list[Any]:
        """All that decides what a design's recorded result means."""
        data: list[Any] = []
        if self.measured and self.measurements:
            data = [[one.measured, one.deviation] for one in self.measurements.experiments]
            data += [*self.measured.inputs.values(), repr(self.measured.loss)]
        parts = self.names, self.output_names, self.objectives, self.constraints, data
        return fingerprint_of(self.model.fingerprint, *parts)

    @property
    def fingerprint_parts(self) -> dict[str, Any]:
        """The model, apart from the ways to look at its results."""
        views = zip(("objectives", "limits", "measured"), self.fingerprint[-3:], strict=True)
        return {"model": self.model, **dict(views)}

    @property
    def units(self) -> dict[str, str]:
        """Those of the variables and the outputs, by name."""
        goals: list[Objective | Constraint] = [*self.objectives, *self.constraints]
        return self.variables.units | {one.name: one.unit for one in goals if one.unit}

    def outputs_from(self, given: dict[str, Any]) -> dict[str, Any]:
        """What the journal holds for outputs that came from a table."""
        judged = {name: np.array(values, float) for name, values in self.judge(given).items()}
        return judged | {MODEL_OUTPUTS: given}

    def notes(self) -> Notes:
        notes = Notes(
            units=self.variables.units,
            objectives=[MISFIT] * bool(self.measured) + self.objectives,
            constraints=self.constraints,
            has_goal=bool(self.objectives or self.measured),
        )
        if self.measured and self.measurements:
            headings, at = self.measured.headings, None
            if self.measured.inputs:
                name, at = next(iter(self.measured.inputs.items()))
                notes.position = headings[name]
            notes.series = series_of(self.measurements, headings, at)
        return notes

    def trial(self) -> Any:
        """The design of the variables' starts, or else their middles."""
        return self.design(self.variables.trial())

    def design(self, named: Mapping[str, Any]) -> Any:
        """A design in pymoo's form."""
        values = self.variables.values(named)
        return values if hasattr(self, "vars") else np.array(list(values.values()), dtype=float)

    def judge(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """pymoo's outputs from the model's. A ValueError says why there are none."""
        return self._score(self._named(given))

    def calibration(self) -> CalibrationProblem | None:
        """The same problem in the form that reports on a fit, if it has that form."""
        if self.measured is None or self.objectives or hasattr(self, "vars"):
            return None
        options = {"names": self.names, "log": self.log_scale, **self.measured.options}
        return CalibrationProblem(self._outputs, self.measured.columns, self.xl, self.xu, **options)

    def _evaluate(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        rows = [self._evaluate_one(x) for x in X]
        for name in dict.fromkeys(name for row in rows for name in row):
            blank = np.full(np.shape(next(row[name] for row in rows if name in row)), np.nan)
            values = [row.get(name, blank) for row in rows]
            out[name] = objects(values) if name in (MODEL_OUTPUTS, "failure") else np.array(values)

    def _evaluate_one(self, x: Any) -> dict[str, Any]:
        row: dict[str, Any] = {"failure": ""}

        def judge(found: Any) -> None:
            row[MODEL_OUTPUTS] = _recordable(found)
            row.update(self.judge(found if hasattr(found, "keys") else {LONE: found}))

        # Judged inside the run, so that a program's folder is kept if its outputs are unusable.
        try:
            self.model.run(self.variables.values(x), then=judge)
        except (RunFailed, ValueError) as error:
            row["failure"] = str(error)
        return row

    def _outputs(self, x: Any) -> dict[str, Floats]:
        found = self.model.run(self.variables.values(x), then=_recordable)
        return self._named(found)

    def _named(self, given: Mapping[str, Any]) -> dict[str, Floats]:
        if LONE in given:
            if len(self.output_names) > 1:
                raise ValueError(f"The model must return a dictionary of {self.output_names}.")
            given = dict.fromkeys(self.output_names, given[LONE])
        return {
            name: numbers(self._output(given, name), f"the output {name!r}").ravel()
            for name in self.output_names
        }

    def _output(self, given: Mapping[str, Any], name: str) -> Any:
        """Of an output that is not there whole, the extremes serve if they are all that counts."""
        if name in given:
            return given[name]
        extremes = {end: given[name + end] for end in EXTREMES if name + end in given}
        limits = [(one.lower, one.upper) for one in self.constraints if one.name == name]
        needed = {
            e for both in limits for e, at in zip(EXTREMES, both, strict=True) if at is not None
        }
        if (
            not extremes
            or needed - extremes.keys()
            or (self.measured and name in self.measured.columns)
        ):
            hint = nearest(name, [str(key) for key in given])
            raise ValueError(f"The model gave no output {name!r}. {hint}")
        return np.unique(list(extremes.values()))

    def _score(self, outputs: dict[str, Floats]) -> dict[str, Any]:
        goals: list[Objective | Constraint] = [*self.objectives, *self.constraints]
        for one in goals:
            values = outputs[one.name]
            if not (values.size and np.isfinite(values).all()):
                raise ValueError(f"The output {one.name!r} is empty or not finite: {values}.")
            if isinstance(one, Objective) and values.size > 1:
                raise ValueError(f"The objective {one.name!r} has {values.size} values, not one.")
        row: dict[str, Any] = {"F": [one.sign * outputs[one.name][0] for one in self.objectives]}
        if not (self.objectives or self.measured):
            row["F"] = [0.0]  # a study that is only sampled
        if self.constraints:
            pairs = [(one, outputs[one.name]) for one in self.constraints]
            row["G"] = [side.max() for one, values in pairs for side in one.excesses(values)]
            row[CONSTRAINED] = [one.worst(values) for one, values in pairs]
        if self.measured and self.measurements:
            rms, R, residuals = misfit(self.measurements, self.measured.loss, outputs)
            row["F"].insert(0, rms)
            if not self.objectives:
                row["R"] = R
            if self.objectives or self.measured.loss.name != "linear":
                row[RESIDUALS] = residuals
        return row


def misfit(measurements: Measurements, loss: Loss, outputs: Any) -> tuple[float, Floats, Floats]:
    """The RMS of the weighted residuals under a loss, those residuals, and them before the loss."""
    residuals = measurements.residuals(outputs)
    if not np.isfinite(residuals).all():
        raise ValueError("The model gave NaN or infinity where there is a measurement.")
    R, _ = loss(residuals)
    return norm(R / np.sqrt(len(R)), check_finite=False), R, residuals


def fingerprint_of(
    model: Any,
    names: list[str],
    outputs: list[str],
    objectives: list[Objective],
    constraints: list[Constraint],
    data: list[Any],
) -> list[Any]:
    """Journals hold a digest of this, so its recipe must never change."""
    goals = [f"{one.name} {one.sign}" for one in objectives]
    limits = [f"{one.name} {one.lower} {one.upper}" for one in constraints]
    return [model, names, outputs, goals, limits, data]


def _recordable(found: Any) -> dict[str, Any]:
    """The numbers and texts among a model's outputs, by name."""
    kept = {}
    for name in found.keys() if hasattr(found, "keys") else [LONE]:
        value = found[name] if hasattr(found, "keys") else found
        with suppress(TypeError, ValueError):
            kept[str(name)] = value if isinstance(value, str) else numbers(value, "it")
    return kept


def output_names(
    objectives: list[Objective], constraints: list[Constraint], measured: Measured | None
) -> list[str]:
    """The outputs that the model must give."""
    names = [one.name for one in objectives] + [one.name for one in constraints]
    return list(dict.fromkeys([*(measured.columns if measured else []), *names]))

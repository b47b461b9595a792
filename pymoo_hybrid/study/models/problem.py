"""A study's variables, goals and model as one pymoo problem."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
from pymoo.core.problem import Problem
from scipy.linalg import norm

from problems import CalibrationProblem
from problems.calibration.measurements import numbers

from ...core.types import Floats
from ..file.document import nearest
from ..file.goals import Constraint, Objective
from ..file.measured import Measured
from ..file.variables import StudyVariables
from .notes import CONSTRAINED, RESIDUALS, Notes, series_of

MISFIT = Objective("RMS residual")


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
            n_obj=len(objectives) + bool(measured), n_ieq_constr=limits, **variables.for_pymoo
        )

    @property
    def fingerprint(self) -> list[Any]:
        """All that decides what a design's recorded result means."""
        return [self.model.fingerprint, self.names, self.output_names, *self._views().values()]

    @property
    def fingerprint_parts(self) -> dict[str, Any]:
        """The model, apart from the ways to look at its results."""
        return {"model": self.model, **self._views()}

    def notes(self) -> Notes:
        notes = Notes(
            units=self.variables.units,
            objectives=[MISFIT] * bool(self.measured) + self.objectives,
            constraints=self.constraints,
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
        design = self.variables.trial()
        return design if hasattr(self, "vars") else np.array(list(design.values()), dtype=float)

    def calibration(self) -> CalibrationProblem | None:
        """The same problem in the form that reports on a fit, if it has that form."""
        if self.measured is None or self.objectives or hasattr(self, "vars"):
            return None
        options = {"names": self.names, "log": self.log_scale, **self.measured.options}
        return CalibrationProblem(self._outputs, self.measured.columns, self.xl, self.xu, **options)

    def _views(self) -> dict[str, Any]:
        goals = [f"{one.name} {one.sign}" for one in self.objectives]
        limits = [f"{one.name} {one.lower} {one.upper}" for one in self.constraints]
        data: list[Any] = []
        if self.measured and self.measurements:
            data = [[one.measured, one.deviation] for one in self.measurements.experiments]
            data += [*self.measured.inputs.values(), repr(self.measured.loss)]
        return {"objectives": goals, "limits": limits, "measured": data}

    def _evaluate(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        rows = [self._outputs(x, self._score) for x in X]
        out.update({name: np.array([row[name] for row in rows]) for name in rows[0]})

    def _outputs(self, x: Any, then: Callable[[dict[str, Floats]], Any] = dict) -> Any:
        # Judged inside the run, so that a program's folder is kept if its outputs are unusable.
        return self.model.run(self.variables.values(x), then=lambda found: then(self._named(found)))

    def _named(self, found: Any) -> dict[str, Floats]:
        if not hasattr(found, "keys"):
            if len(self.output_names) > 1:
                raise ValueError(f"The model must return a dictionary of {self.output_names}.")
            found = {self.output_names[0]: found}
        for name in self.output_names:
            if name not in found:
                hint = nearest(name, [str(key) for key in found])
                raise ValueError(f"The model gave no output {name!r}. {hint}")
        return {
            name: numbers(found[name], f"the output {name!r}").ravel() for name in self.output_names
        }

    def _score(self, outputs: dict[str, Floats]) -> dict[str, Any]:
        goals: list[Objective | Constraint] = [*self.objectives, *self.constraints]
        for one in goals:
            values = outputs[one.name]
            if not (values.size and np.isfinite(values).all()):
                raise ValueError(f"The output {one.name!r} is empty or not finite: {values}.")
            if isinstance(one, Objective) and values.size > 1:
                raise ValueError(f"The objective {one.name!r} has {values.size} values, not one.")
        row: dict[str, Any] = {"F": [one.sign * outputs[one.name][0] for one in self.objectives]}
        if self.constraints:
            pairs = [(one, outputs[one.name]) for one in self.constraints]
            row["G"] = [side.max() for one, values in pairs for side in one.excesses(values)]
            row[CONSTRAINED] = [one.worst(values) for one, values in pairs]
        if self.measured and self.measurements:
            residuals = self.measurements.residuals(outputs)
            if not np.isfinite(residuals).all():
                raise ValueError("The model gave NaN or infinity where there is a measurement.")
            R, _ = self.measured.loss(residuals)
            row["F"].insert(0, norm(R / np.sqrt(len(R)), check_finite=False))
            if not self.objectives:
                row["R"] = R
            if self.objectives or self.measured.loss.name != "linear":
                row[RESIDUALS] = residuals
        return row


def output_names(
    objectives: list[Objective], constraints: list[Constraint], measured: Measured | None
) -> list[str]:
    """The outputs that the model must give."""
    names = [one.name for one in objectives] + [one.name for one in constraints]
    return list(dict.fromkeys([*(measured.columns if measured else []), *names]))

"""From a model's outputs to pymoo's, by a study's goals and measurements."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import norm

from problems.calibration.losses import Loss
from problems.calibration.measurements import Measurements, numbers

from ...core.types import Floats
from ..file.document import nearest
from ..file.goals import Constraint, Objective
from ..file.measured import Measured
from .cases import Case, source_of
from .notes import CONSTRAINED, RESIDUALS
from .outputs import EXTREMES, LONE


@dataclass(frozen=True)
class Judge:
    """It raises a ValueError that says why, if the outputs cannot be used."""

    cases: list[Case]
    objectives: list[Objective]
    constraints: list[Constraint]
    measured: Measured | None
    measurements: Measurements | None

    def __call__(self, given: Mapping[str, Any]) -> dict[str, Any]:
        return self._score(*self.gathered(given))

    def gathered(self, given: Mapping[str, Any]) -> tuple[dict[str, Floats], dict[str, Floats]]:
        """Each goal's values in all the calls that it covers, and the fit to each column."""
        outputs = {}
        predictions: dict[str, Floats] = {}
        for case in self.cases:
            with case.blamed():
                outputs[case.suffix] = self.named(case, case.own(given))
                predictions |= case.predictions(outputs[case.suffix])
        goals = {
            goal: np.concatenate([outputs[case.suffix][name] for case in cases])
            for goal, (name, cases) in self._sources().items()
        }
        return goals, predictions

    def _sources(self) -> dict[str, tuple[str, list[Case]]]:
        goals: list[Objective | Constraint] = [*self.objectives, *self.constraints]
        return {one.name: source_of(one.name, self.cases) for one in goals}

    def named(self, case: Case, given: Mapping[str, Any]) -> dict[str, Floats]:
        """The outputs of one call that are needed, each as a flat array."""
        goals = (name for name, cases in self._sources().values() if case in cases)
        needed = list(dict.fromkeys([*case.fitted, *goals]))
        if LONE in given and needed:
            if len(needed) > 1:
                raise ValueError(f"The model must return a dictionary of {needed}.")
            given = {needed[0]: given[LONE]}
        return {
            name: numbers(self._output(case, given, name), f"the output {name!r}").ravel()
            for name in needed
        }

    def _output(self, case: Case, given: Mapping[str, Any], name: str) -> Any:
        """Of an output that is not there whole, the extremes serve if they are all that counts."""
        if name in given:
            return given[name]
        extremes = {end: given[name + end] for end in EXTREMES if name + end in given}
        limits = [(one.lower, one.upper) for one in self.constraints if one.name == name]
        needed = {
            e for both in limits for e, at in zip(EXTREMES, both, strict=True) if at is not None
        }
        if not extremes or needed - extremes.keys() or name in case.fitted:
            hint = nearest(name, [str(key) for key in given])
            raise ValueError(f"The model gave no output {name!r}. {hint}")
        return np.unique(list(extremes.values()))

    def _score(self, outputs: dict[str, Floats], predictions: dict[str, Floats]) -> dict[str, Any]:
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
            rms, R, residuals = misfit(self.measurements, self.measured.loss, predictions)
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

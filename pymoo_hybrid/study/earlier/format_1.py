"""What a study's journal of format 1 tells of its model, though it holds only judged results."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from problems.calibration.losses import LOSS_NAMES, Loss
from problems.calibration.measurements import Measurements

from ...core.types import Floats
from ...evaluation.identity import fingerprint_digest
from ..definition import Study
from ..file.document import StudyError
from ..file.measured import Measured
from ..models.notes import CONSTRAINED, RESIDUALS, Notes
from ..models.outputs import EXTREMES
from ..models.problem import StudyProblem, fingerprint_of, output_names


def has_same_model(stored: Mapping[str, Any], old: Notes, problem: StudyProblem) -> bool:
    """Whether today's model, under the journal's goals, gives the journal's fingerprint."""
    objectives, measured = old.objectives[bool(old.series) :], _as_released(problem)
    outputs = output_names(objectives, old.constraints, measured if old.series else None)
    model = problem.model.fingerprint
    if isinstance(model, dict):  # a program's also has the variables, and how outputs are read
        readers = dict(model["outputs"])
        model |= {"names": stored["names"], "outputs": [[n, readers.get(n)] for n in outputs]}
    if any(case.inputs for case in problem.cases):
        return False
    candidates: list[list[Any]] = [] if old.series else [[]]
    if old.series and measured and problem.measured:
        values = _at_their_places(
            old, [one.measured for one in old.series], measured.measurements(), _positions(problem)
        )
        data = [
            [own, np.array(one.deviation)] for own, one in zip(values, old.series, strict=False)
        ]
        losses = [Loss(name, scale) for name in LOSS_NAMES for scale in {measured.loss.scale, 1.0}]
        # A program's `inputs` were only for plots, so `along` may have taken their place.
        along = [problem.measured.experiments[0].along] * isinstance(model, dict)
        columns = product([measured.inputs, *along], losses)
        candidates = [[*data, *inputs.values(), repr(loss)] for inputs, loss in columns]
    parts = model, stored["names"], outputs, objectives, old.constraints
    digests = (fingerprint_digest(fingerprint_of(*parts, data)) for data in candidates)
    return stored["fingerprint"] in digests


def recovered_outputs(judged: Mapping[str, Any], old: Notes, study: Study) -> dict[Any, Any]:
    """The model's outputs, as far as they follow from objectives, constraints and residuals.

    A constrained output may have had many values, of which only the extremes are known.
    """
    found: dict[Any, Any] = {}
    excesses = iter(judged.get("G", ()))
    for limit, worst in zip(old.constraints, judged.get(CONSTRAINED, ()), strict=False):
        for sign, at, suffix in zip((-1, 1), (limit.lower, limit.upper), EXTREMES, strict=True):
            if at is not None:
                value = at + sign * next(excesses) * (abs(at) or 1)
                exact = abs(value - worst) <= 1e-12 * max(abs(at) or 1, abs(worst))
                found[limit.name + suffix] = np.float64(worst if exact else value)
    pairs = list(zip(old.objectives, judged["F"], strict=False))[bool(old.series) :]
    found |= {one.name: np.float64(one.sign * value) for one, value in pairs}
    names, headings = [one.name for one in old.series], [one.name for one in study.notes.series]
    measurements = study.problem.measurements
    if isinstance(study.problem, StudyProblem) and (measured := _as_released(study.problem)):
        measurements, headings = measured.measurements(), list(measured.headings.values())
    if not old.series:
        return found
    if measurements and (names == headings or len(names) == len(headings) == 1):
        predictions = old.predictions(judged.get(RESIDUALS, judged.get("R")))
        if placed := _at_their_places(old, predictions, measurements, _positions(study.problem)):
            return found | dict(zip(map(str, measurements.labels), placed, strict=True))
    raise StudyError(
        f"{study.journal} holds results only as residuals, which cannot be placed among today's "
        "measurements. Keep the old rows and columns, or give [run] another output folder."
    )


def _as_released(problem: StudyProblem) -> Measured | None:
    """The first experiment in the only form that format 1 knew: nameless, and paired by row."""
    if problem.measured is None:
        return None
    return Measured([replace(problem.measured.experiments[0], name="", along={})])


def _at_their_places(
    old: Notes, series: list[Any], measurements: Measurements, positions: Floats | None
) -> list[Floats]:
    """Each series with NaN where it had no measurement. None of them, if that cannot be told.

    `positions` is the column along which the measurements lie, if there is one.
    """
    placed = []
    for one, values, experiment in zip(old.series, series, measurements.experiments, strict=False):
        whole = np.full(experiment.measured.size, np.nan)
        is_numbered = old.position == Notes.position or positions is None
        rows = _rows_of(one.at, np.arange(whole.size) + 1.0 if is_numbered else positions)
        if len(values) > whole.size or (len(values) < whole.size and rows is None):
            return []
        whole[slice(None) if len(values) == whole.size else rows] = values
        placed.append(whole.reshape(experiment.measured.shape))
    return placed


def _rows_of(some: list[float], column: Any) -> list[int] | None:
    """Where these values are in a column, in their order, if there is only one such way."""

    def earliest(values: Iterable[float], rows: Iterable[int]) -> list[int]:
        left = iter(rows)
        return [next((row for row in left if column[row] == value), -1) for value in values]

    forwards = earliest(some, range(len(column)))
    backwards = earliest(reversed(some), reversed(range(len(column))))
    return forwards if forwards == backwards[::-1] and -1 not in forwards else None


def _positions(problem: Any) -> Floats | None:
    measured = problem.measured if isinstance(problem, StudyProblem) else None
    position = measured.experiments[0].position if measured else None
    return position[1] if position else None

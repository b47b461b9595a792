"""A study whose designs are judged by samples of their scatter."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.types import Floats, objects
from ...evaluation.identity import fingerprint_digest
from ...evaluation.records import MODEL_OUTPUTS
from ...uncertainty import RobustProblem
from ..file.goals import Objective
from .notes import CONSTRAINED, SCATTER, Notes
from .problem import StudyProblem


class RobustStudyProblem(StudyProblem):
    """One evaluation calls the model for each sample. The journal keeps the outputs of them all.

    So new limits, or another statistic of the objective, need no new calls.
    """

    def __init__(self, nominal: StudyProblem, options: dict[str, Any]) -> None:
        self.__dict__.update(vars(nominal))
        self._nominal, self._options = nominal, options
        if nominal.keeps_best:
            raise ValueError('A design has a folder for each sample, so keep cannot be "best".')
        self.derive = None  # the samples' outputs are recorded with what was derived from them
        self._robust = RobustProblem(nominal, **options)
        self.n_obj, self.n_ieq_constr = self._robust.n_obj, self._robust.n_ieq_constr

    @property
    def fingerprint(self) -> list[Any]:
        return [self._robust.fingerprint, *self._nominal.fingerprint]

    def _scatter_digest(self) -> str:
        """It changes with the samples that the model is called for."""
        keys = "scatter", "relative", "clip"
        bounds = [self.variables.lower, self.variables.upper] * self._options.get("clip", False)
        return fingerprint_digest([*map(self._options.get, keys), self._robust.n_samples, bounds])

    def remarks(self) -> list[str]:
        """How to read its results."""
        options, count = self._options, self._robust.n_samples
        statistic = {
            "mean_plus_std": f"mean, made worse by {options.get('k', 3):g} standard deviations",
            "quantile": f"{options.get('quantile', 0.9):g} quantile",
        }.get(options.get("objective", ""), "mean")
        text = (
            f"Each evaluation is {count:,} calls of the model. An objective is their {statistic}."
        )
        if self.constraints:
            text += (
                " A constrained output is the value that it keeps to with a reliability of "
                f"{options.get('reliability', 0.99):g}, and a feasible design meets all limits "
                "together as reliably."
            )
        return [text]

    def notes(self) -> Notes:
        notes = self._nominal.notes()
        notes.model[SCATTER] = self._scatter_digest()
        if self.n_obj > self._nominal.n_obj:
            spreads = [
                Objective(f"deviation of {one.name}", unit=one.unit) for one in self.objectives
            ]
            notes = replace(notes, objectives=[*notes.objectives, *spreads])
        if (derive := self._nominal.derive) is not None:
            notes.model["derive"] = fingerprint_digest(derive.fingerprint)
        return notes

    def judge(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """`given` has a row for each sample."""
        worked = [row for row in range(self._robust.n_samples) if not _has_failed(given, row)]
        values = np.full(
            (self._robust.n_samples, self._nominal.n_obj + self._nominal.n_constr), np.nan
        )
        for row in worked:
            judged = self._nominal.judge({name: rows[row] for name, rows in given.items()})
            values[row] = [*judged["F"], *judged.get("G", ())]
        outputs: dict[str, Any] = self._robust.statistics(values)
        if not np.isfinite(outputs["F"]).all():
            raise ValueError(f"Only {len(worked)} of its {len(values)} samples worked.")
        if self.constraints:
            outputs[CONSTRAINED] = self._in_users_units(outputs["G"])
        return {name: one for name, one in outputs.items() if len(one)}

    def _in_users_units(self, G: Floats) -> list[float]:
        excesses, values = iter(G), []
        for limit in self.constraints:
            sides = [(-1, limit.lower), (1, limit.upper)]
            ends = [
                at + sign * next(excesses) * (abs(at) or 1) for sign, at in sides if at is not None
            ]
            values.append(limit.worst(np.array(ends)))
        return values

    def _evaluate_one(self, x: Any) -> dict[str, Any]:
        samples = self._robust.samples_of(objects([x]) if isinstance(x, dict) else x[None])[0]
        rows, causes = list[dict[str, Any]](), list[str]()
        for sample in samples:
            row = self._nominal._evaluate_one(sample)
            rows.append({} if row["failure"] else row[MODEL_OUTPUTS])
            causes += [row["failure"]] * bool(row["failure"])
            if len(causes) > self._robust.tolerated_failures * len(samples):
                return {"failure": causes[0]}
        given = _stacked(rows)
        return self.judge(given) | {MODEL_OUTPUTS: given, "failure": ""}


def _has_failed(given: Mapping[str, Any], row: int) -> bool:
    return all(np.isnan(rows[row]).all() for rows in given.values())


def _stacked(rows: list[dict[str, Any]]) -> dict[str, Floats]:
    """Each numeric output with a row for each sample, which is NaN if that failed."""
    stacked = {}
    for name, first in next(filter(None, rows)).items():
        if not isinstance(first, str) and all(np.size(row.get(name, ())) for row in rows if row):
            values = [np.ravel(row.get(name, np.nan)).astype(float) for row in rows]
            # A limit cares only for the extremes, which repeating the last value keeps.
            width = max(map(len, values))
            stacked[name] = np.array([np.pad(one, (0, width - len(one)), "edge") for one in values])
    return stacked

"""What a study leaves in its journal, so that a report needs nothing else."""

from dataclasses import asdict, dataclass, field
from typing import Any, Self

import numpy as np

from problems.calibration.measurements import Measurements

from ...core.types import Floats
from ..file.goals import Constraint, Objective

READER = "way to read "
"""Opens the name of the part of a model that says where one of its outputs is."""

SCATTER = "samples of scatter"
"""The part of a robust study's model that says for which designs it is called."""

# Outputs that a study's problem adds to pymoo's, and the journal keeps.
CONSTRAINED = "constrained"  # each constraint's value, in the user's units
RESIDUALS = "residuals"  # `R` before a robust loss
DERIVED = "derived"  # the names of those among the model's outputs that `derive` computed


@dataclass(frozen=True)
class Series:
    """The measurements of one column that are not missing."""

    name: str
    at: list[float]
    measured: list[float]
    deviation: list[float]


@dataclass
class Notes:
    """Names, senses, limits and measurements.

    `model` has a digest of each part of the model, by the words for it. Format 1 has only
    `source`, that of a Python model's code. With `ranked`, the largest variables matter most.
    Residuals after the first `n_measured` are penalties. `log` names the variables on a log scale.
    Without `has_goal`, the study only samples, and the journal's one `F` is always 0. `cases` has
    the ending of the outputs' names for each call of the model that an evaluation takes.
    """

    title: str = ""
    units: dict[str, str] = field(default_factory=dict)
    objectives: list[Objective] = field(default_factory=list)
    constraints: list[Constraint] = field(default_factory=list)
    series: list[Series] = field(default_factory=list)
    position: str = "Measurement number"
    source: str = ""
    model: dict[str, str] = field(default_factory=dict)
    ranked: bool = False
    n_measured: int | None = None
    log: list[str] = field(default_factory=list)
    has_goal: bool = True
    cases: list[str] = field(default_factory=list)

    def stored(self) -> dict[str, Any]:
        return {"study": asdict(self)}

    @classmethod
    def restored(cls, stored: dict[str, Any]) -> Self:
        """Empty for a journal that no study wrote."""
        given = dict(stored.get("study", {}))
        kinds = {"objectives": Objective, "constraints": Constraint, "series": Series}
        for key, kind in kinds.items():
            given[key] = [kind(**one) for one in given.get(key, [])]
        return cls(**given)

    def predictions(self, residuals: Floats) -> list[Floats]:
        """The model's output for each series, from its weighted residuals."""
        ends = np.cumsum([len(one.measured) for one in self.series])
        parts = zip(self.series, np.split(residuals, ends[:-1]), strict=True)
        return [one.measured + part * one.deviation for one, part in parts]


def series_of(
    data: Measurements, headings: dict[Any, str], places: dict[Any, Floats]
) -> list[Series]:
    """Each experiment, along its places if it has any, or else by the measurements' numbers."""
    return [
        Series(
            headings.get(one.label, "Response" if one.label is None else str(one.label)),
            (
                places[one.label][one.present]
                if one.label in places
                else np.flatnonzero(one.present) + 1.0
            ).tolist(),
            one.measured[one.present].tolist(),
            one.deviation.tolist(),
        )
        for one in data.experiments
    ]


def residuals_of(individual: Any) -> Floats | None:
    """A design's weighted residuals before any robust loss, if the problem gives them."""
    return individual.get(RESIDUALS if individual.has(RESIDUALS) else "R")

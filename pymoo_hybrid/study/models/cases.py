"""The calls of the model that one evaluation takes: one for each set of inputs."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from problems.calibration.interpolation import interpolate

from ...core.types import Floats
from ...evaluation.digests import digest
from ..file.measured import Experiment, Measured


@dataclass(frozen=True, eq=False)
class Case:
    """One call for each design, and the experiments that are compared with it.

    Attributes
    ----------
    inputs : what the call takes besides the design and the columns of a plain [measured].
    suffix : ends the names of its outputs in the journal. It states the inputs and not the
        experiments, so these may be renamed, reordered or removed, and no result can pass for that
        of other inputs.
    """

    inputs: dict[str, Any] = field(default_factory=dict)
    suffix: str = ""
    experiments: list[Experiment] = field(default_factory=list)

    @property
    def names(self) -> list[str]:
        return [one.name for one in self.experiments if one.name]

    @property
    def fitted(self) -> list[str]:
        """The outputs that its experiments need."""
        return [name for one in self.experiments for name in (*one.columns, *one.along)]

    def blame(self, error: Exception) -> str:
        """An error's text, with the experiments that it concerns."""
        lead = f"For {' and '.join(map(repr, self.names))}: " if self.names else ""
        return lead + str(error).removeprefix(lead)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Name its experiments in the errors with which its outputs are refused."""
        try:
            yield
        except ValueError as error:
            raise ValueError(self.blame(error)) from error

    def labelled(self, outputs: Mapping[Any, Any]) -> dict[str, Any]:
        """Its outputs, under their names in the journal."""
        return {f"{name}{self.suffix}": values for name, values in outputs.items()}

    def own(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Its outputs among those of a whole evaluation, under the model's names."""
        mine = (name for name in given if name.endswith(self.suffix))
        return {name.removesuffix(self.suffix): given[name] for name in mine}

    def predictions(self, outputs: Mapping[str, Floats]) -> dict[str, Floats]:
        """The model's value for each row of each measured column, by the column's label."""
        return {
            one.label(name): _paired(one, name, outputs)
            for one in self.experiments
            for name in one.columns
        }


def cases_of(measured: Measured | None, *, takes_columns: bool) -> list[Case]:
    """Experiments with the same inputs share a call. A program takes no columns."""
    if measured is None:
        return [Case()]
    cases: dict[str, Case] = {}
    for one in measured.experiments:
        inputs = one.fixed | (one.inputs if takes_columns and one.name else {})
        stated = ", ".join(f"{name}={_stated(inputs[name])}" for name in sorted(inputs))
        suffix = f" @ {stated}" if stated and one.name else ""
        cases.setdefault(suffix, Case(inputs, suffix)).experiments.append(one)
    return list(cases.values())


def source_of(goal: str, cases: list[Case]) -> tuple[str, list[Case]]:
    """The output that a goal names, and the calls in which: all, or that of "experiment.output"."""
    for case in cases:
        for name in case.names:
            if goal.startswith(f"{name}."):
                return goal.removeprefix(f"{name}."), [case]
    return goal, cases


def _stated(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return f"#{digest(value)[:10]}"
    return repr(value).removesuffix(".0")


def _paired(one: Experiment, name: str, outputs: Mapping[str, Floats]) -> Floats:
    values, measured = outputs[name], one.columns[name]
    for steps, at in one.along.items():
        present, placed = ~np.isnan(measured), np.full(len(measured), np.nan)
        what = f"the curve of {name!r} along {steps!r}"
        placed[present] = interpolate(outputs[steps], values, at[present], one.interpolation, what)
        return placed
    if len(values) != len(measured):
        raise ValueError(
            f"The output {name!r} has the shape {values.shape}, but the column "
            f"{one.headings[name]!r} has {measured.shape}. If the model takes its own steps, name "
            'their output and the measured column, as in `along = { t = "Time" }`.'
        )
    return values

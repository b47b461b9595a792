"""What a program is run with, and what is read from it, for each experiment of a calibration."""

from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

from .._shared.types import Immutable
from ..calibration.along import Along
from ..calibration.inputs import inputs_of_each
from ..calibration.measurements import Measurements, of_experiment
from .readers import Reader

_SHARED, _STEPS = "predicted", " steps"


class Run(NamedTuple):
    """One of the runs that an evaluation takes."""

    inputs: dict[str, Any]
    skipped: frozenset[str] = frozenset()  # the outputs that only other experiments give
    label: Hashable = None

    def labelled(self, outputs: Mapping[str, Any]) -> dict[str, Any]:
        """The outputs, under names that tell them from those of the other runs."""
        if self.label is None:
            return dict(outputs)
        return {f"{self.label}: {name}": values for name, values in outputs.items()}


class Experiments(Immutable):
    """The options `predicted`, `along` and `inputs` of an `ExternalProblem`.

    Attributes
    ----------
    readers : by name, with the steps of a curve under its name and " steps".
    runs : one for each experiment if they have inputs, and else one for them all.
    """

    def __init__(
        self,
        predicted: Any,
        measurements: Measurements,
        along: Any,
        interpolation: str,
        inputs: Any,
    ) -> None:
        self.measurements, labels = measurements, measurements.labels
        self.along = None if along is None else Along(along, measurements, interpolation)
        self._is_named = isinstance(predicted, Mapping)
        named = dict(predicted) if self._is_named else {_SHARED: predicted}
        if self._is_named or (labels != [None] and inputs is None):
            measurements.match(predicted if self._is_named else None, "predicted")
        self._fitted = list(named)
        self._own = (
            measurements.match({name: name for name in named}, "predicted")
            if self._is_named
            else [_SHARED] * len(labels)
        )
        self._check_curves(named)
        self.readers: dict[str, Reader] = {}
        for name, reader in named.items():
            if _is_pair(reader):
                self.readers[f"{name}{_STEPS}"], reader = reader
            self.readers[name] = reader
        self.runs = [Run({})] if inputs is None else self._runs(inputs)

    @property
    def fingerprint(self) -> dict[str, Any]:
        """Empty if rows are paired in order, in one run."""
        found: dict[str, Any] = {} if self.along is None else {"along": self.along.fingerprint}
        inputs = [run.inputs for run in self.runs]
        return found | ({"inputs": inputs} if any(inputs) else {})

    def prediction(self, found: list[Mapping[str, Any]]) -> Any:
        """The outputs of the runs at the measurements, arranged like them."""
        data = self.measurements
        if self._is_named and len(found) == 1:
            output = {name: _curve(found[0], name) for name in self._fitted}
        else:
            pairs = zip(found, self._own, strict=True)
            output = data.arranged([_curve(outputs, name) for outputs, name in pairs])
        return output if self.along is None else self.along.at_measurements(output)

    def _check_curves(self, named: Mapping[str, Any]) -> None:
        labels, steps = self.measurements.labels, self.along.output if self.along else None
        if steps is not None and steps not in named:
            raise ValueError(f"along names {steps!r}, which is neither in measured nor predicted.")
        places = self.along.places if self.along and steps is None else [None] * len(labels)
        for label, name, at in zip(labels, self._own, places, strict=True):
            if _is_pair(named[name]) != (at is not None):
                raise ValueError(
                    f"For a curve on the program's own steps, predicted{of_experiment(label)} is a "
                    "pair of readers, (steps, values), and along holds the measured places. "
                    "Give both or neither."
                )

    def _runs(self, inputs: Any) -> list[Run]:
        each = inputs_of_each(inputs, self.measurements)
        if any(own.keys() != each[0].keys() for own in each):
            names = [list(own) for own in each]
            raise ValueError(f"Every experiment must fill the same placeholders, not {names}.")
        if self.along and self.along.output is not None:
            raise ValueError(
                "With inputs, each run has its own steps: give predicted as a pair of readers, "
                "(steps, values), and along by experiment."
            )
        return [
            Run(own, frozenset(self.readers.keys() - {name, f"{name}{_STEPS}"}), label)
            for own, name, label in zip(each, self._own, self.measurements.labels, strict=True)
        ]


def _is_pair(reader: Any) -> bool:
    return isinstance(reader, list | tuple) and len(reader) == 2


def _curve(outputs: Mapping[str, Any], name: str) -> Any:
    steps = outputs.get(f"{name}{_STEPS}")
    if steps is None:
        return outputs[name]
    return ([steps], [outputs[name]]) if isinstance(steps, float) else (steps, outputs[name])

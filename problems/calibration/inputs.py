"""The fixed inputs by which experiments on one model differ."""

from collections.abc import Mapping
from typing import Any

from .measurements import Measurements, of_experiment


def inputs_of_each(inputs: Any, measurements: Measurements) -> list[dict[str, Any]]:
    """The option `inputs` as a dictionary for each experiment, in order."""
    labels = measurements.labels
    if isinstance(inputs, Mapping) and labels != [None] and set(inputs) - set(labels):
        raise ValueError(f"The experiments are {labels}, but inputs has {list(inputs)}.")
    each = measurements.match(inputs, "inputs")
    for label, own in zip(labels, each, strict=True):
        if not (isinstance(own, Mapping) and all(isinstance(name, str) for name in own)):
            raise TypeError(
                f"inputs{of_experiment(label)} must be values by name, such as "
                f"{{'load': 5.0}}, not {own!r}."
            )
    return [dict(own) for own in each]

"""Calibration against measurements that the model itself simulates."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._shared.checks import check_not_negative
from .._shared.types import Floats
from .._shared.variables import Variables
from .base import Functions, call
from .measurements import each, numbers
from .problem import CalibrationProblem


class SimulatedCalibration(CalibrationProblem):
    """A calibration whose answer is known, unless real measurements are given.

    Simulating the measurements takes one call to the model, here.

    Parameters
    ----------
    model, xl, xu, **calibration_options : as for `CalibrationProblem`.
    default_truth : the parameters to simulate with if `truth` is not given.
    truth : the parameters to simulate with, in order or by name.
    noise : the standard deviation of Gaussian noise, as a fraction of each measurement.
    seed : for the noise.
    measured : real measurements, in place of `truth` and `noise`.

    Attributes
    ----------
    truth : the parameters behind the measurements, or None if they were given.
    """

    def __init__(
        self,
        model: Functions,
        xl: Any,
        xu: Any,
        *,
        default_truth: Any,
        truth: Any = None,
        noise: float = 0.0,
        seed: int | None = None,
        measured: Any = None,
        **calibration_options: Any,
    ) -> None:
        check_not_negative(noise=noise)
        self.truth: Floats | None = None
        self.noise = noise
        if measured is None:
            parameters = Variables.between(xl, xu, calibration_options.get("names"))
            self.truth = parameters.read_inside(default_truth if truth is None else truth, "truth")
            measured = self._simulate(model, self.truth, np.random.default_rng(seed))
        elif truth is not None or noise:
            raise ValueError("truth and noise simulate measurements: give them or measured.")
        super().__init__(model, measured, xl, xu, **calibration_options)
        if self.truth is not None:  # the model's labels have been noted
            plain = partial(numbers, what="measured")
            self.measured = each(plain, measured, several=not callable(model))

    def describe_measurements(self) -> str:
        if self.truth is None:
            return super().describe_measurements()
        return f"{self.measurements.size} simulated measurements with {self._describe_noise()}"

    def _describe_noise(self) -> str:
        return f"{100 * self.noise:g}% noise" if self.noise else "no noise"

    def _simulate(self, model: Functions, truth: Floats, rng: np.random.Generator) -> Any:
        def measure(output: Any) -> Any:
            exact = numbers(output, "the model's output")
            if not np.isfinite(exact).all():
                raise ValueError("The model fails at truth, so no measurements can be simulated.")
            noisy = exact * (1 + self.noise * rng.standard_normal(exact.shape))
            if isinstance(output, pd.DataFrame):
                return pd.DataFrame(noisy, output.index, output.columns)
            return pd.Series(noisy, output.index) if isinstance(output, pd.Series) else noisy

        return each(measure, call(model, truth), several=not callable(model))

"""The calibration that users build."""

from typing import Any

from .base import Calibration
from .report import FitReport


class CalibrationProblem(Calibration):
    """The parameters with which a model best matches measurements.

    `X` holds the parameters in the user's units. `R` holds (model - measured) / sigma for each
    measurement that is not missing, and `F` is the root mean square of `R`. With `relative=True`
    that is the error functional of Ficarella et al., Eq. 1. docs/calibration.md has examples.

    Parameters
    ----------
    model : `model(x)` gives an array shaped like `measured`; NaN marks a failed evaluation. For
        several experiments, a list or dictionary of models, or one model that returns one.
    measured : an array in which NaN is a missing measurement, or a list or dictionary of arrays.
    xl, xu : the bounds, in order or by name. Equal bounds fix a parameter.
    sigma : the measurements' standard deviation: a number or an array, or one for each experiment.
    along : where the measurements were taken, such as their times: an array, or one for each
        experiment. The model then gives `(steps, values)` on its own steps, or a pandas object
        indexed by them, which is interpolated and never extrapolated. `{"t": times}` says that
        the steps are the entry "t" of the model's dictionary.
    interpolation : "pchip", a cubic that does not overshoot, or "linear".
    inputs : for each experiment, its fixed inputs by name. The model is then called once for each
        experiment, as `model(x, **inputs)`, and gives the output for that one.
    names : the parameters' names.
    relative : divide each error by its measurement's size. `sigma` is then relative too.
    jacobian : like `model`, giving its derivatives along one more axis, the last.
    log : the parameters to search in their logarithm: True for all, their names, or a mask.
    loss : "linear", "huber", "soft_l1", "cauchy" or "arctan", as in SciPy's `least_squares`.
        The squares of `R` are then the loss.
    loss_scale : the weighted residual beyond which a robust loss gives way.
    constraints : a function of `x`, or several, whose values must not be positive. They should be
        cheap: each is called once here, in the middle of the bounds, to count its values.
    elementwise_runner : one of pymoo's runners, to evaluate a batch in parallel.

    Attributes
    ----------
    names : the parameters' names, by default x0, x1, ...
    log_scale : for each parameter, whether to sample and search it in its logarithm.

    Examples
    --------
    >>> import numpy as np
    >>> t = np.array([0.0, 1.0, 2.0])
    >>> line = CalibrationProblem(lambda x: x[0] + x[1] * t, [1, np.nan, 5], [0, 0], [9, 9])
    >>> line.evaluate(np.array([1.0, 3.0]), return_values_of=["R"])
    array([0., 2.])
    """

    def report(self, fit: Any, *, rescale: bool = False) -> FitReport:
        """The values, errors and warnings of a fit: the result of `minimize`, or a design.

        Errors come from `sigma` if it was given, and from the residuals' scatter if it was not or
        with `rescale=True`. Without a Jacobian this takes two evaluations a parameter and seven
        more, and further ones if the model is noisy. With one it takes three, two of which check
        the Jacobian; if they do not confirm it, differences find the wrong columns.
        """
        return FitReport(self, fit, rescale=rescale)

    residual_slopes = Calibration.residual_jacobian  # its name in release 0.1

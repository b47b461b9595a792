"""The default search for a kernel, length scales, smoothing, tail and target transform."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..types import Floats
from ..warp import spans_decades
from .kernels import Basis, least_degree
from .likelihood import POWER, Fit, Fixed, Likelihood, first_guess
from .rows import Rows
from .surface import Surface, TunedSurface

FIRST_STEPS, LATER_STEPS, WARM_STEPS = 30, 20, 8
SAMPLE_ROWS = 300, 1000  # the search sees ten rows for each input, within these limits
ROUGH_KERNELS = "cubic_multiquadric", "multiquadric"
FEW_ROWS = 30


def search(rows: Rows, fixed: Fixed, n_centres: int, last: Fit | None) -> tuple[TunedSurface, Fit]:
    """Tune on a sample of the rows, from the `last` fit if there is one, and fit them all."""
    sample = rows.head(min(int(np.clip(10 * rows.x.shape[1], *SAMPLE_ROWS)), n_centres))
    if fixed.complete and fixed.kernel and fixed.power is not None:
        fit = Fit(
            _retune(fixed, fixed.kernel, fixed.power, sample), fixed.power, np.zeros(0), np.nan
        )
    elif last is None:
        fit = _tune(sample, fixed)
    else:
        held = 1.0 if last.power == 1 and fixed.power is None else fixed.power
        fit = _climb(sample, fixed, last.basis.kernel, last.parameters, WARM_STEPS, held)
    basis = fit.basis
    if len(rows.y) > len(sample.y):
        basis = _adapt(rows.head(n_centres), fit, fixed)
    tune = partial(_retune, fixed, basis.kernel, fit.power)
    return TunedSurface(rows, basis, fit.power, n_centres, tune, len(sample.y)), fit


def _retune(fixed: Fixed, kernel: str, power: float, rows: Rows) -> Basis:
    """The settings for a given kernel and power, from a start that has seen no rows."""
    start, complete = first_guess(rows.x.shape[1]), fixed.complete
    fixed = replace(fixed, kernel=kernel).within(*rows.x.shape)
    kernel = fixed.kernel or kernel
    if complete:
        return Likelihood(rows, kernel, fixed).basis(start)
    return _climb(rows, fixed, kernel, start, FIRST_STEPS, power).basis


def _climb(
    rows: Rows, fixed: Fixed, kernel: str, start: Floats, n_steps: int, power: float | None
) -> Fit:
    return Likelihood(rows, kernel, fixed).maximise(start, n_steps, power)


def _tune(rows: Rows, fixed: Fixed) -> Fit:
    """Start from the safest model, and take a rival that both measures of fit allow."""

    def error(fit: Fit) -> float:
        return Surface(rows, fit.basis, fit.power, len(rows.y)).error

    n_rows, n_inputs = rows.x.shape
    kernel, start = fixed.kernel or "matern", first_guess(n_inputs)
    power: float | None = 1.0 if fixed.power is None else fixed.power
    best = _climb(rows, fixed, kernel, start, FIRST_STEPS, power)

    if fixed.power is None and _skewed(rows.y):
        # Across many decades the plain error speaks for the largest few rows alone.
        wide = spans_decades(rows.y)
        start[POWER] = 0.0 if wide else 0.3
        bent = _climb(rows, fixed, kernel, start, FIRST_STEPS, None)
        if bent.loss < best.loss - 2 and (wide or error(bent) < error(best)):
            best, power = bent, None

    if fixed.kernel is None:
        for kernel in ("gaussian", *ROUGH_KERNELS):
            if least_degree(kernel) and (n_rows < 5 * n_inputs or fixed.degree == 0):
                continue
            rival = _climb(rows, fixed, kernel, best.parameters, LATER_STEPS, power)
            smooth = kernel == "gaussian" and rival.loss < best.loss + 2
            # Likelihoods can be compared only between equal free tails.
            likelier = rival.loss < best.loss - 1 or rival.basis.degree != best.basis.degree
            slack = 1.2 if rival.basis.degree == best.basis.degree else 0.95
            if likelier and error(rival) < slack * error(best):
                best = rival
            if smooth or n_rows < FEW_ROWS:
                break
    return best


def _skewed(y: Floats) -> bool:
    """Whether large magnitudes are rare, which is what a power below one evens out."""
    size = np.abs(y) / np.abs(y).max()
    return bool(np.mean((size - size.mean()) ** 3) > 0.5 * size.std() ** 3)


def _adapt(rows: Rows, fit: Fit, fixed: Fixed) -> Basis:
    """More rows resolve what looked like noise in a sample: try less smoothing, and a free tail."""
    basis = fit.basis
    bases = [basis]
    if fixed.smoothing is None:
        bases.append(replace(basis, smoothing=basis.smoothing / 30))
    if fixed.degree is None and len(rows.y) > 2.5 * rows.x.shape[1]:
        bases.append(replace(basis, degree=2))
    if len(bases) == 1:
        return basis
    return min(bases, key=lambda basis: Surface(rows, basis, fit.power, len(rows.y)).error)

"""A curve on a solver's own steps, at the places where it was measured."""

import numpy as np
from numpy.typing import ArrayLike

from .._shared.types import Floats

INTERPOLATIONS = ("pchip", "linear")

# An end that was printed short still reaches a measurement within both of these shares.
_SHARE_OF_SPAN, _SHARE_OF_STEP = 1e-5, 1e-2
_LEAST_JUMP = 1e-3  # of the curve's range: less is due to steps that were printed short


class UncoveredMeasurement(ValueError):
    """A measurement lies beyond the ends of the model's curve."""


def interpolate(
    steps: ArrayLike,
    values: ArrayLike,
    at: ArrayLike,
    method: str = "pchip",
    what: str = "the curve",
) -> Floats:
    """The curve at the places `at`, which may come in any order. All NaN if it is not finite.

    `values` has a row for each step. The steps rise or fall, and a repeated one is a corner or a
    jump, across which nothing is interpolated. Nothing is extrapolated.
    """
    steps, values, at = (np.asarray(one, dtype=np.float64) for one in (steps, values, at))
    if steps.ndim != 1 or len(steps) != len(values) or not len(steps):
        raise ValueError(
            f"The steps of {what} have the shape {steps.shape} and its values {values.shape}: "
            "it needs a value for each step."
        )
    found = np.full((len(at), *values.shape[1:]), np.nan)
    if not (np.isfinite(steps).all() and np.isfinite(values).all()):
        return found
    _refuse_a_turn(steps, what)
    if steps[0] > steps[-1]:
        steps, values = steps[::-1], values[::-1]
    at, least_jump = _covered(at, steps, what), _LEAST_JUMP * np.ptp(values, axis=0)
    repeats = np.flatnonzero(np.diff(steps) == 0) + 1
    for own_steps, own in zip(np.split(steps, repeats), np.split(values, repeats), strict=True):
        inside = np.flatnonzero((at >= own_steps[0]) & (at <= own_steps[-1]))
        if len(inside):
            piece = _between(own_steps, own, at[inside], method)
            for row, *_ in np.argwhere(np.abs(piece - found[inside]) > least_jump):
                raise ValueError(
                    f"There is a measurement at {at[inside[row]]:.7g}, just where {what} jumps. "
                    "Move it to the side that it belongs to, or leave it out."
                )
            found[inside] = piece
    return found


def _refuse_a_turn(steps: Floats, what: str) -> None:
    moves = np.flatnonzero(np.diff(steps))
    directions = np.sign(np.diff(steps)[moves])
    for turn in moves[directions != directions[:1]]:
        raise ValueError(
            f"The steps of {what} turn back, from {steps[turn]:.7g} to {steps[turn + 1]:.7g} after "
            f"value {turn + 1} of {len(steps)}, so it has no one value at each place. Pair it "
            "along something that runs one way, such as the time, or fit each branch apart."
        )


def _covered(at: Floats, steps: Floats, what: str) -> Floats:
    """The places, with those that miss an end by mere rounding moved onto it."""
    distinct = np.unique(steps)
    end_steps = np.diff(distinct)[[0, -1]] if len(distinct) > 1 else np.zeros(2)
    slack = np.minimum(_SHARE_OF_SPAN * np.ptp(steps), _SHARE_OF_STEP * end_steps)
    if ((at < steps[0] - slack[0]) | (at > steps[-1] + slack[1])).any():
        raise UncoveredMeasurement(
            f"The measurements run from {at.min():.7g} to {at.max():.7g}, but {what} only from "
            f"{steps[0]:.7g} to {steps[-1]:.7g}, and it is not extrapolated. Let the model cover "
            "them, or leave out those beyond it."
        )
    return at.clip(steps[0], steps[-1])


def _between(steps: Floats, values: Floats, at: Floats, method: str) -> Floats:
    # Imported on use, so that `import problems` does not wait for it.
    from scipy.interpolate import PchipInterpolator, make_interp_spline

    if len(steps) == 1:
        return np.repeat(values, len(at), axis=0)
    if method == "linear":
        return make_interp_spline(steps, values, k=1)(at)
    with np.errstate(over="ignore"):  # it divides by slopes, which may be tiny
        return PchipInterpolator(steps, values)(at)

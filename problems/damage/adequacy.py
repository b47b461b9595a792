"""Whether a fit can be trusted at all: does it explain the test, and did a bound stop it?"""

from collections.abc import Iterator

import numpy as np
from scipy.special import chdtri

from .._shared.types import Floats, Mask
from ..calibration.findings import listing
from .misfit import Misfit
from .rivals import AS_GOOD, LEAST_LOSS, Explanation, Inquiry, significant
from .subsets import given

# Settings
_FALSE_ALARMS = 0.01  # the level of each test of the fit
_NOISE_ERROR = 1.25  # the factor by which the noise may be understated without failing the fit


def degrees_of_freedom(misfit: Misfit, fit: Explanation) -> int:
    return max(misfit.n_independent - int(fit.active.sum()), 1)


def failure(misfit: Misfit, fit: Explanation) -> str | None:
    """Why the fit fails a chi-squared test, if it does.

    A few bad residuals vanish among many good ones, so the frequencies, each shape and each
    sensor are also tested alone.
    """
    count, squares = len(misfit.frequencies), fit.found.residuals**2
    readings = np.zeros(misfit.read.shape)
    readings[misfit.read] = squares[count:]
    parts = {"the frequencies": (squares[:count].sum(), count)}
    for mode in misfit.shaped:
        parts[f"the shape of mode {mode + 1}"] = readings[mode].sum(), misfit.read[mode].sum()
    for place in np.flatnonzero(misfit.read.any(axis=0)):
        name = f"sensor {misfit.sensors[place]!r}"
        parts[name] = readings[:, place].sum(), misfit.read[:, place].sum()

    excess = {name: _excess(*part, _FALSE_ALARMS / len(parts)) for name, part in parts.items()}
    worst = max(excess, key=excess.__getitem__)
    spare = degrees_of_freedom(misfit, fit)
    if max(excess[worst], _excess(fit.chi_squared, spare, _FALSE_ALARMS)) <= 1:
        return None
    total, size = parts[worst]
    return (
        "The model does not explain the test. The fit is poor: the misfit is "
        f"{np.sqrt(fit.chi_squared / spare):.1f} times the stated noise, and "
        f"{np.sqrt(total / size):.1f} times in {worst}."
    )


def _excess(chi_squared: float, count: int, level: float) -> float:
    return float(chi_squared / (_NOISE_ERROR**2 * chdtri(count, level)))


def bound_sentences(inquiry: Inquiry, fit: Explanation) -> Iterator[str]:
    """Name the members that a bound holds. Most rest on 0, which counts only if the data object."""
    members, lower, upper = inquiry.structure.members, inquiry.lower, inquiry.upper
    at_lower = (lower < upper) & (fit.losses <= lower + LEAST_LOSS)
    at_upper = (lower < upper) & (fit.losses >= upper - LEAST_LOSS)
    for side, held, bounds in (("upper", at_upper, upper), ("lower", at_lower, lower)):
        if names := [members[one] for one in np.flatnonzero(held & (abs(bounds) > LEAST_LOSS))]:
            yield (
                f"The loss is on its {side} bound in member {listing(names)}: the true one may lie "
                "beyond it, and the other losses may be making up for that."
            )
    outwards = np.where(fit.active, 0.0, 1.0 * at_upper - at_lower)
    if (member := _pressing(inquiry.misfit, fit, outwards, lower < upper)) is not None:
        change = "stiffer" if at_lower[member] else "softer"
        yield (
            f"Member {members[member]} is on its bound of no loss, but the test fits better if it "
            f"is {change} than modelled. Pass a test of the intact structure, or widen the bounds."
        )


def _pressing(misfit: Misfit, fit: Explanation, outwards: Floats, movable: Mask) -> int | None:
    """The member that the data push hardest through its bound, if a score test finds it clear."""
    information, pull = fit.linearised(1.0)
    own, left = given(information + np.eye(len(pull)), pull, fit.active & movable)
    falls = np.where(left * outwards > 0, left**2 / own, 0.0)
    variance = max((fit.chi_squared - falls.max()) / degrees_of_freedom(misfit, fit), 1.0)
    clear = falls.max() / variance > significant(len(pull)) ** 2 + AS_GOOD
    return int(falls.argmax()) if clear else None

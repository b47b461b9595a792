"""What the ledger holds that a model can learn from: rows, outputs, and their last digit."""

import numpy as np
from pymoo.core.problem import Problem

from ..core import Points
from ..core.ledger import Ledger
from ..core.types import Floats, Indices, Mask

# Settings
# The constraints nearest to their limits that are modelled: coverage against time.
MOST_CONSTRAINTS = 16
# Spreads by which a constraint may stay clear of its limit and still be modelled: the same trade.
CLEARANCE = 1.0
# Results with at most this many significant digits count as rounded.
MOST_DIGITS = 8
# The highest value marks a failure if it lies so many ranges above all others: once, or repeated.
LONE_MARK, REPEATED_MARK = 1e9, 10.0

DIFFERENCES, NOISE_TEST = "differences", "noise test"


def usable_rows(ledger: Ledger, noisy: bool = False) -> Indices:
    """All but the designs that lie so close to another that they would only repeat it."""
    steps = ledger.entries.step
    return np.flatnonzero((steps != DIFFERENCES) & (noisy | (steps != NOISE_TEST)))


def failed_rows(ledger: Ledger) -> Mask:
    """The failures, and the results that a model has marked as such by a huge value like 1e30."""
    entries = ledger.entries
    failed = np.isinf(entries.cv)
    for column in (*entries.F.T, entries.cv):
        values = column[~failed]
        top = values.max(initial=-np.inf)
        if len(others := values[values < top]) > 1:
            ranges = REPEATED_MARK if len(values) > len(others) + 1 else LONE_MARK
            if (top - others.max()) / ranges > np.ptp(others) > 0:
                failed |= column == top
    return failed


def modelled_outputs(points: Points, problem: Problem) -> tuple[Indices, Floats]:
    """The objectives and the constraints that could bind: their numbers, and their values."""
    Y, n_inequalities = points.F.T, problem.n_ieq_constr
    if not problem.has_constraints():
        return np.arange(len(Y)), Y
    limits = np.array([np.concatenate([one.G, one.H]) for one in points.individuals]).T
    excess = np.vstack([limits[:n_inequalities], np.abs(limits[n_inequalities:])])
    spreads = np.ptp(limits, axis=1)
    varied = np.flatnonzero((spreads > 0) & (excess.max(axis=1) > -CLEARANCE * spreads))
    nearness = excess[varied, np.lexsort((points.f, points.cv))[0]] / spreads[varied]
    chosen = np.sort(varied[np.argsort(-nearness, kind="stable")[:MOST_CONSTRAINTS]])
    return np.r_[np.arange(len(Y)), len(Y) + chosen], np.vstack([Y, limits[chosen]])


def rounding_error(values: Floats) -> float:
    """The standard deviation that rounding gives the lowest value, if all have few digits."""
    values = np.unique(values[np.abs(values) > 1e-200])
    if len(values) < 3:
        return 0.0
    # A solver prints either so many digits or so many decimals. The coarser step is the true one.
    decades = 10 ** np.floor(np.log10(np.abs(values)))
    by_digits = decades[0] * _last_digit(values / decades)
    by_decimals = decades.max() * _last_digit(values / decades.max())
    return float(max(by_digits, by_decimals) / 12**0.5)


def _last_digit(values: Floats) -> float:
    """The largest power of ten, from 1 down, of which all values are multiples; or 0."""
    steps = 10.0 ** -np.arange(MOST_DIGITS)
    counts = np.abs(values) / steps[:, None]
    whole = ((np.abs(counts - counts.round()) < 1e-6) & (counts > 0.5)).all(axis=1)
    return float(steps[whole].max(initial=0))

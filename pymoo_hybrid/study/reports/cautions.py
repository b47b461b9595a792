"""All that a reader should know before trusting the answer."""

from collections.abc import Iterator

import numpy as np

from problems.calibration.findings import listing

from ...evaluation.records import IMPORTED, SAMPLED, SHARED, Status
from ...tables.wording import counted
from .appraisal import Appraisal
from .results import UNUSED, Results

_MANY_FAILURES = 0.1
_LAST_PART = 0.1  # of a search's evaluations
_REAL_GAIN = 0.01  # of the best value
_LEAST_SEARCH = 10


def cautions(results: Results, appraisal: Appraisal) -> tuple[list[str], list[str]]:
    """The warnings, with the gravest first, and the notes that call for no doubt."""
    sensitivity = results.sensitivity
    # A search clusters by design. It is a sample that ought to give a ranking.
    is_sample = not results.objectives or SAMPLED in results.runs
    is_bound_named = any(one.startswith("At a bound") for one in appraisal.warnings)
    warnings = [
        *_infeasibility(results),
        *appraisal.warnings,
        *results.remarks.warnings,
        *_failures(results),
        *_set_aside(results),
        *_unfinished(results),
        *([] if is_bound_named or results.notes.ranked else _bounds(results)),
    ]
    notes = [*results.remarks.notes, *_unsearched(results)]
    if np.isfinite(results.cv).any():
        notes += sensitivity.notes
        (warnings if is_sample or sensitivity.poor else notes).extend(sensitivity.gaps)
    return list(dict.fromkeys(warnings)), notes


def _infeasibility(results: Results) -> Iterator[str]:
    usable = np.isfinite(results.cv)
    if not len(usable):
        yield "Nothing has been evaluated yet."
    elif not usable.any():
        yield "No result can be used." if results.worked.any() else "Every evaluation failed."
    elif not np.any(results.cv == 0):
        limits = zip(results.notes.constraints, results.limited[usable].T, strict=True)
        never = [one.name for one, values in limits if np.max(one.excesses(values), 0).min() > 0]
        yield (
            f"No design is feasible: none meets the limit on {listing(never)}."
            if never
            else "No design is feasible: each breaks at least one limit."
        )


def _failures(results: Results) -> Iterator[str]:
    if n_owed := results.statuses[Status.OUTAGE]:
        yield (
            f"The model stopped working, and {counted(n_owed, 'evaluation')} failed for that "
            "alone. The next run repeats them."
        )
    n_failed, n_all = len(results.failures) - n_owed, len(results.table) - n_owed
    if results.worked.any() and n_failed >= _MANY_FAILURES * n_all:
        guessed = " The sensitivities guess at the outputs where the model failed."
        yield (
            f"{n_failed} of {n_all} evaluations failed ({n_failed / n_all:.0%}), so part of the "
            "space is unknown." + guessed * bool(len(results.sensitivity.table))
        )


def _set_aside(results: Results) -> Iterator[str]:
    if counts := [
        f"{results.statuses[one]} ({one.value})" for one in UNUSED if results.statuses[one]
    ]:
        yield f"Some results are set aside, and have no part in the answer: {listing(counts)}."


def _unfinished(results: Results) -> Iterator[str]:
    searched = np.flatnonzero(~np.isin(results.runs, SHARED))
    if len(results.objectives) != 1 or results.std is not None or len(searched) < _LEAST_SEARCH:
        return
    n_last = int(np.ceil(_LAST_PART * len(searched)))
    best = np.fmin.accumulate(np.where(results.cv == 0, results.F[:, 0], np.nan))
    before, after = best[searched[-n_last] - 1], best[searched[-1]]
    if not before > after:
        return
    # A value that tends to zero improves by a large factor for ever.
    least_gain = _REAL_GAIN * max(abs(after), _REAL_GAIN * (np.nanmax(best) - after))
    if before - after > least_gain:
        (goal,) = results.objectives
        yield (
            f"The search was still improving: its last {counted(n_last, 'evaluation')} took "
            f"{goal.name} from {goal.sign * before:.6g} to {goal.sign * after:.6g}. A larger "
            "budget may do better."
        )


def _bounds(results: Results) -> Iterator[str]:
    if not len(results.best):
        return
    held = [
        f"{domain.name} ({side})"
        for domain, values in zip(results.domains, results.designs[results.best].T, strict=True)
        for side, is_there in zip(("lower", "upper"), domain.at_bounds(values), strict=True)
        if is_there.all()
    ]
    if held:
        where = " all along the front" * results.is_front
        yield f"At a bound{where}: {listing(held)}. A better design may lie beyond it."


def _unsearched(results: Results) -> Iterator[str]:
    if len(results.best) and np.isin(results.runs, [IMPORTED, SAMPLED]).all():
        yield "No search has run, so this is only the best of the given designs."

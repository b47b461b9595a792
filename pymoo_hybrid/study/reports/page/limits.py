"""How near the answer is to its bounds and limits."""

from typing import NamedTuple

import numpy as np

from ....core.outcomes import EQUALITY_TOLERANCE
from ....core.types import Floats, Indices
from ..domains import Domain
from ..results import Results

ACTIVE = 1e-3
"""A limit is active within this fraction of it or, for a problem's own `G`, this distance."""

_MOST_OPTIONS = 12


class Range(NamedTuple):
    """A variable's values against its bounds. `span` is from 0 to 1, if the values have places."""

    name: str
    unit: str
    value: str
    lower: str
    upper: str
    span: tuple[float, float] | None
    remark: str
    is_at_bound: bool = False


class Limit(NamedTuple):
    """`excess` is the largest among the designs, and is positive if one of them breaks it."""

    name: str
    unit: str
    value: str
    limit: str
    state: str
    excess: float


def subject_rows(results: Results) -> Indices:
    """The answer or, in a study without a goal, every usable design."""
    return results.best if results.objectives else np.flatnonzero(np.isfinite(results.cv))


def ranges(results: Results) -> list[Range]:
    """One for each variable, in the study's order or, if the largest matter most, in that."""
    rows = subject_rows(results)
    if not len(rows):
        return []
    columns = list(zip(results.domains, results.designs[rows].T, strict=True))
    if results.notes.ranked:
        columns.sort(key=lambda column: -np.abs(column[1]).max())
    return [_range(results, domain, values, rows) for domain, values in columns]


def limits(results: Results) -> list[Limit]:
    """One for each constraint, with the broken and active ones first."""
    rows = subject_rows(results)
    if not len(rows):
        return []
    found = []
    for one, values in zip(results.notes.constraints, results.limited[rows].T, strict=True):
        excess = np.max(one.excesses(values), axis=0)
        state = _state(excess, is_sample=not results.objectives)
        found.append(Limit(one.name, one.unit, _span(values), str(one), state, excess.max()))
    if not found:
        for index, values in enumerate(results.recorded("G", rows).T, 1):
            state = _state(values, is_sample=not results.objectives)
            found.append(Limit(f"G{index}", "", _span(values), "at most 0", state, values.max()))
    for index, values in enumerate(results.recorded("H", rows).T, 1):
        excess = np.abs(values) - EQUALITY_TOLERANCE
        state = _state(excess, is_sample=not results.objectives)
        found.append(Limit(f"H{index}", "", _span(values), "equal to 0", state, excess.max()))
    return sorted(found, key=lambda one: -one.excess)


def _range(results: Results, domain: Domain, values: Floats, rows: Indices) -> Range:
    name, unit = domain.name, results.notes.units.get(domain.name, "")
    if domain.options or not np.isfinite(values).all():
        taken = [str(one) for one in dict.fromkeys(results.variables[name].iloc[rows])]
        options = [str(one) for one in domain.options]
        remark = f"of {_some(options)}" if options else ""
        return Range(name, unit, _some(taken), "", "", None, remark)
    if domain.is_fixed or not domain.is_bounded:
        return Range(name, unit, _span(values), "", "", None, "fixed" * domain.is_fixed)
    remarks = [
        f"at the {side} bound" + f" in {is_there.sum()} of {len(rows)}" * (not is_there.all())
        for side, is_there in zip(("lower", "upper"), domain.at_bounds(values), strict=True)
        if is_there.any() and results.objectives
    ]
    low, high = domain.places(np.clip([values.min(), values.max()], domain.lower, domain.upper))
    bounds = f"{domain.lower:.7g}", f"{domain.upper:.7g}"
    remark = ", ".join(remarks + ["log scale"] * domain.is_log)
    return Range(name, unit, _span(values), *bounds, (low, high), remark, bool(remarks))


def _state(excess: Floats, *, is_sample: bool) -> str:
    count, n_broken, n_active = len(excess), np.sum(excess > 0), np.sum(excess >= -ACTIVE)
    if is_sample:
        return f"met in {count - n_broken} of {count}"
    if n_broken:
        return "NOT met" + f" in {n_broken} of {count}" * (count > 1)
    return "active" + f" in {n_active} of {count}" * (count > 1) if n_active else "met"


def _span(values: Floats) -> str:
    return " to ".join(dict.fromkeys(f"{one:.7g}" for one in (values.min(), values.max())))


def _some(texts: list[str]) -> str:
    more = [f"{len(texts) - _MOST_OPTIONS} more"] * (len(texts) > _MOST_OPTIONS)
    return ", ".join(texts[:_MOST_OPTIONS] + more)

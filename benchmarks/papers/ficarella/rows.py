"""Rows that the tables share."""

from collections.abc import Mapping
from typing import Any

from ..verdicts import judged, untried
from .printed import STAND_INS, Printed


def at_most(
    method: str, printed: Printed, measured: Mapping[str, float], why_not: str
) -> dict[str, Any]:
    """A printed error or cost holds if ours is no larger, in no more analyses."""
    result = f"{method}, {printed.analyses:,} analyses"
    if method in STAND_INS:
        missing = f"the paper's figure is for {STAND_INS[method]}, which it does not describe"
        return untried(result, printed.value, missing) | {"Published": measured["published"]}
    return judged(result, printed.value, measured, lambda ours: ours <= printed.value, why_not)


def other_optimisers(names: str) -> dict[str, Any]:
    return untried(names, "", "other papers' or commercial programs")

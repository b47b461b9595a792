"""Checks of options, with messages that name the option."""

import copy
import difflib
from collections.abc import Collection, Iterable
from numbers import Integral, Real
from typing import Any, Literal, TypeAlias

AsPublished: TypeAlias = bool | Literal["amended"]
"""False for our default form, True for a paper's method, "amended" for that with named changes."""


def refuse_unknown(given: Iterable[str], known: Collection[str], owner: str) -> None:
    """Raise for the first misspelt option, which pymoo would swallow."""
    for name in given:
        if name not in known:
            close = difflib.get_close_matches(name, known, n=1)
            hint = f"Did you mean {close[0]!r}?" if close else f"It has {', '.join(sorted(known))}."
            raise TypeError(f"{owner} has no option {name!r}. {hint}")


def check_count(name: str, value: Any, minimum: int) -> None:
    """Raise unless the option is a whole number of at least `minimum`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise ValueError(f"{name} must be a whole number of at least {minimum}, not {value!r}.")


def check_range(name: str, value: Any, low: float, high: float) -> None:
    """Raise unless the option is a number from `low` to `high`."""
    if not isinstance(value, Real) or not low <= float(value) <= high:
        raise ValueError(f"{name} must be a number from {low:g} to {high:g}, not {value!r}.")


def check_copyable(problem: Any) -> None:
    """Raise now what `save_history` would raise once the first generation is paid for."""
    try:
        copy.deepcopy(problem)
    except TypeError as error:
        raise TypeError(
            f"save_history copies the problem in every generation, and this one cannot be copied: "
            f"{error}. Name that attribute in the problem's exclude_from_serialization, or use "
            "result.convergence or a callback."
        ) from error


def check_as_published(value: Any) -> None:
    """Raise for any text but "amended", which would otherwise count as true."""
    if isinstance(value, str) and value != "amended":
        raise ValueError(f'as_published must be False, True or "amended", not {value!r}.')

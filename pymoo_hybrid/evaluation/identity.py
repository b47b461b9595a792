"""Telling whether a journal is this problem's, without spending an evaluation.

A description has two accounts of a problem's data. `fingerprint` is one digest, which every
journal holds, so its recipe must never change. `parts` has a digest for each value by name.
The parts whose names start with `model` say what gave the results, where a problem tells that
apart from the ways to look at them.
"""

import hashlib
import json
from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
from pymoo.core.problem import Problem

from ..core.space import variable_names
from .choices import PLAIN, code_of, options_of
from .digests import digest
from .encoding import to_json, without_addresses
from .inventory import Entry, inventory

MODEL_OR_DATA = "model or data"
_COMPARED = {
    "class": "class",
    "variables": "variables or bounds",
    "counts": "numbers of objectives or constraints",
    "fingerprint": MODEL_OR_DATA,
}
_PYMOO_OWN = frozenset(vars(Problem()))


class Changes(NamedTuple):
    """The names of the parts that differ between two descriptions."""

    data: list[str]  # which make another problem
    doubtful: list[str]  # which may or may not


def describe(problem: Problem) -> dict[str, Any]:
    """What a journal records of its problem."""
    more: dict[str, Any] = {
        "notes": getattr(problem, "journal_notes", {}),
        "parts": parts_of(problem),
        "working": [],  # the parts that runs were seen to change, such as a log or a cache
    }
    return summary(problem) | json.loads(to_json(more))


def summary(problem: Problem) -> dict[str, Any]:
    """The account of a problem that journals of every version hold."""
    declared = getattr(problem, "vars", None)
    own = {
        name: value
        for name, value in vars(problem).items()
        if name not in _PYMOO_OWN and not name.startswith("_")
    }
    if declared:
        variables = {name: _domain(variable) for name, variable in declared.items()}
    else:
        variables = {"n_var": problem.n_var, "xl": problem.xl, "xu": problem.xu}
    fingerprint = getattr(problem, "fingerprint", None)
    settings = {name: value for name, value in own.items() if isinstance(value, int | float | str)}
    description = {
        "class": type(problem).__name__,
        "variables": variables,
        "counts": {"F": problem.n_obj, "G": problem.n_ieq_constr, "H": problem.n_eq_constr},
        "fingerprint": fingerprint_digest(_data(own) if fingerprint is None else fingerprint),
        "settings": settings if fingerprint is None else {},
        "names": variable_names(problem),
    }
    return json.loads(to_json(description))


def parts_of(problem: Problem) -> dict[str, Entry]:
    """The values that a problem holds, and those of its variables' options, by name."""
    parts = inventory(problem)
    for name, options in options_of(problem).items():
        if not all(isinstance(option, PLAIN) for option in options):
            held = inventory(SimpleNamespace(options=options), strict=True)
            parts |= {f"{name}.{path}": entry for path, entry in held.items()}
            # Compiled code also differs from one version of Python to another.
            parts[f"{name}.code"] = Entry("setting", digest(list(map(code_of, options))))
    return parts


def mismatch(stored: Mapping[str, Any], current: Mapping[str, Any]) -> str | None:
    """What shows that two descriptions are of different problems, if anything."""
    differing = (words for key, words in _COMPARED.items() if _differ(stored, current, key))
    return next(differing, MODEL_OR_DATA if changes(stored, current).data else None)


def changes(stored: Mapping[str, Any], current: Mapping[str, Any]) -> Changes:
    """Compare the parts or, for a journal of version 0.1.0, the plain attributes."""
    if "parts" not in stored:
        old, new = stored["settings"], current["settings"]
        return Changes([], [name for name in old if name in new and _differ(old, new, name)])
    found, absent = Changes([], []), ("blank", "")
    for name in sorted({*stored["parts"], *current["parts"]}):
        (was, old), (now, new) = (one["parts"].get(name, absent) for one in (stored, current))
        working = name in stored["working"]
        if old == new or (working and was == "blank"):
            continue
        if "data" in (was, now) and "blank" not in (was, now) and not working:
            found.data.append(name)
        elif (old and new) or "data" in (was, now):
            found.doubtful.append(name)
    return found


def unchecked(problem: Problem, description: Mapping[str, Any]) -> list[str]:
    """The data that a journal of version 0.1.0 has no record of."""
    if getattr(problem, "fingerprint", None) is not None:  # which had no labels then
        return ["labels"] if "labels" in description["parts"] else []
    checked = _data({k: v for k, v in vars(problem).items() if k != "data" and k[0] != "_"})
    parts = description["parts"].items()
    held = [name for name, (kind, _) in parts if kind == "data" and name in vars(problem)]
    return [name for name in held if name not in checked and name != "names"]


def _differ(old: Mapping[str, Any], new: Mapping[str, Any], key: str) -> bool:
    texts = (without_addresses(json.dumps(one[key], sort_keys=True)) for one in (old, new))
    return len(set(texts)) > 1


def _domain(variable: Any) -> list[Any]:
    values = getattr(variable, "options", None)
    return [
        type(variable).__name__,
        getattr(variable, "bounds", None) if values is None else values,
    ]


def _data(attributes: Mapping[str, Any]) -> dict[str, Any]:
    """A problem's arrays, and the functions of a `FunctionalProblem`."""
    return {
        name: value
        for name, value in attributes.items()
        if name in ("objs", "constr_ieq", "constr_eq")
        or (isinstance(value, np.ndarray) and value.dtype.kind == "f" and value.size > 1)
    }


def fingerprint_digest(data: Any) -> str:
    return hashlib.sha256(to_json(_comparable(data)).encode()).hexdigest()


def _comparable(data: Any) -> Any:
    if isinstance(data, Mapping):
        return {str(key): _comparable(data[key]) for key in sorted(data, key=str)}
    if isinstance(data, list | tuple):
        return [_comparable(item) for item in data]
    if isinstance(data, np.ndarray) and data.dtype.kind == "f":
        # Computed data may differ in the last digits from one machine to another.
        return [f"{number:.10g}" for number in np.ma.filled(data, np.nan).ravel().tolist()]
    if callable(data):
        return getattr(data, "__name__", type(data).__name__)
    return data.hex() if isinstance(data, bytes) else data

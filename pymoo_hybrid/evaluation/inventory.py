"""Finding the data that a problem holds, however deep in its objects and functions."""

import dis
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import is_dataclass
from functools import lru_cache, partial
from types import CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any, Literal, NamedTuple

from pymoo.core.problem import Problem

from .digests import SCALARS, digest, is_absolute_path, is_array, is_data
from .origins import is_users

Kind = Literal["data", "setting", "blank"]
"""Data define a problem. A setting may be part of the model, or only a log's name."""

_Held = Iterator[tuple[str, Any, bool]]  # a name, its value, and whether that counts as data

_LONGEST_NAME = 4  # in attributes: what lies deeper counts under the name above it
_FITTED_MODELS = ("scipy.", "sklearn.", "surrogates.", "numpy.polynomial.")
_INTERPOLANT = ("x", "t", "c", "grid", "values")
# Compared apart, or no part of the model. `data` is pymoo's too, but holds the user's.
_PYMOO_OWN = (frozenset(vars(Problem())) - {"data"}) | {"vars", "cache", "func_pf", "func_ps"}
_FOR_THE_RUN = frozenset({"journal_notes", "x0", "log_scale"})


class Entry(NamedTuple):
    kind: Kind
    digest: str


def inventory(root: Any, *, strict: bool = False) -> dict[str, Entry]:
    """An entry for each value that `root` holds, by a name such as `material.curve`.

    The objects in a container share its name. With `strict`, every value counts as data.
    """
    found: dict[tuple[str, ...], list[Entry]] = {}
    waiting: deque[tuple[tuple[str, ...], Any]] = deque([((), root)])
    seen = {id(root): root}

    def meet(path: tuple[str, ...], other: Any) -> None:
        if id(other) not in seen or is_absolute_path(other):
            seen[id(other)] = other
            waiting.append((path, other))

    while waiting:
        above, holder = waiting.popleft()
        for name, value, counts in _held_by(holder):
            path = (*above, name)[:_LONGEST_NAME]
            kind: Kind = "data" if counts or strict else "setting"
            if not strict and _is_blank(value):
                kind = "blank"
            found.setdefault(path, []).append(Entry(kind, digest(value, partial(meet, path))))
    return {".".join(path): _merged(entries) for path, entries in found.items()}


def _merged(entries: list[Entry]) -> Entry:
    if len(entries) == 1:
        return entries[0]
    kinds = {entry.kind for entry in entries}
    kind: Kind = "data" if "data" in kinds else "setting" if "setting" in kinds else "blank"
    return Entry(kind, digest("".join(entry.digest for entry in entries)))


def _is_blank(value: Any) -> bool:
    return value is None or (isinstance(value, list | dict | set | deque) and not value)


def _held_by(holder: Any) -> _Held:
    if isinstance(holder, type | ModuleType):
        return
    if is_absolute_path(holder):
        yield "path", holder, False
    elif isinstance(holder, partial):
        yield "function", holder.func, False
        yield from _attributes({"arguments": holder.args, **holder.keywords})
    elif isinstance(holder, MethodType):
        yield from _attributes({"self": holder.__self__, "function": holder.__func__})
    elif (declared := _declared(holder)) is not None:
        yield from _attributes({**_added_by_subclasses(holder), **declared})
    elif isinstance(holder, FunctionType):
        if is_users(holder.__module__):
            # Functions share lists and dictionaries with their callers, as logs and switches.
            yield from ((name, value, is_array(value)) for name, value in _used_by(holder))
    elif isinstance(holder, Problem):
        own = _own(holder)
        yield from _attributes({name: own[name] for name in own.keys() - _PYMOO_OWN - _FOR_THE_RUN})
    elif is_dataclass(holder) or isinstance(holder, SimpleNamespace):
        yield from (
            (name, value, not is_absolute_path(value)) for name, value in _own(holder).items()
        )
    elif is_users(type(holder).__module__):
        yield from _attributes(_own(holder))
    elif f"{type(holder).__module__}.".startswith(_FITTED_MODELS):
        yield from _attributes(_public(holder))


def _public(model: Any) -> dict[str, Any]:
    """A fitted model's attributes, with those that it shows only through properties or getters."""
    public = {name: value for name, value in _own(model).items() if not name.startswith("_")}
    if type(model).__module__.startswith("scipy.interpolate"):
        public |= {name: getattr(model, name) for name in _INTERPOLANT if hasattr(model, name)}
        if hasattr(model, "get_coeffs"):
            public |= {"t": model.get_knots(), "c": model.get_coeffs()}
    return public


def _attributes(values: Mapping[str, Any]) -> _Held:
    return ((name, values[name], is_data(values[name])) for name in sorted(values))


def _declared(holder: Any) -> Mapping[str, Any] | None:
    """An object's own account of itself. A subclass's `fingerprint` overrules its base's parts."""
    for names in map(vars, type(holder).__mro__):
        if "fingerprint_parts" in names:
            return holder.fingerprint_parts
        if "fingerprint" in names:
            break
    else:
        if "fingerprint" not in getattr(holder, "__dict__", ()):
            return None
    return None if holder.fingerprint is None else {"fingerprint": [holder.fingerprint]}


def _added_by_subclasses(holder: Any) -> dict[str, Any]:
    """The attributes that a user's class sets, which an inherited fingerprint cannot know of."""
    names: set[str] = set()
    for kind in type(holder).__mro__:
        if is_users(kind.__module__):
            names.update(vars(kind))
            for method in vars(kind).values():
                if isinstance(method, FunctionType):
                    names.update(_names_in(method.__code__, "STORE_ATTR"))
    if not names.isdisjoint({"fingerprint", "fingerprint_parts"}):
        return {}
    own = _own(holder)
    return {name: own[name] for name in (names & own.keys()) - _PYMOO_OWN - _FOR_THE_RUN}


def _own(holder: Any) -> dict[str, Any]:
    """An object's attributes, with those of the user's classes that it belongs to."""
    own: dict[str, Any] = {}
    for kind in reversed(type(holder).__mro__):
        if is_users(kind.__module__):
            for name, value in vars(kind).items():
                if name in getattr(kind, "__slots__", ()):
                    own[name] = getattr(holder, name, None)
                elif name in ("_evaluate", "__call__") or (
                    not name.startswith("__") and (isinstance(value, SCALARS) or is_data(value))
                ):
                    own[name] = value
    return own | dict(getattr(holder, "__dict__", {}))


def _used_by(function: FunctionType) -> Iterator[tuple[str, Any]]:
    """The defaults, and the variables around a function that its code reads."""
    code, defaults = function.__code__, function.__defaults__ or ()
    yield from zip(code.co_varnames[: code.co_argcount][::-1], defaults[::-1], strict=False)
    yield from (function.__kwdefaults__ or {}).items()
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # not assigned yet
            yield name, cell.cell_contents
    for name in sorted(_names_in(code, "LOAD_GLOBAL") & function.__globals__.keys()):
        yield name, function.__globals__[name]


@lru_cache(maxsize=1024)
def _names_in(code: CodeType, operation: str) -> frozenset[str]:
    names = {one.argval for one in dis.get_instructions(code) if one.opname == operation}
    inner = (_names_in(one, operation) for one in code.co_consts if isinstance(one, CodeType))
    return frozenset(names.union(*inner))

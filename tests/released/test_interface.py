"""Every name that a release offered is still there, and takes the calls that it took.

`python tests/released/test_interface.py VERSION`, run in a release's tree, records its interface.
"""

import importlib
import inspect
import json
import sys
from importlib.metadata import entry_points
from pathlib import Path

import pytest

HERE = Path(__file__).parent
PACKAGES = "pymoo_hybrid", "problems", "surrogates"
PUBLIC_MODULES = [
    *PACKAGES,
    *(f"pymoo_hybrid.{name}" for name in ["analysis", "baselines", "core", "evaluation"]),
    *(f"pymoo_hybrid.{name}" for name in ["study.tables", "uncertainty"]),
    *(f"problems.{name}" for name in ["calibration", "composites", "damage", "external"]),
    *(f"problems.{name}" for name in ["membrane", "moire", "truss"]),
    *(f"surrogates.{name}" for name in ["base", "metrics", "plots"]),
]
# A release's record is never edited. A default may change only to make a search try other designs.
CHANGED_DEFAULTS = {
    "pymoo_hybrid:MOHO.__init__": {
        "generation_limit KEYWORD_ONLY 10": "generation_limit KEYWORD_ONLY 2"
    },
}


def is_ours(thing):
    return getattr(thing, "__module__", "").partition(".")[0] in PACKAGES


def parameters(thing):
    """Each parameter's name, kind and default. Only plain defaults have a lasting text."""
    if not (inspect.isfunction(thing) or inspect.ismethod(thing)):
        return None

    def default(value):
        if value is inspect.Parameter.empty:
            return "required"
        return repr(value) if isinstance(value, int | float | str | None) else "optional"

    found = inspect.signature(thing).parameters.values()
    return [f"{one.name} {one.kind.name} {default(one.default)}" for one in found]


def record():
    interface = {}
    for path in PUBLIC_MODULES:
        module = importlib.import_module(path)
        defined = [n for n, v in vars(module).items() if getattr(v, "__module__", "") == path]
        for name in getattr(module, "__all__", [n for n in defined if n[0] != "_"]):
            thing = getattr(module, name)
            interface[f"{path}:{name}"] = parameters(thing)
            for base in filter(is_ours, thing.__mro__ if inspect.isclass(thing) else ()):
                for member in vars(base):
                    if member[0] != "_" or member in ("__init__", "__call__"):
                        interface[f"{path}:{name}.{member}"] = parameters(getattr(thing, member))
    return interface


def broken_calls(released, current):
    """What a call that was valid could now trip over."""

    def positional(found):
        return [one.split()[0] for one in found if one.split()[1].startswith("POSITIONAL")]

    def accepts(old, new):
        (name, kind, default), (new_name, new_kind, new_default) = (
            one.split(" ", 2) for one in (old, new)
        )
        if kind.startswith("VAR"):
            return kind == new_kind
        as_before = kind == new_kind or new_kind == "POSITIONAL_OR_KEYWORD"
        return name == new_name and as_before and default in ("required", new_default)

    faults = [old for old in released if not any(accepts(old, new) for new in current)]
    for new in current:
        if new.endswith(" required") and " VAR_" not in new:
            faults += [new] * (not any(accepts(old, new) for old in released))
    if positional(current)[: len(positional(released))] != positional(released):
        faults.append("the order of the positional parameters")
    return faults


@pytest.mark.parametrize("release", sorted(HERE.glob("interface-*.json")), ids=lambda p: p.stem)
def test_released_names_and_signatures_hold(release):
    faults = {}
    for key, released in json.loads(release.read_text()).items():
        path, name = key.split(":")
        thing = importlib.import_module(path)
        for part in name.split("."):
            thing = getattr(thing, part)
        expected = [CHANGED_DEFAULTS.get(key, {}).get(old, old) for old in released or []]
        if released is not None and (found := broken_calls(expected, parameters(thing))):
            faults[key] = found
    assert faults == {}


@pytest.mark.parametrize(
    "changed",
    [
        lambda a, c=1: 0,
        lambda a, b=2: 0,
        lambda a, *, b=1: 0,
        lambda a, c=0, b=1: 0,
        lambda a, b=1, *, c: 0,
    ],
)
def test_a_changed_signature_is_noticed(changed):
    released = parameters(lambda a, b=1: 0)
    assert broken_calls(released, parameters(changed))
    assert not broken_calls(released, parameters(lambda a=0, b=1, c=2, *, d=3: 0))


def test_the_command_is_where_installed_scripts_look_for_it():
    (command,) = entry_points(group="console_scripts", name="pymoo-hybrid")
    assert command.load() is importlib.import_module("pymoo_hybrid.study.cli").main


if __name__ == "__main__":
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in record().items())
    (HERE / f"interface-{sys.argv[1]}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")

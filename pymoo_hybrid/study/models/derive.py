"""Outputs that a function in the user's Python file computes from the model's."""

import ast
import inspect
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from problems.calibration.measurements import numbers
from problems.external import RunFailed

from ..file.document import Section, nearest
from .outputs import LONE, by_name
from .python import PythonModel, load_function

_ALL_OUTPUTS, _ALL_VARIABLES = "outputs", "variables"


@dataclass(frozen=True)
class Derive:
    """The function of `derive`. It is a way to look at results, and no part of the model.

    Attributes
    ----------
    arguments : the names that it takes, and for each whether it must be given.
    takes_all : whether it has `**keywords`.
    """

    function: PythonModel
    arguments: dict[str, bool]
    takes_all: bool

    @property
    def fingerprint(self) -> list[str]:
        return [self.function.function, self.function.source]

    @property
    def gives(self) -> set[str] | None:
        """The names of its outputs, where its code spells them all out."""
        body = ast.parse(self.function.code).body
        own = [
            n for n in body if isinstance(n, ast.FunctionDef) and n.name == self.function.function
        ]
        if len(own) != 1 or own[0].decorator_list:
            return None
        names = set()
        for node in ast.walk(own[0]):
            if isinstance(node, ast.Return):
                if not isinstance(node.value, ast.Dict):
                    return None
                for key in node.value.keys:
                    if not isinstance(key, ast.Constant):
                        return None
                    names.add(str(key.value))
        return names

    def __call__(self, outputs: Mapping[str, Any], variables: Mapping[str, Any]) -> dict[str, Any]:
        """More outputs, from those on record. A ValueError says why there are none."""
        if LONE in outputs:
            raise ValueError("With derive, the model must return a dictionary of outputs.")
        plain = {name: _plain(values) for name, values in outputs.items()}
        offered = {_ALL_OUTPUTS: plain, _ALL_VARIABLES: dict(variables), **variables, **plain}
        self.check(outputs, variables)
        given = {name: offered[name] for name in self.arguments if name in offered}
        if self.takes_all:
            given |= {**variables, **plain}
        try:
            found = self.function.run(given, then=by_name)
        except RunFailed as failure:
            raise ValueError(f"derive failed. {failure}") from failure
        if LONE in found:
            raise ValueError("derive must return a dictionary of outputs by name.")
        for name in sorted(found.keys() & outputs.keys()):
            raise ValueError(f"derive gives {name!r}, which the model gave already. Rename it.")
        return {
            str(name): value if isinstance(value, str) else numbers(value, f"derive's {name!r}")
            for name, value in found.items()
        }

    def check(self, outputs: Collection[str], variables: Collection[str]) -> None:
        """Raise unless each argument that it needs is there, and can mean only one thing."""
        function, known = self.function.function, [*outputs, *variables]
        for name, is_needed in self.arguments.items():
            if name in outputs and name in variables:
                raise ValueError(
                    f"{function} takes {name!r}, which is both an output and a variable. Take the "
                    f"dictionaries `{_ALL_OUTPUTS}` and `{_ALL_VARIABLES}` in its place."
                )
            if is_needed and name not in (*known, _ALL_OUTPUTS, _ALL_VARIABLES):
                raise ValueError(
                    f"{function} takes {name!r}, which is no output, variable or input. "
                    f"{nearest(name, known)} An argument `{_ALL_OUTPUTS}` gets all the outputs."
                )


def read_derive(section: Section) -> Derive:
    """Load the function that `derive` names."""
    model, function = load_function(section, "derive", {}, {})
    with section.blamed("derive"):
        taken = inspect.signature(function).parameters.values()
    for one in taken:
        if one.kind is one.POSITIONAL_ONLY:
            raise section.error(f"{model.function} must take {one.name!r} by name.", "derive")
    named = [one for one in taken if one.kind not in (one.VAR_KEYWORD, one.VAR_POSITIONAL)]
    takes_all = any(one.kind is one.VAR_KEYWORD for one in taken)
    return Derive(model, {one.name: one.default is one.empty for one in named}, takes_all)


def _plain(values: Any) -> Any:
    """A single value as a number, and a copy of any others, which the function may edit."""
    if isinstance(values, str):
        return values
    return np.asarray(values).item() if np.size(values) == 1 else np.array(values)

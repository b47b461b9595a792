"""The options of `Choice` variables, which may be any objects, in journals and in messages."""

import json
from collections import Counter
from collections.abc import Mapping
from types import CodeType, SimpleNamespace
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from .digests import digest
from .encoding import to_json, without_addresses
from .inventory import inventory

PLAIN = (str, int, float, np.number, np.bool_)
"""The options that their own text tells apart."""


def options_of(problem: Problem) -> dict[Any, list[Any]]:
    """The options of each variable that has some."""
    declared = getattr(problem, "vars", None) or {}
    options = {name: getattr(variable, "options", None) for name, variable in declared.items()}
    return {name: list(given) for name, given in options.items() if given is not None}


def position(options: list[Any], value: Any) -> int | None:
    """Where this very object is among the options."""
    return next((index for index, option in enumerate(options) if option is value), None)


class Labels:
    """Names each option for a journal: by its text or, if that is not its own, by position too."""

    def __init__(self, problem: Problem) -> None:
        self._options = options_of(problem)
        self._labels = {name: _labels(options) for name, options in self._options.items()}

    def labelled(self, x: Any) -> Any:
        """A design with labels in place of its options."""
        if not isinstance(x, Mapping):
            return x
        return {name: self._label(name, value) for name, value in x.items()}

    def restored(self, x: Any) -> Any:
        """A recorded design with options in place of their labels."""
        if not isinstance(x, Mapping):
            return x
        return {name: self._option(name, label) for name, label in x.items()}

    def _label(self, name: Any, value: Any) -> Any:
        if name not in self._options or isinstance(value, PLAIN):
            return value
        options, labels = self._options[name], self._labels[name]
        if (index := position(options, value)) is not None:
            return labels[index]
        text = _text(value)
        if any(to_json(label) == text for label in labels):
            return value
        alike = [index for index, option in enumerate(options) if _text(option) == text]
        if not alike:
            return value
        # It is a copy of one of the options that share its text, or a stranger like them.
        contents = _contents(value)
        same = (labels[index] for index in alike if _contents(options[index]) == contents)
        return next(same, f"{text} #{contents}")

    def _option(self, name: Any, label: Any) -> Any:
        pairs = zip(self._labels.get(name, ()), self._options.get(name, ()), strict=True)
        return next((option for own, option in pairs if to_json(own) == to_json(label)), label)


def code_of(option: Any) -> Any:
    """All that tells one `lambda` from another."""
    code = option if isinstance(option, CodeType) else getattr(option, "__code__", None)
    if not isinstance(code, CodeType):
        return option if isinstance(option, PLAIN) else None
    return [code.co_code, code.co_names, [code_of(constant) for constant in code.co_consts]]


def _labels(options: list[Any]) -> list[Any]:
    texts = [_text(option) for option in options]
    counts = Counter(texts)
    labels = []
    for index, (option, text) in enumerate(zip(options, texts, strict=True)):
        if isinstance(option, PLAIN) or (counts[text] == 1 and text == to_json(option)):
            labels.append(option)
        else:
            labels.append(f"{json.loads(text)} #{index}")
    return labels


def _text(option: Any) -> str:
    return to_json(option) if isinstance(option, str) else without_addresses(to_json(option))


def _contents(option: Any) -> str:
    return digest([inventory(SimpleNamespace(option=option), strict=True), code_of(option)])

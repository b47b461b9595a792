"""One call to the model, and what came of it."""

import os
import pickle
import time
import traceback
from dataclasses import dataclass, field
from functools import cached_property
from platform import node
from typing import Any, NamedTuple

import numpy as np
from pymoo.core.problem import Problem

from .choices import options_of, position
from .origins import is_installed
from .parcel import Parcel
from .processes import Loss
from .randomness import reseed
from .records import MODEL_OUTPUTS

_MOST_FRAMES = 4


class Outcome(NamedTuple):
    """The outputs for one design or, in `failure`, why there are none."""

    outputs: dict[str, Any]
    failure: str = ""
    seconds: float = 0.0
    drew_from_copy: bool = False  # of a random generator, whose numbers other calls repeat


class Call(NamedTuple):
    """What is asked of the model. Make it with `Task.call`."""

    X: np.ndarray  # a batch of one design
    names: list[str]
    seed: bytes
    process: tuple[str, int]
    problem_id: int


class _Option(NamedTuple):
    """Stands for an option, which `pickle` may refuse, and the model may know by its identity."""

    position: int


@dataclass(eq=False)
class Task:
    """Evaluates single designs. It reaches other processes whatever the problem was defined in."""

    problem: Problem
    kwargs: dict[str, Any] = field(default_factory=dict)

    def call(self, X: np.ndarray, names: list[str], seed: bytes) -> Call:
        """`seed` is for the global generators, if the call is made in another process."""
        X, options = X.copy(), options_of(self.problem)
        if isinstance(x := X[0], dict):
            X[0] = x.copy()
            for name in x.keys() & options.keys():
                if (index := position(options[name], x[name])) is not None:
                    X[0][name] = _Option(index)
        return Call(X, names, seed, _this_process(), id(self.problem))

    def answer(self, item: Call) -> Outcome:
        elsewhere = item.process != _this_process()
        if elsewhere:
            reseed(item.seed)
        copies = self._generators if elsewhere or item.problem_id != id(self.problem) else []
        before = pickle.dumps(copies)
        return self._evaluate(item)._replace(drew_from_copy=pickle.dumps(copies) != before)

    def can_reuse(self, earlier: "Task") -> bool:
        return earlier.problem is self.problem

    def lost(self, item: Call, loss: Loss) -> Outcome:
        if loss.timeout is not None:
            return Outcome({}, f"Timeout: no result within {loss.timeout:g} s.", loss.seconds)
        return Outcome({}, f"The worker process died (exit code {loss.exit_code}).", loss.seconds)

    @cached_property
    def _generators(self) -> list[Any]:
        return Parcel(self.problem, whole=True).generators()

    def _evaluate(self, call: Call) -> Outcome:
        X, start = self._design(call), time.perf_counter()
        try:
            out = self.problem.evaluate(
                X, return_values_of=list(call.names), return_as_dictionary=True, **self.kwargs
            )
        except Exception as error:  # noqa: BLE001 - whatever a model raises is a failed design
            headline = "".join(traceback.format_exception_only(error)).strip()
            return Outcome({}, with_users_frames(headline, error), time.perf_counter() - start)
        outputs = {name: rows[0] for name, rows in out.items() if _is_given(name, rows)}
        failure = outputs.pop("failure", "")
        failure = str(failure) if isinstance(failure, str) else ""
        if failure:  # what the model gave may serve once the goals are mended
            outputs = {name: outputs[name] for name in outputs.keys() & {MODEL_OUTPUTS}}
        return Outcome(outputs, failure, time.perf_counter() - start)

    def _design(self, call: Call) -> np.ndarray:
        """The model's own copy, which it may edit."""
        X = _copied(call.X)
        if isinstance(x := X[0], dict):
            for name, value in x.items():
                if isinstance(value, _Option):
                    x[name] = _copied(list(self.problem.vars[name].options)[value.position])
        return X


def with_users_frames(headline: str, error: BaseException) -> str:
    """A failure's text: the headline, and the last places in the user's code that led to it."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if not is_installed(frame.filename)]
    return "\n".join([headline, "".join(traceback.format_list(own[-_MOST_FRAMES:]))]).strip()


def _copied(value: Any) -> Any:
    """A copy of arrays, lists and dictionaries at any depth, which shares all other objects."""
    if not isinstance(value, np.ndarray | list | dict):
        return value
    copied = value.copy()
    if isinstance(value, np.ndarray):
        places: Any = np.ndindex(value.shape) if value.dtype == object else ()
    else:
        places = value if isinstance(value, dict) else range(len(value))
    for place in places:
        copied[place] = _copied(value[place])
    return copied


def _this_process() -> tuple[str, int]:
    return node(), os.getpid()


def _is_given(name: str, rows: Any) -> bool:
    """pymoo fills derivatives that were asked for and not given with infinity."""
    if np.ndim(rows) == 0 or len(rows) == 0:
        return False
    return not (name in ("dF", "dG", "dH", "dR") and np.isposinf(rows).all())

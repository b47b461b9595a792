"""One call to the model, and what came of it."""

import time
import traceback
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import cloudpickle
import numpy as np
from pymoo.core.problem import Problem

from .processes import Loss


class Outcome(NamedTuple):
    """The outputs for one design or, in `failure`, why there are none."""

    outputs: dict[str, Any]
    failure: str = ""
    seconds: float = 0.0


@dataclass(eq=False)
class Task:
    """Evaluates single designs. It reaches other processes whatever the problem was defined in."""

    problem: Problem
    names: list[str]
    kwargs: dict[str, Any] = field(default_factory=dict)

    def __call__(self, X: np.ndarray) -> Outcome:
        """`X` is a batch of one design."""
        start = time.perf_counter()
        try:
            out = self.problem.evaluate(
                X.copy(), return_values_of=self.names, return_as_dictionary=True, **self.kwargs
            )
        except Exception as error:  # noqa: BLE001 - whatever a model raises is a failed design
            headline = "".join(traceback.format_exception_only(error)).strip()
            frames = "".join(traceback.format_tb(error.__traceback__, limit=-4))
            return Outcome({}, f"{headline}\n{frames}".strip(), time.perf_counter() - start)
        outputs = {name: rows[0] for name, rows in out.items() if _is_given(name, rows)}
        failure = outputs.pop("failure", "")
        failure = str(failure) if isinstance(failure, str) else ""
        return Outcome({} if failure else outputs, failure, time.perf_counter() - start)

    @cached_property
    def parcel(self) -> bytes:
        """Pickled once for all designs, by value where `pickle` would need an import."""
        try:
            return cloudpickle.dumps(Task(self.problem, self.names, self.kwargs))
        except Exception as error:
            raise TypeError(f"The problem cannot be sent to other processes: {error}") from error

    def can_reuse(self, earlier: "Task") -> bool:
        return earlier.problem is self.problem

    def request(self, item: np.ndarray) -> tuple[list[str], np.ndarray]:
        """The outputs that are wanted may change while a worker lasts."""
        return self.names, item

    def answer(self, request: tuple[list[str], np.ndarray]) -> Outcome:
        self.names, X = request
        return self(X)

    def lost(self, item: np.ndarray, loss: Loss) -> Outcome:
        if loss.timeout is not None:
            return Outcome({}, f"Timeout: no result within {loss.timeout:g} s.", loss.seconds)
        return Outcome({}, f"The worker process died (exit code {loss.exit_code}).", loss.seconds)


def _is_given(name: str, rows: Any) -> bool:
    """pymoo fills derivatives that were asked for and not given with infinity."""
    if np.ndim(rows) == 0 or len(rows) == 0:
        return False
    return not (name in ("dF", "dG", "dH", "dR") and np.isposinf(rows).all())

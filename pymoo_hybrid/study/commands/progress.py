"""A run's progress: a bar in a terminal, and plain lines in a batch job's log."""

import sys
import time
from typing import Any, Self

import numpy as np
from tqdm import tqdm

from ...evaluation import DurableEvaluator
from ..file.goals import Objective

_SECONDS_BETWEEN_LINES = 30
_MOST_OBJECTIVES = 3


class _Bar(tqdm):
    monitor_interval = 0  # no thread of its own, so that workers start at once, as forks


class Progress:
    """Shows each result of an evaluator, while it is open as a context."""

    def __init__(
        self, evaluator: DurableEvaluator, objectives: list[Objective], total: int
    ) -> None:
        self._evaluator, self._objectives, self._total = evaluator, objectives, total
        self._best: Any = None
        self._began, self._printed = time.monotonic(), -np.inf
        self._n_new, self._bar = 0, None
        if sys.stderr.isatty():
            layout = "{percentage:3.0f}%|{bar:12}| {desc}"
            self._bar = _Bar(total=total, bar_format=layout, dynamic_ncols=True, miniters=0)
        evaluator.on_result = self._show

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._evaluator.on_result = None
        if self._bar is not None:
            self._bar.set_description_str(self._line(0), refresh=False)
            self._bar.close()
        elif self._evaluator.tally.n_new:
            print(self._line(0), file=sys.stderr, flush=True)

    @property
    def _n_done(self) -> int:
        tally = self._evaluator.tally
        return min(tally.n_replayed + tally.n_new, self._total)

    def _show(self) -> None:
        evaluator, now = self._evaluator, time.monotonic()
        if (result := evaluator.tally.latest) is not None and result.feas:
            self._best = result.F if self._best is None else np.minimum(self._best, result.F)
        is_new, self._n_new = evaluator.tally.n_new > self._n_new, evaluator.tally.n_new
        if not self._n_new:
            self._began = now  # replaying says nothing of the model's speed
        busy = min(evaluator.n_running + 1, evaluator.n_workers)
        if self._bar is not None:
            self._bar.set_description_str(self._line(busy), refresh=False)
            self._bar.update(self._n_done - self._bar.n)
        elif is_new and now - self._printed >= _SECONDS_BETWEEN_LINES:
            self._printed = now
            print(self._line(busy), file=sys.stderr, flush=True)

    def _line(self, busy: int) -> str:
        evaluator, tally = self._evaluator, self._evaluator.tally
        parts = [f"{self._n_done}/{self._total}", self._describe_best(), f"{tally.n_failed} failed"]
        if busy:
            parts.append(f"{busy} of {evaluator.n_workers} workers busy")
        if busy and tally.n_new:
            # The calls under way are half done on average, but at first nearly done.
            each = (time.monotonic() - self._began) / max(tally.n_new, busy)
            parts.append(f"{tqdm.format_interval(each * (self._total - self._n_done))} left")
        return ", ".join(parts)

    def _describe_best(self) -> str:
        if self._evaluator.tally.latest is None:
            return "repeating failures"
        if self._best is None:
            return "none feasible yet"
        names = ["F"] if len(self._best) == 1 else [f"F{i + 1}" for i in range(len(self._best))]
        pairs = list(zip(self._objectives or map(Objective, names), self._best, strict=True))
        shown = (f"{one.name} {one.sign * f + 0.0:.6g}" for one, f in pairs[:_MOST_OBJECTIVES])
        return f"best {' and '.join(shown)}"

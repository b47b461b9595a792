"""Calls on their way to the workers and into the journal, with their retries and outages."""

import itertools
import time
import warnings
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from pymoo.core.individual import Individual

from ..core.types import objects
from . import outages
from .outages import Streak
from .records import NOT_FINITE, Status, all_finite
from .runners import Queue, Runner
from .task import Call, Outcome, Task
from .writer import VALUES, Place, Writer


@dataclass(eq=False)
class Job:
    """A design, and the individuals that wait for its result.

    Attributes
    ----------
    place : where the journal is to hold it, if there is one.
    attempts : the calls made for it, of which `earlier` in other runs or before an outage.
    is_repeat : whether it was charged to the budget, or given a result, before.
    """

    x: Any
    names: list[str]
    seed: bytes
    place: Place | None
    individuals: list[Individual] = field(default_factory=list)
    attempts: int = 0
    earlier: int = 0
    is_repeat: bool = False


@dataclass
class Health:
    """What a run has seen of its model. Unlike a `Dispatcher`, it outlasts a batch."""

    streak: Streak[Job] = field(default_factory=Streak)
    n_started: int = 0
    n_checks: int = 0

    def next_serial(self) -> int:
        self.n_started += 1
        return self.n_started


class Dispatcher:
    """Runs jobs, to which more may be added while the results come in."""

    def __init__(
        self,
        task: Task,
        runner: Runner,
        writer: Writer | None,
        health: Health,
        *,
        retries: int,
        patience: float,
    ) -> None:
        self._task, self._runner, self._writer, self._health = task, runner, writer, health
        self._retries, self._patience = retries, patience
        self._jobs: dict[int, Job] = {}
        self._queue: Queue = deque()
        self._held: Queue = deque()  # while a streak of failures is being checked

    def __len__(self) -> int:
        return len(self._jobs)

    def add(self, job: Job) -> None:
        self._jobs[serial := self._health.next_serial()] = job
        queue = self._held if self._health.streak.is_suspect() else self._queue
        queue.append((serial, self._call(job)))

    def results(self, *, ending: bool = False) -> Iterator[tuple[Job, Outcome]]:
        """Yield each job's result, once it is recorded, until no job is left."""
        streak = self._health.streak
        while True:
            for serial, outcome in self._runner.run(self._task, self._queue):
                if (job := self._settle(serial, outcome)) is not None:
                    yield job, outcome
            if streak.is_suspect(ending=ending):
                self._check_streak()
            if not self._jobs:
                return
            self._queue.extend(self._held)
            self._held.clear()

    def _call(self, job: Job) -> Call:
        X = objects([job.x]) if isinstance(job.x, dict) else np.asarray(job.x)[None]
        return self._task.call(X, job.names, job.seed + f" {job.attempts}".encode())

    def _settle(self, serial: int, outcome: Outcome) -> Job | None:
        """Record an outcome and return its job, unless that gets another attempt."""
        job, streak = self._jobs.pop(serial), self._health.streak
        job.attempts += 1
        if outcome.failure and job.attempts - job.earlier <= self._retries:
            self._jobs[serial] = job
            self._queue.appendleft((serial, self._call(job)))
            return None
        if self._writer is not None and job.place is not None:
            job.place = self._writer.write(job.place, outcome, job.attempts)
        if cause := _cause(outcome):
            streak.note_failure(serial, job, cause, answered=not outcome.failure)
        else:
            streak.note_success(serial, job.x)
        source, target = (self._queue, self._held)[:: 1 if streak.is_suspect() else -1]
        target.extend(source)
        source.clear()
        return job

    def _check_streak(self) -> None:
        """Raise if the model is at fault, unless it recovers. Then the failures are repeated."""
        proven = self._health.streak.proven
        jobs, causes = zip(*self._health.streak.take(), strict=True)
        cause = causes[0] if proven is None else self._try(proven)
        if not cause:
            return
        if self._writer is not None:
            keys = [job.place.key for job in jobs if job.place is not None]
            self._writer.retract(keys, Status.USABLE if proven is None else Status.OUTAGE)
        if cause := self._wait(jobs[0].x if proven is None else proven, cause):
            if proven is None:
                raise outages.never_worked(len(jobs), causes[0])
            raise outages.outage(len(jobs), cause, journalled=self._writer is not None)
        for job in jobs:
            job.earlier, job.is_repeat = job.attempts, True
            self.add(job)

    def _wait(self, x: Any, cause: str) -> str:
        """Try a design until it works or patience runs out, and return its last failure if so."""
        deadline = time.monotonic() + self._patience
        if self._patience:
            warnings.warn(
                f"The model is not working. Trying again for up to {self._patience:g} s. {cause}",
                stacklevel=2,
            )
        for doublings in itertools.count():
            if not cause or (left := deadline - time.monotonic()) <= 0:
                break
            pause = outages.FIRST_PAUSE * 2 ** min(doublings, 20)
            time.sleep(min(pause, outages.LONGEST_PAUSE, left))
            cause = self._try(x)
        return cause

    def _try(self, x: Any) -> str:
        """Why a design fails now, if it does. The call is not recorded."""
        self._health.n_checks += 1
        call = self._call(Job(x, VALUES, b"check %d" % self._health.n_checks, None))
        ((_, outcome),) = self._runner.run(self._task, deque([(0, call)]))
        return _cause(outcome)


def _cause(outcome: Outcome) -> str:
    return outcome.failure or ("" if all_finite(outcome.outputs) else NOT_FINITE)

"""Where evaluations run: here, in our own processes, or on the user's executor."""

import pickle
import warnings
from collections import deque
from collections.abc import Generator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from contextlib import closing
from numbers import Integral
from typing import Any, Protocol, TypeAlias

from ..core.checks import check_count
from ..tables.wording import counted
from .parcel import Parcel
from .processes import Processes, unsendable
from .task import Call, Outcome, Task

Queue: TypeAlias = deque[tuple[int, Call]]
"""Numbered calls. The caller may add to it while the results come in."""

Results: TypeAlias = Generator[tuple[int, Outcome], None, None]


class Runner(Protocol):
    @property
    def workers(self) -> int:
        """How many calls can run at once."""

    def run(self, task: Task, queue: Queue) -> Results:
        """Empty the queue, and yield each result as it arrives."""

    def close(self) -> None:
        """Give up what is still running."""


def runner_for(executor: Any, timeout: float | None) -> Runner:
    """Starts nothing yet."""
    if executor is None:
        return _InProcess() if timeout is None else Processes(1, timeout)
    if isinstance(executor, Integral):
        check_count("executor", executor, 1)
        return Processes(int(executor), timeout)
    if hasattr(executor, "get_executor"):  # a Dask client
        return _UserExecutor(executor.get_executor(pure=False), timeout)
    if isinstance(executor, Executor):
        return _UserExecutor(executor, timeout)
    raise TypeError(
        "executor must be a number of processes, a concurrent.futures.Executor or a Dask client, "
        f"not {executor!r}."
    )


class _InProcess:
    workers = 1

    def run(self, task: Task, queue: Queue) -> Results:
        while queue:
            number, call = queue.popleft()
            yield number, task.answer(call)

    def close(self) -> None:
        pass


class _UserExecutor:
    """The user's executor, which stays theirs to shut down."""

    def __init__(self, executor: Executor, timeout: float | None) -> None:
        self._executor, self._timeout = executor, timeout
        self._pending: dict[Future[Outcome], tuple[int, Call]] = {}
        self._alone: Future[Outcome] | None = None  # a call that has had no company
        self._fallback: Processes | None = None

    @property
    def workers(self) -> int:
        return getattr(self._executor, "_max_workers", 1)

    def run(self, task: Task, queue: Queue) -> Results:
        if not queue:
            return
        payload = task if isinstance(self._executor, ThreadPoolExecutor) else _pickled(task)
        # Dask gives up on every call that a dying worker held, even those that were only waiting.
        suspects: Queue = deque()
        while self._pending or ((queue or suspects) and self._fallback is None):
            if not suspects:
                self._submit(payload, queue, len(queue))
            elif not self._pending:
                self._submit(payload, suspects, 1)
            yield from self._collect(queue, suspects)
        if self._fallback is not None:
            queue.extend(suspects)
            yield from self._fallback.run(task, queue)

    def close(self) -> None:
        while self._pending:
            self._pending.popitem()[0].cancel()
        if self._fallback is not None:
            self._fallback.close()

    def _submit(self, payload: Task | bytes, queue: Queue, count: int) -> None:
        try:
            for _ in range(count if self._fallback is None else 0):
                future = self._executor.submit(_evaluate, payload, queue[0][1], self._timeout)
                self._alone = None if self._pending else future
                self._pending[future] = queue.popleft()
        except BrokenExecutor:
            self._replace_executor()

    def _collect(self, queue: Queue, suspects: Queue) -> Results:
        for future in wait(self._pending, return_when=FIRST_COMPLETED).done:
            number, call = self._pending.pop(future)
            try:
                outcome = future.result()
            except BrokenExecutor:
                # There is no telling which design broke it, so none is blamed.
                self._replace_executor()
                queue.append((number, call))
                continue
            except Exception as error:
                if type(error).__name__ != "KilledWorker":  # Dask's, which may be absent
                    raise
                if future is not self._alone:
                    suspects.append((number, call))
                    continue
                outcome = Outcome({}, f"The worker process died: {error}")
            yield number, outcome

    def _replace_executor(self) -> None:
        if self._fallback is None:
            count = getattr(self._executor, "_max_workers", 1)
            self._fallback = Processes(count, self._timeout)
            warnings.warn(
                "A worker died and broke the executor. The run goes on in "
                f"{counted(count, 'local process', 'local processes')}.",
                stacklevel=2,
            )


def _pickled(task: Task) -> bytes:
    parcel = Parcel(task)
    if parcel.pickled is None:
        raise unsendable(parcel.error) from parcel.error
    return parcel.pickled


def _evaluate(payload: Task | bytes, call: Call, timeout: float | None) -> Outcome:
    """An executor cannot stop a call, so one with a timeout is made in a child process."""
    task = pickle.loads(payload) if isinstance(payload, bytes) else payload
    if timeout is None:
        return task.answer(call)
    with closing(Processes(1, timeout)) as child:
        ((_, outcome),) = child.run(task, deque([(0, call)]))
    return outcome

"""Evaluations on the user's executor."""

import pickle
import warnings
from collections import deque
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from contextlib import closing
from typing import Any

from ..tables.wording import counted
from .parcel import Parcel
from .processes import Processes, unsendable
from .queues import Queue, Results
from .task import Call, Outcome, Task


class OnExecutor:
    """The user's executor, which stays theirs to shut down."""

    def __init__(self, executor: Any, timeout: float | None) -> None:
        self._executor, self._timeout = executor, timeout
        self._pending: dict[Future[Any], tuple[int, Call]] = {}
        self._alone: Future[Any] | None = None  # a call that has had no company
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
        arrived: list[Future[Any]] = []
        while self._pending or ((queue or suspects) and self._fallback is None):
            if not suspects:
                self._submit(payload, queue, len(queue))
            elif not self._pending:
                self._submit(payload, suspects, 1)
            arrived = arrived or sorted(self._wait(), key=succeeded)
            if arrived and not succeeded(arrived[-1]):  # an error may end the run: results first
                arrived = sorted(filter(Future.done, self._pending), key=succeeded)
            if arrived:
                yield from self._collect(arrived.pop(), queue, suspects)
        if self._fallback is not None:
            queue.extend(suspects)
            yield from self._fallback.run(task, queue)

    def close(self) -> None:
        while self._pending:
            self._pending.popitem()[0].cancel()
        if self._fallback is not None:
            self._fallback.close()

    def _start(self, payload: Task | bytes, call: Call) -> Future[Any]:
        return self._executor.submit(evaluate, payload, call, self._timeout)

    def _wait(self) -> set[Future[Any]]:
        return wait(self._pending, return_when=FIRST_COMPLETED).done

    def _outcome(self, future: Future[Any], call: Call) -> Outcome | None:
        """None if the call is to be made again."""
        try:
            return future.result()
        except BrokenExecutor:
            # There is no telling which design broke it, so none is blamed.
            self._replace_executor()
            return None

    def _death(self, error: Exception) -> Outcome:
        """What stands for the result of a call that kills every worker it is given to."""
        return Outcome({}, f"The worker process died: {error}")

    def _submit(self, payload: Task | bytes, queue: Queue, count: int) -> None:
        try:
            for _ in range(count if self._fallback is None else 0):
                future = self._start(payload, queue[0][1])
                self._alone = None if self._pending else future
                self._pending[future] = queue.popleft()
        except BrokenExecutor:
            self._replace_executor()

    def _collect(self, future: Future[Any], queue: Queue, suspects: Queue) -> Results:
        number, call = self._pending.pop(future)
        try:
            outcome = self._outcome(future, call)
        except Exception as error:
            if not killed_worker(error):
                raise
            if future is not self._alone:
                suspects.append((number, call))
                return
            outcome = self._death(error)
        if outcome is None:
            queue.append((number, call))
        else:
            yield number, outcome

    def _replace_executor(self) -> None:
        if self._fallback is None:
            self._fallback = Processes(self.workers, self._timeout)
            warnings.warn(
                "A worker died and broke the executor. The run goes on in "
                f"{counted(self.workers, 'local process', 'local processes')}.",
                stacklevel=2,
            )


def succeeded(future: Future[Any]) -> bool:
    """Whether a future that is done holds an outcome."""
    return not (future.cancelled() or future.exception()) and isinstance(future.result(), Outcome)


def killed_worker(error: BaseException) -> bool:
    return type(error).__name__ == "KilledWorker"  # Dask's, which may be absent


def evaluate(payload: Task | bytes, call: Call, timeout: float | None) -> Outcome:
    """An executor cannot stop a call, so one with a timeout is made in a child process."""
    task = pickle.loads(payload) if isinstance(payload, bytes) else payload
    if timeout is None:
        return task.answer(call)
    with closing(Processes(1, timeout)) as child:
        ((_, outcome),) = child.run(task, deque([(0, call)]))
    return outcome


def _pickled(task: Task) -> bytes:
    parcel = Parcel(task)
    if parcel.pickled is None:
        raise unsendable(parcel.error) from parcel.error
    return parcel.pickled

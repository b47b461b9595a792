"""Worker processes that can be timed out, and whose death costs one item of work."""

import contextlib
import math
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Generator
from multiprocessing.connection import wait
from typing import Any, NamedTuple, Protocol, Self, TypeVar

import psutil

Item_contra = TypeVar("Item_contra", contravariant=True)
Result_co = TypeVar("Result_co", covariant=True)

_POLL_SECONDS = 0.5
_STARTED = "started"
_starting = threading.Lock()


class Loss(NamedTuple):
    """How a worker ended without a result. `timeout` is the limit that it overran, if any."""

    exit_code: int
    timeout: float | None
    seconds: float


class Work(Protocol[Item_contra, Result_co]):
    """What workers do with each item of a queue. A worker keeps the copy that it started with."""

    @property
    def parcel(self) -> bytes:
        """The work, pickled for a worker that is not forked."""

    def can_reuse(self, earlier: Self) -> bool:
        """Whether a worker that started with `earlier` may be given another item."""

    def request(self, item: Item_contra) -> Any:
        """The message that asks a worker for an item's result."""

    def answer(self, request: Any) -> Result_co:
        """Compute a result, in the worker."""

    def lost(self, item: Item_contra, loss: Loss) -> Result_co:
        """What stands for the result of a worker that died or timed out."""


class Processes:
    """Up to `count` workers, which last from batch to batch if the work allows it."""

    def __init__(self, count: int, timeout: float | None) -> None:
        self._count, self._timeout = count, timeout
        self._workers: list[_Worker] = []

    def run(
        self, task: Work[Item_contra, Result_co], queue: deque[tuple[int, Item_contra]]
    ) -> Generator[tuple[int, Result_co], None, None]:
        """Empty a queue of numbered items, which may grow, and yield each result as it arrives."""
        while True:
            self._dispatch(task, queue)
            busy = [worker for worker in self._workers if worker.number is not None]
            if not busy:
                return
            patience = min(self._time_left(worker) for worker in busy)
            wait([worker.pipe for worker in busy], max(0.0, min(patience, _POLL_SECONDS)))
            for worker in busy:
                if (outcome := self._collect(worker)) is not None:
                    number, worker.number = worker.number, None
                    assert number is not None
                    if isinstance(outcome, Loss):
                        outcome = task.lost(worker.item, outcome)
                    yield number, outcome

    def close(self) -> None:
        while self._workers:
            self._workers.pop().end()

    def _dispatch(self, task: Work[Any, Any], queue: deque[tuple[int, Any]]) -> None:
        for worker in [worker for worker in self._workers if worker.number is None]:
            if not task.can_reuse(worker.task) or not worker.process.is_alive():
                self._dismiss(worker)
            elif queue:
                worker.give(task, *queue.popleft())
        while queue and len(self._workers) < self._count:
            self._workers.append(_Worker(task))
            self._workers[-1].give(task, *queue.popleft())

    def _time_left(self, worker: "_Worker") -> float:
        return math.inf if self._timeout is None else self._timeout - worker.seconds

    def _collect(self, worker: "_Worker") -> Any:
        """The worker's result, a `Loss`, or None while it is still at work."""
        alive = worker.process.is_alive()  # asked first, so that its last message is still read
        try:
            while worker.pipe.poll():
                if (message := worker.pipe.recv()) != _STARTED:
                    return message
                worker.began = time.monotonic()
        except (EOFError, OSError):
            alive = False
        if alive and self._time_left(worker) > 0:
            return None
        seconds = worker.seconds
        self._dismiss(worker)
        return Loss(worker.process.exitcode or 0, self._timeout if alive else None, seconds)

    def _dismiss(self, worker: "_Worker") -> None:
        self._workers.remove(worker)
        worker.end()


class _Worker:
    def __init__(self, task: Work[Any, Any]) -> None:
        self.task = task
        self.number: int | None = None
        self.item: Any = None
        self.began: float | None = None
        context = multiprocessing.get_context()
        payload = task if context.get_start_method() == "fork" else task.parcel
        with _starting:
            self.pipe, far_end = context.Pipe()
            self.process = context.Process(target=_serve, args=(payload, far_end), daemon=True)
            # A Dask worker is a daemon, which may have no children lest they outlive it. Ours
            # end with their parent.
            parent = multiprocessing.current_process()
            was_daemon, parent.daemon = parent.daemon, False
            try:
                self.process.start()
            finally:
                parent.daemon = was_daemon
                far_end.close()

    @property
    def seconds(self) -> float:
        """The time that the model has had, without the process's start."""
        return 0.0 if self.began is None else time.monotonic() - self.began

    def give(self, task: Work[Any, Any], number: int, item: Any) -> None:
        self.number, self.item, self.began = number, item, None
        with contextlib.suppress(OSError):  # a death is noticed when its result is awaited
            self.pipe.send(task.request(item))

    def end(self) -> None:
        if self.process.is_alive() and self.process.pid is not None:
            _kill_tree(self.process.pid)
        self.process.join()
        self.pipe.close()


def _serve(payload: Work[Any, Any] | bytes, pipe: Any) -> None:
    # Ctrl-C is the parent's to handle. Unlike SIG_IGN, a handler is not passed on to solvers.
    signal.signal(signal.SIGINT, lambda *_: None)
    multiprocessing.current_process().daemon = False  # the model may start processes
    threading.Thread(target=_end_with_parent, daemon=True).start()
    task = pickle.loads(payload) if isinstance(payload, bytes) else payload
    with contextlib.suppress(EOFError, OSError):
        while True:
            request = pipe.recv()
            pipe.send(_STARTED)
            result = task.answer(request)
            _flush_output()
            pipe.send(result)


def _flush_output() -> None:
    """Workers are ended by a kill, which would drop what the model has printed."""
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(AttributeError, OSError, ValueError):  # absent or closed
            stream.flush()


def _end_with_parent() -> None:
    if (parent := multiprocessing.parent_process()) is not None:
        parent.join()
        _kill_tree(os.getpid())


def _kill_tree(pid: int) -> None:
    with contextlib.suppress(psutil.NoSuchProcess):
        root = psutil.Process(pid)
        family = root.children(recursive=True)
        # The root goes first, so that it starts no more, unless it is the one doing the killing.
        for process in [*family, root] if pid == os.getpid() else [root, *family]:
            with contextlib.suppress(psutil.Error, OSError):
                # A group that a descendant leads also holds those that have lost their parent.
                if process is not root and os.name == "posix" and _leads_group(process.pid):
                    os.killpg(process.pid, signal.SIGKILL)
                process.kill()


def _leads_group(pid: int) -> bool:
    return os.getpgid(pid) == pid

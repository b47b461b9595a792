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
import warnings
from collections import deque
from collections.abc import Generator
from multiprocessing.connection import wait
from typing import Any, NamedTuple, Protocol, Self, TypeVar

import cloudpickle
import psutil

from . import launch
from .parcel import Parcel, Surroundings

Item_contra = TypeVar("Item_contra", contravariant=True)
Result_co = TypeVar("Result_co", covariant=True)

_POLL_SECONDS = 0.5
_STARTED = "started"


class Loss(NamedTuple):
    """How a worker ended without a result. `timeout` is the limit that it overran, if any."""

    exit_code: int
    timeout: float | None
    seconds: float


class _Refusal(NamedTuple):
    """Why a worker could not unpack its work."""

    cause: str


class Work(Protocol[Item_contra, Result_co]):
    """What workers do with each item of a queue. A worker keeps the copy that it started with."""

    def can_reuse(self, earlier: Self) -> bool:
        """Whether a worker that started with `earlier` may go on, if nothing in it has changed."""

    def answer(self, item: Item_contra) -> Result_co:
        """Compute a result, in the worker."""

    def lost(self, item: Item_contra, loss: Loss) -> Result_co:
        """What stands for the result of a worker that died or timed out."""


class Processes:
    """Up to `count` workers, which last from batch to batch if the work allows it."""

    def __init__(self, count: int, timeout: float | None) -> None:
        self._count, self._timeout = count, timeout
        self._workers: list[_Worker] = []
        self._must_fork = False

    @property
    def workers(self) -> int:
        return self._count

    def run(
        self, task: Work[Item_contra, Result_co], queue: deque[tuple[int, Item_contra]]
    ) -> Generator[tuple[int, Result_co], None, None]:
        """Empty a queue of numbered items, which may grow, and yield each result as it arrives."""
        if not queue:
            return
        parcel = Parcel(task, whole=launch.forks_by_default())
        while True:
            self._dispatch(task, parcel, queue)
            busy = [worker for worker in self._workers if worker.number is not None]
            if not busy:
                return
            patience = min(self._time_left(worker) for worker in busy)
            wait([worker.pipe for worker in busy], max(0.0, min(patience, _POLL_SECONDS)))
            for worker in busy:
                if (outcome := self._collect(worker)) is not None:
                    number, worker.number = worker.number, None
                    assert number is not None
                    if isinstance(outcome, _Refusal):
                        self._dismiss(worker)
                        self._resort_to_forks(outcome.cause)
                        queue.appendleft((number, worker.item))
                        continue
                    if isinstance(outcome, Loss):
                        outcome = task.lost(worker.item, outcome)
                    yield number, outcome

    def close(self) -> None:
        while self._workers:
            self._workers.pop().end()

    def _dispatch(
        self, task: Work[Any, Any], parcel: Parcel, queue: deque[tuple[int, Any]]
    ) -> None:
        for worker in [worker for worker in self._workers if worker.number is None]:
            current = task.can_reuse(worker.task) and worker.state == parcel.state
            if not current or not worker.process.is_alive():
                self._dismiss(worker)
            elif queue:
                worker.give(*queue.popleft())
        while queue and len(self._workers) < self._count:
            self._workers.append(self._start(task, parcel))
            self._workers[-1].give(*queue.popleft())

    def _start(self, task: Work[Any, Any], parcel: Parcel) -> "_Worker":
        if not (self._must_fork or launch.can_fork()):
            if parcel.error is None:
                worker = _Worker(task, parcel.state, *launch.start_afresh(_serve, parcel.modules))
                worker.send(Surroundings(parcel))
                return worker
            self._resort_to_forks(str(parcel.error))
        return _Worker(task, parcel.state, *launch.fork(_serve, task))

    def _resort_to_forks(self, cause: str) -> None:
        """Nothing else can bring an open file or a loaded library to a worker."""
        if not launch.forks_by_default():
            raise unsendable(cause)
        if not self._must_fork:
            self._must_fork = True
            warnings.warn(
                f"{unsendable(cause)}. So they are forked from this one, which has threads, and "
                "may hang. To avoid that, open such things inside the model's call.",
                stacklevel=2,
            )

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


def unsendable(cause: object) -> TypeError:
    return TypeError(f"The problem cannot be sent to other processes: {cause}")


class _Worker:
    def __init__(
        self, task: Work[Any, Any], state: str, process: launch.Process, pipe: Any
    ) -> None:
        self.task, self.state, self.process, self.pipe = task, state, process, pipe
        self.number: int | None = None
        self.item: Any = None
        self.began: float | None = None

    @property
    def seconds(self) -> float:
        """The time that the model has had, without the process's start."""
        return 0.0 if self.began is None else time.monotonic() - self.began

    def give(self, number: int, item: Any) -> None:
        self.number, self.item, self.began = number, item, None
        self.send(item)

    def send(self, message: Any) -> None:
        with contextlib.suppress(OSError):  # a death is noticed when a result is awaited
            _send(self.pipe, message)

    def end(self) -> None:
        if self.process.is_alive() and self.process.pid is not None:
            _kill_tree(self.process.pid)
        self.process.join()
        self.pipe.close()


def _serve(pipe: Any, task: Work[Any, Any] | None = None) -> None:
    # Ctrl-C is the parent's to handle. Unlike SIG_IGN, a handler is not passed on to solvers.
    signal.signal(signal.SIGINT, lambda *_: None)
    multiprocessing.current_process().daemon = False  # the model may start processes
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with contextlib.suppress(EOFError, OSError):
        if task is None:
            task = _unpack(pipe)
        while True:
            item = pipe.recv()
            pipe.send(_STARTED)
            result = task.answer(item)
            _flush_output()
            _send(pipe, result)


def _unpack(pipe: Any) -> Work[Any, Any]:
    surroundings = pipe.recv()
    try:
        return surroundings.unpack()
    except Exception as error:  # noqa: BLE001 - unpickling runs the user's imports
        pipe.send(_Refusal(f"{type(error).__name__}: {error}"))
        while True:  # until it is dismissed
            pipe.recv_bytes()


def _send(pipe: Any, message: Any) -> None:
    try:
        pickled = pickle.dumps(message)
    except (pickle.PicklingError, AttributeError):  # of a class that cannot be imported
        pickled = cloudpickle.dumps(message)
    pipe.send_bytes(pickled)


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

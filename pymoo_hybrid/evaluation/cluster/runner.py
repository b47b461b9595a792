"""Evaluations on a Dask client, whose workers come and go and whose scheduler may be lost."""

import asyncio
import math
import time
import warnings
from collections import deque
from collections.abc import Coroutine
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import suppress
from typing import Any

from ..errors import EvaluationError
from ..on_executor import OnExecutor, killed_worker
from ..task import Call, Outcome, Task
from .client import ClusterClient
from .worker import RECENT_CALLS, CutOff, attend

_POLL_SECONDS = 0.5
_NO_WORKER_SECONDS = 60.0
_SILENCE_SECONDS = 120.0
# A call is too long once a new worker gave it most of its life, or several gave it what they had.
_MOST_OF_A_LIFE = 0.75
_FRESH_TRIES = 3


class OnDask(OnExecutor):
    """Nothing here waits for the scheduler without a limit, since it may never answer."""

    def __init__(self, client: Any, timeout: float | None) -> None:
        ours = isinstance(client, ClusterClient)
        # Any timeout gives a call its own process, and so its own working folder.
        super().__init__(client, timeout or (math.inf if ours else None))
        self._client, self._jobs = client, client.jobs if ours else None
        self._address = getattr(client.scheduler, "address", "its address")
        self._durations: deque[float] = deque(maxlen=RECENT_CALLS)
        self._cut_off: dict[bytes, list[CutOff]] = {}  # by the call's seed
        self._census: Future[int] | None = None
        self._census_time = -math.inf
        self._threads = 0
        self._silent_seconds = self._deserted_seconds = 0.0

    @property
    def workers(self) -> int:
        self._count_threads()
        return max(1, self._threads)

    def _start(self, payload: Task | bytes, call: Call) -> Future[Any]:
        too_short = [cut.seconds for cut in self._cut_off.get(call.seed, [])]
        expected = max([2 * max(too_short, default=0.0), *self._durations])
        if self._client.status != "running":
            return _failed(ConnectionError("its connection is closed"))
        try:
            remote = self._client.submit(attend, payload, call, self._timeout, expected, pure=False)
        except Exception as error:  # noqa: BLE001 - raised after the results that have arrived
            return _failed(error)
        return self._in_background(_fetch(remote))

    def _wait(self) -> set[Future[Any]]:
        while not (done := wait(self._pending, _POLL_SECONDS, FIRST_COMPLETED).done):
            if trouble := self._trouble():
                if done := set(filter(Future.done, self._pending)):
                    break
                raise _stopped(trouble)
            self._mind_absence()
        self._deserted_seconds = 0.0
        return done

    def _outcome(self, future: Future[Any], call: Call) -> Outcome | None:
        try:
            answer = future.result()
        except Exception as error:
            if killed_worker(error):
                raise
            raise _stopped(self._explained(error)) from error
        if not isinstance(answer, CutOff):
            self._cut_off.pop(call.seed, None)
            self._durations.append(answer.seconds)
            return answer
        cuts = self._cut_off.setdefault(call.seed, [])
        cuts.append(answer)
        shares = [cut.share for cut in cuts if cut.fresh]
        if len(shares) >= _FRESH_TRIES or max(shares, default=0.0) > _MOST_OF_A_LIFE:
            raise _stopped(
                "An evaluation takes longer than the wall time allows: a new worker had to end it "
                f"after {answer.seconds:.0f} s. Give a longer walltime (a worker's --lifetime), "
                "or a shorter timeout, at which such a design fails."
            )
        return None

    def _death(self, error: Exception) -> Outcome:
        if self._jobs is None:
            return super()._death(error)
        # The model has a process of its own, so it is the queue that ends these workers.
        raise _stopped(
            "One job after another was ended during the same evaluation. They may lack memory, "
            f"or reach their wall time before their workers retire. {self._jobs.advice}"
        )

    def _explained(self, error: Exception) -> str:
        if self._client.status != "running":
            return self._loss("its connection is closed")
        if isinstance(error, CancelledError):
            return self._loss(f"it dropped the calls ({getattr(error, 'reason', 'cancelled')})")
        return f"The cluster could not make a call. {type(error).__name__}: {error}."

    def _loss(self, cause: str) -> str:
        return f"The Dask scheduler at {self._address} was lost: {cause}."

    def _trouble(self) -> str:
        """Why waiting is of no use, if it is not. Polls are counted, as this process may sleep."""
        if self._client.status != "running":
            return self._loss("its connection is closed")
        self._silent_seconds += _POLL_SECONDS
        self._count_threads()
        if self._silent_seconds > _SILENCE_SECONDS:
            return self._loss(f"it has not answered for {_SILENCE_SECONDS:g} s")
        return self._jobs.failure if self._jobs else ""

    def _mind_absence(self) -> None:
        before = self._deserted_seconds
        self._deserted_seconds = 0.0 if self._threads else before + _POLL_SECONDS
        if before < _NO_WORKER_SECONDS <= self._deserted_seconds:
            advice = self._jobs.advice if self._jobs else "Start some, or see why they have ended."
            warnings.warn(
                f"The Dask scheduler at {self._address} has had no worker for a minute, as of "
                # Python shows the same text only once.
                f"{time.strftime('%Y-%m-%d %H:%M:%S')}. The run waits for one. {advice}",
                stacklevel=2,
            )

    def _count_threads(self) -> None:
        due = time.monotonic() - self._census_time >= _POLL_SECONDS
        if self._census is None and due and self._client.status == "running":
            self._census = self._in_background(_threads_of(self._client))
            wait([self._census], 2 * _POLL_SECONDS)
            self._census_time = time.monotonic()
        if self._census is not None and self._census.done():
            with suppress(Exception):  # no answer, which counts as silence
                self._threads, self._silent_seconds = self._census.result(), 0.0
            self._census = None

    def _in_background(self, work: Coroutine[Any, Any, Any]) -> Future[Any]:
        try:
            return asyncio.run_coroutine_threadsafe(work, self._client.loop.asyncio_loop)
        except RuntimeError as error:  # the client has closed, and its loop with it
            work.close()
            return _failed(error)


async def _fetch(remote: Any) -> Any:
    """Bring a result here at once, so that its worker may go while the algorithm is busy."""
    try:
        return await remote
    finally:
        remote.release()


async def _threads_of(client: Any) -> int:
    return sum((await client.scheduler.ncores()).values())


def _failed(error: Exception) -> Future[Any]:
    future: Future[Any] = Future()
    future.set_exception(error)
    return future


def _stopped(cause: str) -> EvaluationError:
    return EvaluationError(
        f"{cause}\nEvery finished result is in the journal, if the run has one, and the same "
        "command resumes it."
    )

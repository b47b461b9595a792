"""A call as a Dask worker makes it, with an eye on the end of its `--lifetime`."""

import asyncio
import math
import os
import time
from collections import deque
from concurrent.futures import wait
from platform import node
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import psutil
from distributed import Reschedule, Status, get_worker
from distributed.threadpoolexecutor import ThreadPoolExecutor

from ..on_executor import evaluate
from ..task import Call, Outcome, Task

RECENT_CALLS = 20  # whose longest is expected of the next
_HEADROOM = 1.2
_HANDOVER_SECONDS = 30.0  # for results to leave a worker before it closes
_STARTUP_SECONDS = 60.0
_SIGNAL_SECONDS = 2.0

_durations: WeakKeyDictionary[Any, deque[float]] = WeakKeyDictionary()


class CutOff(NamedTuple):
    """A call that was ended with its worker's time."""

    seconds: float
    share: float  # of the worker's life
    fresh: bool  # whether it was the first call of a worker that had just started


def attend(
    payload: Task | bytes, call: Call, timeout: float | None, expected: float
) -> Outcome | CutOff:
    """Make a call that may take `expected` seconds, or leave it to a worker with more time."""
    worker = get_worker()
    # A worker keeps no starting time, so its age is known only if it has a process to itself.
    if worker.lifetime and call.process != (node(), os.getpid()):
        outcome = _within_lifetime(worker, payload, call, timeout or math.inf, expected)
    else:
        outcome = evaluate(payload, call, timeout)
    if isinstance(outcome, Outcome) and outcome.failure:
        # A queue that ends a job may reach the solver first. Then this must not get out.
        time.sleep(min(outcome.seconds, _SIGNAL_SECONDS))
    return outcome


def _within_lifetime(
    worker: Any, payload: Task | bytes, call: Call, timeout: float, expected: float
) -> Outcome | CutOff:
    durations = _durations.setdefault(worker, deque(maxlen=RECENT_CALLS))
    age = time.time() - psutil.Process().create_time()
    left = max(0.0, worker.lifetime - min(_HANDOVER_SECONDS, worker.lifetime / 10) - age)
    fresh = not durations and age < max(_STARTUP_SECONDS, worker.lifetime / 20)
    if not fresh and left <= _HEADROOM * max([expected, *durations]):
        worker.loop.add_callback(_retire, worker)
        raise Reschedule
    # The child's own timeout leaves out its start, so the time is kept here.
    helper = ThreadPoolExecutor(1)  # Dask's, whose threads do not keep a closed worker alive
    running = helper.submit(evaluate, payload, call, min(timeout, left + 1))
    helper.shutdown(wait=False)
    if wait([running], left).done:
        durations.append(running.result().seconds)
        return running.result()
    durations.append(left)
    worker.loop.add_callback(_retire, worker)
    return CutOff(left, left / worker.lifetime, fresh)


async def _retire(worker: Any) -> None:
    """Dask's own retirement drops running calls, and results that no other worker can take."""
    worker.memory_manager.memory_pause_fraction = False  # or it would lift the pause
    if worker.status == Status.running:
        worker.status = Status.paused
    while worker.state.executing_count:
        await asyncio.sleep(0.05)
    deadline = time.monotonic() + _HANDOVER_SECONDS
    while worker.data and time.monotonic() < deadline:
        await asyncio.sleep(0.05)
    await worker.close_gracefully(reason="too little time for another call")

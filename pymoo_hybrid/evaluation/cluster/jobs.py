"""Keeping a number of jobs in a queue."""

import asyncio
import re
import time
import warnings
from contextlib import suppress
from itertools import count
from typing import Any

from distributed import SchedulerPlugin

from ..errors import EvaluationError

_COMMAND_SECONDS = 120.0
_PARTING_SECONDS = 5.0
_RETRY_SECONDS = 30.0
_REFUSALS_TO_STOP = 5


class Jobs(SchedulerPlugin):
    """Submits a job for each whose worker has left. It lives in the scheduler's event loop.

    Dask's `scale` replaces no job. Its `adapt` gives idle workers up, which then queue again,
    and both only log a refused submission.

    Attributes
    ----------
    failure : str
        Why no worker will ever come, once that is so.
    """

    def __init__(self, cluster: Any, wanted: int) -> None:
        self.failure = ""
        self._cluster, self._wanted = cluster, wanted
        self._logs = cluster.new_spec["options"].get("log_directory")
        self._names = (f"job{number}" for number in count(1))
        self._jobs: dict[str, Any] = {}
        self._job_at: dict[str, str] = {}  # by its worker's address
        self._spent: set[str] = set()
        self._changed, self._submitting = asyncio.Event(), asyncio.Lock()
        self._keeper: asyncio.Task[None] | None = None
        self._closed = False

    @property
    def advice(self) -> str:
        """Where to look when jobs give no workers."""
        ids = ", ".join(str(job.job_id) for job in list(self._jobs.values()))
        return f"See the queue for the jobs ({ids}), and their logs in {self._logs or 'its place'}."

    async def submit(self) -> None:
        """Submit the first jobs, and replace them from then on."""
        self._cluster.scheduler.add_plugin(self)
        await self._fill()
        self._keeper = asyncio.create_task(self._keep())

    async def cancel(self) -> None:
        """Cancel every job, even one whose submission is under way."""
        self._closed = True
        self._changed.set()
        async with self._submitting:
            await asyncio.gather(*map(self._cancel, list(self._jobs)))
        if self._keeper is not None:
            self._keeper.cancel()
        # A scheduler that closes on connected workers logs a traceback for each.
        deadline = time.monotonic() + _PARTING_SECONDS
        streams = self._cluster.scheduler._comms.values()  # which outlast a retired worker's entry
        while "register-worker" in streams and time.monotonic() < deadline:
            await asyncio.sleep(0.05)

    def add_worker(self, scheduler: Any, worker: str) -> None:
        self._job_at[worker] = scheduler.workers[worker].name

    def remove_worker(self, scheduler: Any, worker: str, **details: Any) -> None:
        self._spent.add(self._job_at.pop(worker, ""))
        self._changed.set()

    async def _keep(self) -> None:
        refusals = 0
        while not self._closed:
            await self._changed.wait()
            self._changed.clear()
            try:
                await self._fill()
                refusals, self.failure = 0, ""
            except EvaluationError as error:
                refusals += 1
                if refusals >= _REFUSALS_TO_STOP and not self._jobs:
                    self.failure = f"No job is left. {error}"
                if refusals == 1:
                    warnings.warn(f"{error}\nIt will be tried again.", stacklevel=1)
                await asyncio.sleep(_RETRY_SECONDS)
                self._changed.set()

    async def _fill(self) -> None:
        async with self._submitting:
            for name in self._spent.intersection(self._jobs):
                await self._cancel(name)
            while len(self._jobs) < self._wanted and not self._closed:
                await self._submit(next(self._names))

    async def _submit(self, name: str) -> None:
        scheduler, spec = self._cluster.scheduler, self._cluster.new_spec
        address = scheduler.contact_address or scheduler.address
        try:
            job = spec["cls"](address, name=name, **spec["options"])
            if self._logs and " " in self._logs:  # dask-jobqueue does not quote it
                job.job_header = re.sub(f"{re.escape(self._logs)}.*", r'"\g<0>"', job.job_header)
            await asyncio.wait_for(job.start(), _COMMAND_SECONDS)
        except Exception as error:
            cause = str(error).strip() or f"There was no answer in {_COMMAND_SECONDS:g} s."
            raise EvaluationError(f"The queue did not take a job. {cause}") from error
        self._jobs[name] = job

    async def _cancel(self, name: str) -> None:
        with suppress(OSError):  # it is gone, or ends when it finds no scheduler
            await asyncio.wait_for(self._jobs.pop(name).close(), _COMMAND_SECONDS)
        self._spent.discard(name)

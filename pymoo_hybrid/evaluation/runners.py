"""Where evaluations run: here, in our own processes, or on the user's executor."""

from concurrent.futures import Executor
from numbers import Integral
from typing import Any, Protocol

from ..core.checks import check_count
from .on_executor import OnExecutor
from .processes import Processes
from .queues import Queue, Results
from .task import Task

__all__ = ["Queue", "Results", "Runner", "runner_for"]


class Runner(Protocol):
    @property
    def workers(self) -> int:
        """How many calls can run at once right now, and at least 1."""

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
    if hasattr(executor, "get_executor"):  # a Dask client, so Dask is installed
        from .cluster.runner import OnDask

        return OnDask(executor, timeout)
    if isinstance(executor, Executor):
        return OnExecutor(executor, timeout)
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

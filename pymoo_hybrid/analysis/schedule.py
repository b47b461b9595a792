"""Make a comparison's runs, in turn or side by side."""

from collections import deque
from collections.abc import Generator, Mapping
from contextlib import closing
from dataclasses import dataclass

from ..evaluation.processes import Loss, Processes
from .runs import Job, Key, Run, execute


def execute_all(jobs: Mapping[Key, Job], processes: int) -> Generator[tuple[Key, Run], None, None]:
    """Yield each run as it ends. Closing the generator ends those under way."""
    if processes == 1:
        yield from ((key, execute(job)) for key, job in jobs.items())
        return
    keys = list(jobs)
    with closing(Processes(processes, timeout=None)) as pool:
        for number, run in pool.run(_Jobs(jobs), deque(enumerate(keys))):
            yield keys[number], run


@dataclass
class _Jobs:
    """The runs as work for the process pool."""

    jobs: Mapping[Key, Job]

    def can_reuse(self, earlier: "_Jobs") -> bool:
        """Each run has a new process, so that no run's global state reaches another."""
        return False

    def answer(self, item: Key) -> Run:
        return execute(self.jobs[item])

    def lost(self, item: Key, loss: Loss) -> Run:
        code = loss.exit_code
        cause = f"was killed by signal {-code}" if code < 0 else f"ended with exit code {code}"
        return Run.lost(self.jobs[item], f"The worker process {cause}.")

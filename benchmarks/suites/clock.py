"""Workers on a simulated clock, so that hours of waiting take seconds to measure."""

import heapq
import time
from collections.abc import Callable

from pymoo_hybrid.evaluation.runners import Queue, Results
from pymoo_hybrid.evaluation.task import Call, Task


class SimulatedWorkers:
    """Each call takes a drawn duration. The search's own processor time passes on the clock too."""

    def __init__(self, workers: int, duration: Callable[[], float]) -> None:
        self.workers, self.now, self._duration = workers, 0.0, duration
        self._running: list[tuple[float, int, Call]] = []
        self._resumed = time.process_time()

    def run(self, task: Task, queue: Queue) -> Results:
        while queue or self._running:
            self.now += time.process_time() - self._resumed
            while queue and len(self._running) < self.workers:
                heapq.heappush(self._running, (self.now + self._duration(), *queue.popleft()))
            end, number, call = heapq.heappop(self._running)
            self.now = max(self.now, end)
            outcome = task.answer(call)
            self._resumed = time.process_time()
            yield number, outcome

    def close(self) -> None:
        self._running.clear()

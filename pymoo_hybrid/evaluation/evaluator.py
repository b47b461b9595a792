"""The evaluator that records every result, and replays what it has recorded."""

import os
import warnings
from collections import Counter, deque
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, Self

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.evaluator import Evaluator
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from ..core.checks import check_count, check_range
from ..tables.wording import counted
from .errors import EvaluationError
from .journal import all_finite
from .randomness import entropy
from .runners import Queue, Runner, runner_for
from .task import Call, Outcome, Task
from .writer import Writer, key_of

_FAILURES_TO_STOP = 10


class DurableEvaluator(Evaluator):
    """A pymoo evaluator for models that are slow, crash or hang, and for runs that get killed.

    To resume, run the same script again. With the same seed the algorithm asks for the same
    designs, and those in the journal are answered from it.

    Parameters
    ----------
    journal : path, default None
        The file in which each result is recorded as it arrives.
    executor : int, concurrent.futures.Executor or Dask client, default None
        Where the model runs: in that many processes, or on that executor. By default, here.
    retries : int, default 0
        How often an exception, a timeout or a worker's death is followed by another attempt.
        After that the design has failed: its objectives and constraints are infinite.
    timeout : float, default None
        The seconds after which an attempt is ended, with every process that it started.

    Attributes
    ----------
    n_eval : int
        The run's evaluations, replayed ones included. Our algorithms set it to 0 as they start,
        which restarts the other counts too.
    n_replayed, n_failed : int
        Those that came from the journal, and those that failed.
    on_result : callable or None
        A function to call after each result, to show progress.
    """

    def __init__(
        self,
        *,
        journal: str | os.PathLike[str] | None = None,
        executor: Any = None,
        retries: int = 0,
        timeout: float | None = None,
    ) -> None:
        self._n_eval = 0
        super().__init__(evaluate_values_of=["F", "G", "H"])
        check_count("retries", retries, 0)
        if timeout is not None:
            check_range("timeout", timeout, 1e-3, np.inf)
        self.journal = None if journal is None else Path(journal).expanduser().resolve()
        self.executor, self.retries, self.timeout = executor, retries, timeout
        self.n_replayed = self.n_failed = 0
        self.on_result: Callable[[], object] | None = None
        self._runner: Runner = runner_for(executor, timeout)
        self._writer: Writer | None = None
        self._first_failures: dict[bytes, str] | None = {}  # None once the model has worked
        self._told_of_generator = False

    @property
    def n_eval(self) -> int:
        return self._n_eval

    @n_eval.setter
    def n_eval(self, count: int) -> None:
        if count == 0 < self._n_eval:  # another run begins, and all counts are that run's
            self.n_replayed = self.n_failed = 0
            self._first_failures = {}
        self._n_eval = count

    def close(self) -> None:
        """End the workers and let the journal go. The end of a pymoo run does this by itself."""
        self._runner.close()
        if self._writer is not None:
            self._writer.close()

    def budgets(self, algorithm: Algorithm, budget: int) -> list[int]:
        """The budgets that the journal has seen this method and seed plan for, and this one."""
        writer = self._open(algorithm.problem)
        if writer is None:
            return [budget]
        writer.busy = False
        return writer.budgets(f"{type(algorithm).__name__} {algorithm.seed}", budget)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _eval(
        self, problem: Problem, pop: Population, evaluate_values_of: list[str], **kwargs: Any
    ) -> None:
        self._follow(algorithm := kwargs.get("algorithm"))
        task = Task(problem, kwargs if problem.requires_kwargs else {})
        try:
            writer = self._open(problem)
            seed = entropy(getattr(algorithm, "seed", None))
            self._evaluate(task, pop, list(evaluate_values_of), seed, writer)
        except BaseException:
            self.close()
            raise
        finally:
            if self._writer is not None:
                self._writer.busy = False

    def _open(self, problem: Problem) -> Writer | None:
        if self.journal is None:
            return None
        writer = self._writer
        if writer is None or writer.closed or writer.problem is not problem:
            writer = self._writer = Writer(self.journal, problem)
        writer.busy = True
        return writer

    def _evaluate(
        self, task: Task, pop: Population, names: list[str], seed: bytes, writer: Writer | None
    ) -> None:
        X = pop.get("X")
        designs = [writer.encode(x) if writer else str(self.n_eval + i) for i, x in enumerate(X)]
        keys = [key_of(design, names) for design in designs]
        # A design that comes twice gets one result, just as it would on replay.
        askers: dict[bytes, list[int]] = {}
        for row, key in enumerate(keys):
            askers.setdefault(key, []).append(row)

        def deliver(key: bytes, outcome: Outcome) -> None:
            for row in askers[key]:
                self._enter(task.problem, names, pop[row], outcome)
            if not outcome.failure:
                self._first_failures = None
            elif self._first_failures is not None:
                self._first_failures[key] = outcome.failure

        def numbered_call(row: int) -> tuple[int, Call]:
            own_seed = seed + f"{self.n_eval + row} {attempts[row]}".encode()
            return row, task.call(X[row : row + 1], names, own_seed)

        queue: Queue = deque()
        attempts = Counter[int]()
        if writer is not None:
            writer.expect(list(askers))
        for key, (row, *_) in askers.items():
            if writer is not None and (known := writer.find(key)) is not None:
                self.n_replayed += len(askers[key])
                deliver(key, known)
            else:
                queue.append(numbered_call(row))

        for row, outcome in self._runner.run(task, queue):
            attempts[row] += 1
            if outcome.failure and attempts[row] <= self.retries:
                queue.appendleft(numbered_call(row))
                continue
            if writer is not None:
                number = self.n_eval + row + 1
                writer.append(keys[row], number, designs[row], outcome, attempts[row])
            deliver(keys[row], outcome)
            if outcome.drew_from_copy:
                self._tell_of_generator()
            self._stop_if_all_failed(_FAILURES_TO_STOP)

    def _enter(
        self, problem: Problem, names: list[str], individual: Individual, outcome: Outcome
    ) -> None:
        outputs = outcome.outputs
        individual.set_by_dict(**outputs)
        if outcome.failure or not all_finite(outputs):
            # pymoo's own algorithms would take NaN for the best.
            self.n_failed += 1
            counts = {"F": problem.n_obj, "G": problem.n_ieq_constr, "H": problem.n_eq_constr}
            individual.set_by_dict(**{name: np.full(n, np.inf) for name, n in counts.items()})
            individual.set_by_dict(CV=np.array([np.inf]), failure=outcome.failure)
        individual.evaluated.update(names, outputs)
        if self.on_result is not None:
            self.on_result()

    def _tell_of_generator(self) -> None:
        if not self._told_of_generator:
            self._told_of_generator = True
            warnings.warn(
                "The model draws from a random generator that it keeps. Each worker has a copy of "
                "that, so calls repeat each other's random numbers. Draw from np.random, which is "
                "seeded for each call, or make a generator inside the call.",
                stacklevel=2,
            )

    def _stop_if_all_failed(self, at_least: int) -> None:
        failures = self._first_failures
        if failures is None or len(failures) < at_least:
            return
        if self._writer is not None and not self._writer.closed:
            self._writer.retract(list(failures))  # the fault is the model's, not the designs'
        self._first_failures = {}
        raise EvaluationError(
            f"The first {counted(len(failures), 'evaluation')} "
            f"{'failed' if len(failures) == 1 else 'all failed'}. The first error was:\n"
            f"{next(iter(failures.values()))}"
        )

    def _follow(self, algorithm: Algorithm | None) -> None:
        """pymoo does not tell an evaluator that a run has ended, so listen to the algorithm."""
        if algorithm is None or "finalize" in vars(algorithm):
            return
        algorithm.finalize = partial(_finalize, algorithm)
        if self.journal is not None and algorithm.seed is None:
            warnings.warn(
                "This run has no seed, so it cannot be resumed. Its results are still recorded.",
                stacklevel=2,
            )

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        # `minimize` copies an algorithm with its evaluator. The executor is shared.
        twin = type(self).__new__(type(self))
        twin.__setstate__(self.__getstate__() | {"executor": self.executor})
        twin.on_result = self.on_result
        return twin

    def __getstate__(self) -> dict[str, Any]:
        """A borrowed executor cannot be pickled: the copy evaluates in its own process."""
        executor = self.executor if isinstance(self.executor, int) else None
        live = {"executor": executor, "on_result": None, "_runner": None, "_writer": None}
        return vars(self) | live

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update({"_told_of_generator": False, "_n_eval": state.get("n_eval")} | state)
        self._runner = runner_for(self.executor, self.timeout)
        if self._first_failures is not None:
            self._first_failures = dict(self._first_failures)


def _finalize(algorithm: Algorithm) -> Any:
    answer, evaluator = type(algorithm).finalize(algorithm), algorithm.evaluator
    if isinstance(evaluator, DurableEvaluator):
        with evaluator:
            evaluator._stop_if_all_failed(1)
    return answer

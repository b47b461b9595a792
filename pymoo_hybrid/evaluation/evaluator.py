"""The evaluator that records every result, and replays what it has recorded."""

import copy
import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, Self

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.evaluator import Evaluator
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from ..core import HybridAlgorithm
from ..core.checks import check_count, check_range
from ..core.warm_start import Recollection
from .account import method_and_seed
from .runners import Runner, runner_for
from .sitting import Policy, Sitting
from .tally import Tally
from .writer import VALUES


class DurableEvaluator(Evaluator):
    """A pymoo evaluator for models that are slow, crash or hang, and for runs that get killed.

    To resume, run the same script again. With the same seed the algorithm asks for the same
    designs, and those in the journal are answered from it. If it asks for others, as after an
    upgrade, it goes on from the journal's results and pays only for the rest of its budget.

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
    patience : float, default 0
        The seconds to wait for a model that has stopped working, before the run stops.
    retry_failed : bool, default False
        Whether to begin by repeating the failures that the journal holds.
    asynchronous : bool, default False
        Whether a free worker gets a new design at once, and not in the next round. `AutoHybrid`,
        `H3` and `MOHO` can do that, under `minimize`. Such a run is not repeatable.

    Attributes
    ----------
    n_eval : int
        The run's evaluations, replayed ones included. Our algorithms set it to 0 as they start,
        which restarts the other counts too.
    tally : Tally
        More counts, and the latest result.
    run : str or None
        The name under which the journal keeps the run's budget. By default it is made from the
        algorithm, its seed and the designs that it was given.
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
        patience: float = 0.0,
        retry_failed: bool = False,
        asynchronous: bool = False,
    ) -> None:
        self.tally = Tally()
        super().__init__(evaluate_values_of=list(VALUES))
        check_count("retries", retries, 0)
        check_range("patience", patience, 0, np.inf)
        if timeout is not None:
            check_range("timeout", timeout, 1e-3, np.inf)
        self.journal = None if journal is None else Path(journal).expanduser().resolve()
        self.executor, self.retries, self.timeout = executor, retries, timeout
        self.patience, self.retry_failed, self.asynchronous = patience, retry_failed, asynchronous
        self.run: str | None = None
        self.on_result: Callable[[], object] | None = None
        self._runner: Runner = runner_for(executor, timeout)
        self._sitting: Sitting | None = None

    @property
    def n_eval(self) -> int:
        return self.tally.n_eval

    @n_eval.setter
    def n_eval(self, count: int) -> None:
        if count == 0 < self.tally.n_eval:  # another run begins, and all counts are that run's
            self.close()
            self.tally = Tally()
        self.tally.n_eval = count

    @property
    def n_replayed(self) -> int:
        """The evaluations that came from the journal."""
        return self.tally.n_replayed

    @n_replayed.setter
    def n_replayed(self, count: int) -> None:
        self.tally.n_replayed = count

    @property
    def n_failed(self) -> int:
        """The evaluations that failed."""
        return self.tally.n_failed

    @n_failed.setter
    def n_failed(self, count: int) -> None:
        self.tally.n_failed = count

    @property
    def n_workers(self) -> int:
        """How many calls can run at once."""
        return self._runner.workers

    @property
    def n_running(self) -> int:
        """The calls that are under way, or wait for a worker."""
        return 0 if self._sitting is None else self._sitting.n_running

    def close(self) -> None:
        """End the workers and let the journal go. The end of a pymoo run does this by itself."""
        sitting, self._sitting = self._sitting, None
        self._runner.close()
        if sitting is not None:
            sitting.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def budgets(self, algorithm: Algorithm, budget: int) -> list[int]:
        """The budgets that the journal has seen this method and seed plan for, and this one."""
        with self._sit(algorithm.problem, algorithm) as sitting:
            writer = sitting.writer
            return writer.budgets(method_and_seed(algorithm), budget) if writer else [budget]

    def recall(self, algorithm: Algorithm, asked: Population | None) -> Recollection | None:
        """The results from which our algorithm should begin anew, if it should.

        Parameters
        ----------
        algorithm : HybridAlgorithm
        asked : Population or None
            The designs that it is about to evaluate. None if its run cannot be replayed.
        """
        with self._sit(algorithm.problem, algorithm) as sitting:
            return sitting.recall(asked, self.evaluate_values_of)

    def take_up(
        self, problem: Problem, algorithm: Algorithm | None = None, first_rows: Sequence[int] = ()
    ) -> None:
        """Open the journal before a run whose problem may have been edited, and count its past.

        `first_rows` are those with which the run began, if a migrated journal may not know it.
        """
        with self._sit(problem, algorithm) as sitting:
            sitting.take_up(first_rows)

    def finish(self) -> None:
        """Raise if the last failures are an outage. The end of a pymoo run does this by itself."""
        if self._sitting is not None and self.tally.health.streak.is_suspect(ending=True):
            with self._sit(self._sitting.problem, None) as sitting:
                sitting.check_last_failures()

    def submit(self, algorithm: Algorithm, designs: Population, names: list[str]) -> None:
        """Have designs evaluated for some outputs, without waiting. `collect` returns them."""
        with self._sit(algorithm.problem, algorithm) as sitting:
            sitting.submit(designs, names, {"algorithm": algorithm})

    def collect(self, algorithm: Algorithm) -> Individual:
        """Wait for the next of the submitted designs, and count it."""
        with self._sit(algorithm.problem, algorithm) as sitting:
            individual = sitting.collect()
        self.n_eval += 1
        if self.callback:
            self.callback(Population.create(individual))
        return individual

    def _eval(
        self, problem: Problem, pop: Population, evaluate_values_of: list[str], **kwargs: Any
    ) -> None:
        with self._sit(problem, kwargs.get("algorithm")) as sitting:
            if self.asynchronous and sitting.algorithm is not None:
                self.tally.warn_once(
                    f"This run of {type(sitting.algorithm).__name__} goes in rounds. Only "
                    "AutoHybrid, H3 and MOHO run asynchronously, in their default forms and not "
                    "through ask and tell."
                )
            sitting.evaluate(pop, list(evaluate_values_of), kwargs)

    @contextmanager
    def _sit(self, problem: Problem, algorithm: Algorithm | None) -> Iterator[Sitting]:
        """The open sitting or a new one. An error ends it."""
        self._follow(algorithm)
        try:
            if self._sitting is not None and not self._sitting.serves(problem, algorithm):
                algorithm = algorithm or self._sitting.algorithm
                self._sitting.close()
                self._sitting = None
            if self._sitting is None:
                policy = Policy(self.retries, self.patience, self.retry_failed, self.run)
                parts = self._runner, self.tally, policy, self._announce
                self._sitting = Sitting(problem, algorithm, self.journal, *parts)
                self._sitting.repeat_failures()
            with self._sitting.busy():
                yield self._sitting
        except BaseException:
            self.close()
            raise

    def _announce(self) -> None:
        if self.on_result is not None:
            self.on_result()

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
        live = {"executor": executor, "on_result": None, "_runner": None, "_sitting": None}
        return vars(self) | live | {"tally": copy.deepcopy(self.tally)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Version 0.1.0 had fewer options, and kept its counts among them.
        counts = {n: state.pop(n) for n in ("n_eval", "n_replayed", "n_failed") if n in state}
        self.__dict__.update(vars(DurableEvaluator()) | {"tally": Tally(**counts)} | state)
        self._runner = runner_for(self.executor, self.timeout)


def _finalize(algorithm: Algorithm) -> Any:
    answer, evaluator = type(algorithm).finalize(algorithm), algorithm.evaluator
    if isinstance(evaluator, DurableEvaluator):
        with evaluator:
            evaluator.finish()
            if isinstance(algorithm, HybridAlgorithm) and evaluator.tally.is_revised:
                algorithm._resume(evaluator.recall(algorithm, None))
    return answer

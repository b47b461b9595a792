"""An evaluator's work for one run, from the opening of its journal until that is let go."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from pymoo.core.algorithm import Algorithm
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from ..core import HybridAlgorithm
from ..core.warm_start import Recollection
from ..tables.wording import counted
from .account import Account, run_name
from .dispatch import Dispatcher, Job
from .randomness import entropy
from .records import SHARED, Record, Status, all_finite, fill
from .runners import Runner
from .tally import Tally
from .task import Outcome, Task
from .writer import VALUES, Writer, key_of

_COPIED_GENERATOR = (
    "The model draws from a random generator that it keeps. Each worker has a copy of that, so "
    "calls repeat each other's random numbers. Draw from np.random, which is seeded for each "
    "call, or make a generator inside the call."
)


class Policy(NamedTuple):
    """The evaluator's options."""

    retries: int
    patience: float
    retry_failed: bool
    run: str | None


class Sitting:
    """Answers designs from the journal if it can, and else has them evaluated."""

    def __init__(
        self,
        problem: Problem,
        algorithm: Algorithm | None,
        journal: Path | None,
        runner: Runner,
        tally: Tally,
        policy: Policy,
        announce: Callable[[], object],
    ) -> None:
        self.problem, self.algorithm = problem, algorithm
        self._runner, self._tally, self._policy, self._announce = runner, tally, policy, announce
        self._run = policy.run or (run_name(algorithm) if algorithm else "")
        self.writer = None if journal is None else Writer(journal, problem)
        self.account = Account(self.writer, self._run, algorithm) if self.writer else None
        self._dispatcher = self._new_dispatcher({})
        self._results: Iterator[tuple[Job, Outcome]] = iter(())
        self._ready: deque[Individual] = deque()
        self._stand_ins: deque[Record] = deque()
        streak = tally.health.streak
        if self.writer is not None and streak.proven is None:
            worked = (one.x for one in self.writer.records("failure = ''") if one.worked)
            streak.proven = next(worked, None)

    @property
    def n_running(self) -> int:
        return len(self._dispatcher) + len(self._ready)

    def serves(self, problem: Problem, algorithm: Algorithm | None) -> bool:
        is_open = self.writer is None or not self.writer.closed
        same_run = algorithm is None or algorithm is self.algorithm
        return is_open and problem is self.problem and same_run

    def close(self) -> None:
        if self.writer is not None:
            self.writer.close()

    @contextmanager
    def busy(self) -> Iterator[None]:
        """While it lasts, no other run in this process may take the journal over."""
        if self.writer is None:
            yield
            return
        self.writer.busy = True
        try:
            yield
        finally:
            self.writer.busy = False

    def evaluate(self, pop: Population, names: list[str], kwargs: dict[str, Any]) -> None:
        """Give each individual of a batch its result."""
        if self.algorithm is not None and not isinstance(self.algorithm, HybridAlgorithm):
            pop = self._substitute(pop, names)
        self.submit(pop, names, kwargs)
        self._tally.note_batch(len(self._dispatcher), self._runner.workers, self.algorithm)
        self._finish()

    def submit(self, pop: Population, names: list[str], kwargs: dict[str, Any]) -> None:
        if not len(self._dispatcher):
            self._dispatcher = self._new_dispatcher(kwargs)
            self._results = self._dispatcher.results()
        writer, first = self.writer, self._tally.n_eval + self.n_running
        seed = entropy(getattr(self.algorithm, "seed", None))
        # A design that comes twice gets one result, just as it would on replay.
        jobs: dict[bytes, tuple[int, str, Job]] = {}
        for position, (individual, x) in enumerate(zip(pop, pop.get("X"), strict=True), first):
            design = writer.encode(x) if writer else str(position)
            job = Job(x, names, seed + str(position).encode(), None)
            _, _, job = jobs.setdefault(key_of(design, names), (position, design, job))
            job.individuals.append(individual)
        if writer is not None:
            writer.expect(list(jobs))
        for key, (position, design, job) in jobs.items():
            if writer is not None and (record := writer.find(key)) is not None:
                self._replay(job, record, writer)
                continue
            job.place = writer.place(key, design, position + 1, self._run) if writer else None
            self._dispatcher.add(job)

    def collect(self) -> Individual:
        while not self._ready:
            self._receive(*next(self._results))
        return self._ready.popleft()

    def check_last_failures(self) -> None:
        self._results = self._dispatcher.results(ending=True)
        self._finish()

    def repeat_failures(self) -> None:
        """Those of the run's last outage and, if the user asks, all others."""
        writer, tally = self.writer, self._tally
        if writer is None or self.account is None:
            return
        owed = list(
            writer.records("status = ? AND run = ? AND run != ''", Status.OUTAGE, self._run)
        )
        if self._policy.retry_failed and not tally.has_retried:
            tally.has_retried = True
            owed += [one for one in writer.records() if one.usable and not one.worked]
        seed = entropy(getattr(self.algorithm, "seed", None))
        for record in owed:
            place = writer.place_of(record)
            if place.key == record.key or writer.payer(place.key) is None:
                job = Job(record.x, VALUES, seed + b"again %d" % record.number, place)
                job.attempts = job.earlier = record.attempts
                self._dispatcher.add(job)
        if len(self._dispatcher):
            self._results = self._dispatcher.results()
            with self.busy():
                self._finish()
            self.account.n_paid = self.account.count_paid()
            tally.is_revised = tally.n_eval > 0

    def recall(self, asked: Population | None, names: list[str]) -> Recollection | None:
        tally, account = self._tally, self.account
        if account is None:
            revised, tally.is_revised = tally.is_revised, False
            return Recollection(None, []) if revised else None
        if not tally.has_shared:
            tally.has_shared = True
            if asked is not None and (shared := account.usable(only_shared=True)):
                return Recollection([], [*map(account.individual, shared)])
            tally.is_revised |= asked is None
        if not (tally.is_revised or self._has_diverged(account, asked, names)):
            return None
        tally.is_revised, records = False, account.usable()
        if not records and not account.n_paid:
            return None
        own = [account.individual(one) for one in records if self._is_own(one)]
        others = [account.individual(one) for one in records if not self._is_own(one)]
        self._charge(account.count_paid())
        tally.n_failed = sum(one.CV[0] == float("inf") for one in own)
        for individual in own + others:
            self._show(individual)
        return Recollection(own, others)

    def take_up(self, *, nameless: bool) -> None:
        """Charge the run's results that no search can use. `nameless` adopts a migrated run."""
        if self.account is not None:
            if nameless:
                self.account.claim_nameless()
            if not isinstance(self.algorithm, HybridAlgorithm):  # ours are charged by `recall`
                self._charge(self.account.count_set_aside())

    def _is_own(self, record: Record) -> bool:
        return bool(self._run) and record.run == self._run

    def _charge(self, n_paid: int) -> None:
        """Count the earlier results that the run has not asked for."""
        unasked = max(n_paid - self._tally.n_eval, 0)
        self._tally.n_eval += unasked
        self._tally.n_replayed += unasked

    def _has_diverged(self, account: Account, asked: Any, names: list[str]) -> bool:
        if asked is None or self.writer is None or not account.may_diverge(self._tally.n_eval):
            return False
        keys = [key_of(self.writer.encode(x), names) for x in asked.get("X")]
        diverged = account.has_diverged(self._tally.n_eval, keys)
        if diverged and self._policy.run is None:  # whoever names the run reports on it
            self._tally.warn_once(
                f"The journal holds {counted(account.n_paid, 'result')} of this method and seed, "
                "but the run asks for other designs. It goes on from those results, and they "
                "count towards its budget. For a budget of its own, give it another seed."
            )
        return diverged

    def _substitute(self, pop: Population, names: list[str]) -> Population:
        """Hand pymoo's own algorithms unused results in place of their designs. Return the rest.

        Unlike ours they cannot begin anew, but they take in whatever a batch holds.
        """
        tally, account, writer = self._tally, self.account, self.writer
        if account is None or writer is None:
            return pop
        if not tally.has_shared:
            tally.has_shared = True
            self._stand_ins.extend(account.usable(only_shared=True))
        if not self._stand_ins and self._has_diverged(account, pop, names):
            unused = [r for r in account.usable() if self._is_own(r) and r.key not in writer.asked]
            self._stand_ins.extend(unused[tally.n_eval - account.n_paid :])
        count = min(len(pop), len(self._stand_ins))
        for individual in pop[:count]:
            record = self._stand_ins.popleft()
            individual.X = record.x
            self._replay(Job(record.x, names, b"", None, [individual]), record, writer)
            if record.run in SHARED:  # pymoo is about to count it
                tally.n_eval, tally.n_replayed = tally.n_eval - 1, tally.n_replayed - 1
        return pop[count:]

    def _new_dispatcher(self, kwargs: dict[str, Any]) -> Dispatcher:
        kwargs = kwargs or ({"algorithm": self.algorithm} if self.algorithm else {})
        task = Task(self.problem, kwargs if self.problem.requires_kwargs else {})
        parts, (retries, patience, *_) = (
            (self._runner, self.writer, self._tally.health),
            self._policy,
        )
        return Dispatcher(task, *parts, retries=retries, patience=patience)

    def _finish(self) -> None:
        """Wait for all jobs. Their individuals are filled in place, so none needs collecting."""
        self._ready.clear()
        for job, outcome in self._results:
            self._receive(job, outcome)
            self._ready.clear()

    def _replay(self, job: Job, record: Record, writer: Writer) -> None:
        health = self._tally.health
        self._tally.n_replayed += len(job.individuals)
        if record.key is not None:
            writer.asked.add(record.key)
        if health.streak.proven is None:  # a model that has never worked may be mended
            job.place = writer.place_of(record)._replace(key=record.key or b"")
            answered = not record.failure
            health.streak.note_failure(health.next_serial(), job, record.cause, answered=answered)
        self._deliver(job, record.outputs, record.failure)

    def _receive(self, job: Job, outcome: Outcome) -> None:
        self._tally.n_new += 1
        if outcome.drew_from_copy:
            self._tally.warn_once(_COPIED_GENERATOR)
        if job.is_repeat:
            self._tally.n_failed -= len(job.individuals)
            self._tally.is_revised |= bool(job.individuals)
        if not job.individuals:
            self._show(None)
        self._deliver(job, outcome.outputs, outcome.failure)

    def _deliver(self, job: Job, outputs: dict[str, Any], failure: str) -> None:
        for individual in job.individuals:
            fill(individual, self.problem, outputs, failure)
            individual.evaluated.update(job.names)
            self._tally.n_failed += bool(failure) or not all_finite(outputs)
            self._show(individual)
        if not job.is_repeat:
            self._ready.extend(job.individuals)

    def _show(self, individual: Individual | None) -> None:
        self._tally.latest = individual
        self._announce()

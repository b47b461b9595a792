"""What a journal holds of one run, and whether that run is still being replayed."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.individual import Individual
from pymoo.core.population import Population

from .digests import digest
from .migration import EARLIER, is_nameless
from .records import SHARED, Record, Status, fill
from .writer import Writer

# Every seed asks for the centre or the user's start. Two designs in common show the same seed.
_MATCHES_TO_CLAIM = 2


def method_and_seed(algorithm: Algorithm) -> str:
    return f"{type(algorithm).__name__} {algorithm.seed}"


def run_name(algorithm: Algorithm, *, by_start: bool = True) -> str:
    """Runs of one name share a budget. One without a seed has no name, and is never resumed."""
    if algorithm.seed is None:
        return ""
    name = method_and_seed(algorithm)
    if form := getattr(algorithm, "as_published", False):
        name += " amended" if form == "amended" else " as published"
    start = getattr(getattr(algorithm, "initialization", algorithm), "sampling", None)
    if by_start and start is not None and not callable(start):
        designs = start.get("X") if isinstance(start, Population | Individual) else start
        name += f" from {digest(designs)[:12]}"
    return name


class Account:
    """A run's earlier results.

    Attributes
    ----------
    n_paid : the evaluations that it had paid for when the journal was opened.
    """

    def __init__(self, writer: Writer, run: str, algorithm: Algorithm | None) -> None:
        self.run, self._writer = run, writer
        migrated = "SELECT run FROM evaluations WHERE run LIKE ? GROUP BY run ORDER BY count(*)"
        self._unclaimed = [name for (name,) in writer.query(migrated, f"{EARLIER} %")]
        self._payers: dict[bytes, str] = {}
        self.n_paid = self.count_paid()
        ending = f": {method_and_seed(algorithm)}" if algorithm else None
        self._claim([name for name in self._unclaimed if ending and name.endswith(ending)])

    def count_paid(self) -> int:
        if not self.run:
            return 0
        query = "SELECT count(*) FROM evaluations WHERE run = ? AND (key NOT NULL OR status = ?)"
        return self._writer.query(query, self.run, Status.UNJUDGED)[0][0]

    def count_set_aside(self) -> int:
        query = "SELECT count(*) FROM evaluations WHERE run = ? AND status IN (?, ?)"
        return self._writer.query(query, self.run, Status.OUTSIDE, Status.UNJUDGED)[0][0]

    def claim_by(self, rows: Sequence[int]) -> None:
        """Take a nameless run for this one, if its first designs are in these rows."""
        query = "SELECT run FROM evaluations WHERE id = ?"
        self._recognise(Counter(self._writer.query(query, row)[0][0] for row in set(rows)))

    def may_diverge(self, n_eval: int) -> bool:
        return self.n_paid > n_eval or (not self.n_paid and bool(self._unclaimed))

    def has_diverged(self, n_eval: int, designs: Sequence[bytes]) -> bool:
        """Whether a batch asks for new designs while earlier results of the run lie unused."""
        payers = [self._writer.payer(key) for key in designs]
        self._payers |= {key: run for key, run in zip(designs, payers, strict=True) if run}
        self._recognise(Counter(self._payers.values()))
        return None in payers and self.n_paid > n_eval + len(payers) - payers.count(None)

    def usable(self, *, only_shared: bool = False) -> list[Record]:
        """The results that a search may start from, in the order of their numbers."""
        where = (f"run IN ({', '.join('?' * len(SHARED))})", *SHARED) if only_shared else ()
        records = (record for record in self._writer.records(*where) if record.usable)
        return sorted(records, key=lambda record: record.number)

    def individual(self, record: Record) -> Individual:
        problem, x = self._writer.problem, record.x
        individual = Individual(X=x if isinstance(x, dict) else np.asarray(x))
        fill(individual, problem, record.outputs, record.failure)
        return individual

    def _recognise(self, matches: Counter[str]) -> None:
        nameless = filter(is_nameless, self._unclaimed)
        self._claim([name for name in nameless if matches[name] >= _MATCHES_TO_CLAIM])

    def _claim(self, names: list[Any]) -> None:
        if names and self.run and not self.n_paid:
            self._writer.query("UPDATE evaluations SET run = ? WHERE run = ?", self.run, names[-1])
            self.n_paid = self.count_paid()

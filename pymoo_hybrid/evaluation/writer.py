"""A run's hold on its journal."""

import hashlib
import sqlite3
import time
import weakref
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import Any, NamedTuple

from pymoo.core.problem import Problem

from .choices import Labels
from .encoding import encode_design, encode_outputs
from .lock import Lock
from .migration import migrate
from .ownership import Ownership
from .records import MODEL_OUTPUTS, Record, Status, read_records
from .storage import connect, explained
from .task import Outcome

VALUES = ["F", "G", "H"]
"""The outputs that a call asks for, unless it asks for derivatives too."""

# A result that took longer than this is worth waiting for the disk to confirm it. A quicker one
# is safe from any kill as soon as the operating system has it.
_SYNC_SECONDS = 0.1

_open: weakref.WeakValueDictionary[Path, "Writer"] = weakref.WeakValueDictionary()


def key_of(design: str, names: list[str]) -> bytes:
    """Identifies a call: a design, with the outputs that were asked for."""
    return hashlib.blake2b(f"{design}{sorted(names)}".encode(), digest_size=16).digest()


def blobs_of(outputs: dict[str, Any]) -> tuple[bytes, bytes | None]:
    """The columns `outputs` and `model_outputs`."""
    if not isinstance(given := outputs.get(MODEL_OUTPUTS), dict):
        return encode_outputs(outputs), None
    judged = {name: value for name, value in outputs.items() if name != MODEL_OUTPUTS}
    return encode_outputs(judged), encode_outputs(given)


def hold(path: Path, stack: ExitStack) -> sqlite3.Connection:
    """Open a journal, and keep other runs out of it until the stack is closed."""
    if (other := _open.get(path)) is not None and not other.busy:
        other._closer()  # what changed in its problem since is not its run's doing
    stack.callback(Lock(path).release)
    return stack.enter_context(closing(connect(path)))


class Place(NamedTuple):
    """Where a call's result goes. `row` is that of a record which it replaces."""

    key: bytes
    design: str
    number: int
    run: str
    row: int | None = None


class Writer:
    """Opens or creates a problem's journal, and keeps other runs out of it.

    Attributes
    ----------
    busy : whether a batch is under way. If not, the run may have been abandoned by an error in a
        callback, say, and so another run in this process may take the journal over.
    asked : the keys of the calls that the run has made since it was opened.
    """

    _closer: "weakref.finalize[..., Any]"

    def __init__(self, path: Path, problem: Problem) -> None:
        self.path, self.problem, self.busy, self._synced = path, problem, False, True
        self.labels = Labels(problem)
        self.asked: set[bytes] = set()
        self._has_paid = False
        with explained(path, "open"), ExitStack() as stack:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._connection = hold(path, stack)
            self._ownership = Ownership(self._connection, path, problem)
            migrate(self._connection)
            self._numbers = {n for (n,) in self.query("SELECT evaluation FROM evaluations")}
            self._highest = max(self._numbers, default=0)
            owed = "SELECT design, id, evaluation FROM evaluations WHERE status = ?"
            self._owed = {design: rest for design, *rest in self.query(owed, Status.OUTAGE)}
            self._closer = weakref.finalize(self, stack.pop_all().close)
        _open[path] = self

    @property
    def closed(self) -> bool:
        return not self._closer.alive

    def close(self) -> None:
        try:
            if self._has_paid and not self.closed:
                self._note_working_parts()
        finally:
            self._closer()

    def query(self, statement: str, *values: Any) -> list[Any]:
        with explained(self.path, "read" if statement.startswith("SELECT") else "write to"):
            return self._connection.execute(statement, values).fetchall()

    def records(self, where: str = "1", *values: Any) -> Iterator[Record]:
        """The records that meet a condition, with the problem's own options in their designs."""
        with explained(self.path, "read"):
            for record in read_records(self._connection, where, *values):
                yield record._replace(x=self.labels.restored(record.x))

    def encode(self, x: Any) -> str:
        """A design as the journal holds it."""
        return encode_design(self.labels.labelled(x))

    def expect(self, keys: list[bytes]) -> None:
        """Note a batch's calls. One that was made before is replayed, so check that it may be."""
        if not self.asked.isdisjoint(keys):
            self._ownership.warn_of_edits()
        self.asked.update(keys)

    def payer(self, key: bytes) -> str | None:
        """The run that paid for a call, or None if the journal lacks it."""
        rows = self.query("SELECT run FROM evaluations WHERE key = ?", key)
        return rows[0][0] if rows else None

    def find(self, key: bytes) -> Record | None:
        return None if self.payer(key) is None else next(self.records("key = ?", key))

    def place(self, key: bytes, design: str, position: int, run: str) -> Place:
        """A number of its own for a new call: its position in its run, unless that is taken."""
        if design in self._owed:
            row, number = self._owed.pop(design)
            return Place(key, design, number, run, row)
        number = self._highest + 1 if position in self._numbers else position
        self._numbers.add(number)
        self._highest = max(self._highest, number)
        return Place(key, design, number, run)

    def place_of(self, record: Record) -> Place:
        """For the repeat of a failed call."""
        self._owed.pop(design := self.encode(record.x), None)
        return Place(key_of(design, VALUES), design, record.number, record.run, record.row)

    def write(
        self, place: Place, outcome: Outcome, attempts: int, status: Status = Status.USABLE
    ) -> Place:
        """Record a result, and return its place with its row."""
        (key, design, number, run, row), (outputs, given) = place, blobs_of(outcome.outputs)
        facts = outputs, _text(outcome.failure), attempts, outcome.seconds, time.time()
        with explained(self.path, "write to"):
            if self._synced != (outcome.seconds > _SYNC_SECONDS):
                self._synced = not self._synced
                self._connection.execute(f"PRAGMA synchronous = {2 * self._synced}")
            cursor = self._connection.execute(
                "INSERT OR REPLACE INTO evaluations VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                (row, key, number, design, *facts, run, status, given),
            )
        if not self._has_paid:
            self._has_paid = True
            self._note_working_parts()
        return place._replace(row=cursor.lastrowid)

    def budgets(self, run: str, budget: int) -> list[int]:
        """The budgets that a run has had, with this one if it is the largest."""
        budgets = [one for (one,) in self.query("SELECT budget FROM budgets WHERE run = ?", run)]
        if budget > max(budgets, default=0):
            self.query("INSERT INTO budgets VALUES (?, ?)", run, budget)
            budgets.append(budget)
        return budgets

    def retract(self, keys: Sequence[bytes], status: Status = Status.USABLE) -> None:
        """Keep these records, but neither replay them nor charge them to a budget."""
        marks = ", ".join("?" * len(keys))
        query = f"UPDATE evaluations SET key = NULL, status = ? WHERE key IN ({marks})"
        self.query(query, status, *keys)

    def _note_working_parts(self) -> None:
        # It only spares a later run a refusal or a warning, and must not hide another error.
        with suppress(sqlite3.Error):
            self._ownership.note_working_parts()


def _text(message: str) -> str:
    """SQLite refuses the surrogates that stand for a solver's undecodable bytes."""
    return message.encode(errors="replace").decode()

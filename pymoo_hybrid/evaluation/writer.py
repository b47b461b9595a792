"""A run's hold on its journal."""

import hashlib
import sqlite3
import time
import weakref
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import Any

from pymoo.core.problem import Problem

from .choices import Labels
from .encoding import decode_outputs, encode_design, encode_outputs
from .lock import Lock
from .ownership import Ownership
from .storage import BUDGETS, connect, explained
from .task import Outcome

# A result that took longer than this is worth waiting for the disk to confirm it. A quicker one
# is safe from any kill as soon as the operating system has it.
_SYNC_SECONDS = 0.1

_open: weakref.WeakValueDictionary[Path, "Writer"] = weakref.WeakValueDictionary()


def key_of(design: str, names: list[str]) -> bytes:
    """Identifies a call: a design, with the outputs that were asked for."""
    return hashlib.blake2b(f"{design}{sorted(names)}".encode(), digest_size=16).digest()


class Writer:
    """Opens or creates a problem's journal, and keeps other runs out of it.

    Attributes
    ----------
    busy : whether a batch is under way. If not, the run may have been abandoned by an error in a
        callback, say, and so another run in this process may take the journal over.
    """

    _closer: "weakref.finalize[..., Any]"

    def __init__(self, path: Path, problem: Problem) -> None:
        self.path, self.problem, self.busy, self._synced = path, problem, False, True
        self._labels = Labels(problem)
        self._asked: set[bytes] = set()
        self._has_paid = False
        if (other := _open.get(path)) is not None and not other.busy:
            other._closer()  # what changed in its problem since is not its run's doing
        with explained(path, "open"), ExitStack() as stack:
            path.parent.mkdir(parents=True, exist_ok=True)
            stack.callback(Lock(path).release)
            self._connection = stack.enter_context(closing(connect(path)))
            self._ownership = Ownership(self._connection, path, problem)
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

    def encode(self, x: Any) -> str:
        """A design as the journal holds it."""
        return encode_design(self._labels.labelled(x))

    def expect(self, keys: list[bytes]) -> None:
        """Note a batch's calls. One that was made before is replayed, so check that it may be."""
        if not self._asked.isdisjoint(keys):
            self._ownership.warn_of_edits()
        self._asked.update(keys)

    def find(self, key: bytes) -> Outcome | None:
        query = "SELECT outputs, failure, seconds FROM evaluations WHERE key = ?"
        with explained(self.path, "read"):
            row = self._connection.execute(query, (key,)).fetchone()
        return None if row is None else Outcome(decode_outputs(row[0]), *row[1:])

    def append(self, key: bytes, number: int, design: str, outcome: Outcome, attempts: int) -> None:
        outputs, failure, seconds, _ = outcome
        row = key, number, design, encode_outputs(outputs), _text(failure), attempts, seconds
        with explained(self.path, "write to"):
            if self._synced != (seconds > _SYNC_SECONDS):
                self._synced = not self._synced
                self._connection.execute(f"PRAGMA synchronous = {2 * self._synced}")
            self._connection.execute(
                "INSERT OR IGNORE INTO evaluations VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)",
                (*row, time.time()),
            )
        if not self._has_paid:
            self._has_paid = True
            self._note_working_parts()

    def budgets(self, run: str, budget: int) -> list[int]:
        """The budgets that a run has had, with this one if it is the largest."""
        connection = self._connection
        with explained(self.path, "write to"):
            connection.execute(BUDGETS)
            rows = connection.execute("SELECT budget FROM budgets WHERE run = ?", (run,))
            budgets = [earlier for (earlier,) in rows]
            if budget > max(budgets, default=0):
                connection.execute("INSERT INTO budgets VALUES (?, ?)", (run, budget))
                budgets.append(budget)
        return budgets

    def retract(self, keys: list[bytes]) -> None:
        """Keep these records, but never replay them."""
        with explained(self.path, "write to"):
            query = "UPDATE evaluations SET key = NULL WHERE key = ?"
            self._connection.executemany(query, [(key,) for key in keys])

    def _note_working_parts(self) -> None:
        # It only spares a later run a refusal or a warning, and must not hide another error.
        with suppress(sqlite3.Error):
            self._ownership.note_working_parts()


def _text(message: str) -> str:
    """SQLite refuses the surrogates that stand for a solver's undecodable bytes."""
    return message.encode(errors="replace").decode()

"""Judging a journal's results anew, for a problem that has the same model."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Self

from pymoo.core.problem import Problem

from .encoding import encode_design, to_json
from .identity import describe
from .migration import migrate
from .records import Record, Status, read_records
from .storage import explained, read_description, transaction
from .writer import VALUES, blobs_of, hold, key_of


class Revision:
    """An existing journal, held so that no run can change it meanwhile.

    Attributes
    ----------
    description : that of its problem, or None if the file is empty.
    """

    def __init__(self, path: Path) -> None:
        self._path = path.resolve()
        with explained(path, "open"), ExitStack() as stack:
            self._connection = hold(self._path, stack)
            self.description = read_description(self._connection, path)
            self._stack = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._stack.close()

    def records(self) -> Iterator[Record]:
        with explained(self._path, "read"):
            yield from read_records(self._connection)

    def hand_over(self, problem: Problem, judge: Callable[[Record], Record] | None) -> None:
        """Make the journal that problem's, wholly or not at all. `judge` revises each record."""
        description: dict[str, Any] = describe(problem)
        with explained(self._path, "write to"), transaction(self._connection):
            migrate(self._connection)
            self._connection.execute("UPDATE problem SET description = ?", (to_json(description),))
            for record in read_records(self._connection) if judge else ():
                self._store(record, judge(record) if judge else record)

    def _store(self, old: Record, new: Record) -> None:
        design, key = encode_design(new.x), new.key
        if new.status is Status.UNJUDGED:
            key = None  # so that the design may be evaluated for the output that it lacks
        elif old.status is Status.UNJUDGED or (key and design != encode_design(old.x)):
            key = key_of(design, VALUES)
            if self._connection.execute(
                "SELECT 1 FROM evaluations WHERE key = ?", (key,)
            ).fetchone():
                key = key_of(design, [*VALUES, f"row {old.row}"])
        outputs, given = blobs_of(new.outputs)
        self._connection.execute(
            "UPDATE evaluations SET key = ?, design = ?, outputs = ?, model_outputs = ?, "
            "failure = ?, status = ? WHERE id = ?",
            (key, design, outputs, given, new.failure, new.status, old.row),
        )

"""Keeping a journal to the problem that it was begun for."""

import sqlite3
import time
import warnings
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
from pymoo.core.problem import Problem

from .encoding import decode_design, decode_outputs, to_json
from .identity import MODEL_OR_DATA, changes, describe, mismatch, parts_of, unchecked
from .storage import SCHEMA, JournalError, read_description, transaction

_LAST_DIGITS = 1e-9  # of an output's largest value, by which machines may differ
_CHECK_SECONDS = 2.0  # in case a constraint is not as cheap as it should be


class Ownership:
    """Enters a problem in a new journal, or raises a `JournalError` unless the journal is its."""

    def __init__(self, connection: sqlite3.Connection, path: Path, problem: Problem) -> None:
        self._connection, self._path, self._problem = connection, path, problem
        current, stored = describe(problem), read_description(connection, path)
        self._parts: dict[str, Any] = current["parts"]
        self._edited: set[str] = set()
        self._stored = stored or current
        if stored is None:
            with transaction(connection):
                for statement in SCHEMA:
                    connection.execute(statement)
                connection.execute("INSERT INTO problem VALUES (?)", (to_json(current),))
        elif mismatch(stored, current) == MODEL_OR_DATA and self._holds_no_result():
            # The model is being mended, so it may change.
            connection.execute("UPDATE evaluations SET key = NULL")
            self._store(current)
        else:
            self._check(stored, current)

    def note_working_parts(self) -> None:
        """Record what the run has changed in its problem: that is a log or a cache, not data."""
        working = set(self._stored["working"])
        if changed := self._changed() - working - self._edited:
            self._store(self._stored | {"working": sorted(working | changed)})

    def warn_of_edits(self) -> None:
        """Warn once of each part that was edited while the journal was open."""
        if edited := self._changed() - set(self._stored["working"]) - self._edited:
            self._edited |= edited
            self._warn(f"The problem's {', '.join(sorted(edited))} changed since")

    def _check(self, stored: dict[str, Any], current: dict[str, Any]) -> None:
        data, doubtful = changes(stored, current)
        if what := mismatch(stored, current):
            self._refuse(f"{what} ({', '.join(data)})" if data and what == MODEL_OR_DATA else what)
        if not self._cheap_outputs_agree():
            self._refuse("constraints")
        if doubtful:
            self._warn(f"The problem's {', '.join(doubtful)} changed since")
        if "parts" not in stored:
            if names := unchecked(self._problem, current):
                self._warn(f"The problem's {', '.join(names)} went unrecorded when")
            self._store(stored | {key: current[key] for key in ("parts", "working")})

    def _cheap_outputs_agree(self) -> bool:
        """Whether the records hold what the problem gives now, where that needs no model."""
        compute = getattr(self._problem, "outputs_without_model", None)
        if compute is None or not self._problem.n_constr:
            return True
        pairs: dict[str, list[Any]] = {}
        query = "SELECT design, outputs FROM evaluations WHERE failure = '' ORDER BY id DESC"
        deadline = time.monotonic() + _CHECK_SECONDS
        for design, blob in self._connection.execute(query):
            if pairs and time.monotonic() > deadline:
                break
            recorded = decode_outputs(blob)
            for name, values in compute(decode_design(design)).items():
                if name in recorded:
                    pairs.setdefault(name, []).append([recorded[name], values])
        return all(_agree(*np.array(rows).swapaxes(0, 1)) for rows in pairs.values())

    def _changed(self) -> set[str]:
        old = {name: digest for name, (_, digest) in self._parts.items()}
        new = {name: entry.digest for name, entry in parts_of(self._problem).items()}
        return {name for name in {*old, *new} if old.get(name) != new.get(name)}

    def _holds_no_result(self) -> bool:
        query = "SELECT 1 FROM evaluations WHERE failure = '' LIMIT 1"
        return self._connection.execute(query).fetchone() is None

    def _store(self, description: dict[str, Any]) -> None:
        self._connection.execute("UPDATE problem SET description = ?", (to_json(description),))
        self._stored = description

    def _refuse(self, what: str) -> NoReturn:
        raise JournalError(
            f"The journal {self._path} belongs to another problem ({self._stored['class']}), "
            f"which differs in its {what}. Give this one a journal of its own."
        )

    def _warn(self, opening: str) -> None:
        warnings.warn(
            f"{opening} the journal {self._path} was begun. Its results are used again: if the "
            "model changed, start a new journal.",
            stacklevel=2,
        )


def _agree(recorded: np.ndarray, computed: np.ndarray) -> bool:
    """Each column is an output, with units of its own."""
    size = np.abs(np.where(np.isfinite(recorded), recorded, 0.0)).max(axis=0)
    return bool(np.isclose(recorded, computed, 0, _LAST_DIGITS * size, equal_nan=True).all())

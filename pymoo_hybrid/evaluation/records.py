"""A journal's rows, as objects."""

import sqlite3
from collections.abc import Iterator
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.problem import Problem

from .encoding import decode_design, decode_outputs
from .storage import version_of

MODEL_OUTPUTS = "model_outputs"
"""The key in pymoo's `out` for what the model gave: for each design, a dictionary by name."""

NOT_FINITE = "The model returned NaN or infinity."

IMPORTED, SAMPLED, TOLD, POSTERIOR = "imported", "sampled", "by hand", "posterior"
SHARED = IMPORTED, SAMPLED, TOLD, POSTERIOR
"""The runs whose results every search starts from, at no cost to its budget."""

_ROWS_AT_A_TIME = 500  # a run must wait to write while they are read


class Status(StrEnum):
    """Why a search cannot use a record, if it cannot."""

    USABLE = ""
    OUTAGE = "outage"
    OUTSIDE = "outside the bounds"
    UNJUDGED = "lacks an output"


class Record(NamedTuple):
    """One evaluation. One without a `key` is never replayed.

    `outputs` are pymoo's, with `MODEL_OUTPUTS` among them if the problem gives those.
    """

    row: int
    key: bytes | None
    number: int
    x: Any
    outputs: dict[str, Any]
    failure: str
    attempts: int
    seconds: float
    finished: float
    run: str
    status: Status

    @property
    def usable(self) -> bool:
        return self.key is not None and self.status is Status.USABLE

    @property
    def worked(self) -> bool:
        """Whether it has objectives and constraints that are all numbers."""
        return not self.failure and "F" in self.outputs and all_finite(self.outputs)

    @property
    def cause(self) -> str:
        """Why it failed, or "" if it did not."""
        return self.failure or ("" if all_finite(self.outputs) else NOT_FINITE)


def read_records(
    connection: sqlite3.Connection, where: str = "1", *values: Any
) -> Iterator[Record]:
    """The rows that meet a condition, in the order in which they arrived."""
    added = "run, status, model_outputs" if version_of(connection) > 1 else "'', '', NULL"
    query = (
        "SELECT id, key, evaluation, design, outputs, failure, attempts, seconds, finished, "
        f"{added} FROM evaluations WHERE ({where}) AND id > ? ORDER BY id LIMIT {_ROWS_AT_A_TIME}"
    )
    last = 0
    while rows := connection.execute(query, (*values, last)).fetchall():
        last = rows[-1][0]
        for row, key, number, design, blob, *facts, status, given in rows:
            outputs = decode_outputs(blob)
            if given is not None:
                outputs[MODEL_OUTPUTS] = decode_outputs(given)
            yield Record._make(
                (row, key, number, decode_design(design), outputs, *facts, Status(status))
            )


def all_finite(outputs: dict[str, Any]) -> bool:
    """Whether the objectives and constraints are all numbers."""
    return all(np.isfinite(outputs[name]).all() for name in "FGH" if name in outputs)


def fill(individual: Individual, problem: Problem, outputs: dict[str, Any], failure: str) -> None:
    """Give an individual its result, in place of any earlier one."""
    individual.data.pop("failure", None)
    individual.set_by_dict(**{"CV": None} | outputs)
    if failure or not all_finite(outputs):
        # pymoo's own algorithms would take NaN for the best.
        counts = {"F": problem.n_obj, "G": problem.n_ieq_constr, "H": problem.n_eq_constr}
        individual.set_by_dict(**{name: np.full(n, np.inf) for name, n in counts.items()})
        individual.set_by_dict(CV=np.array([np.inf]), failure=failure)
    individual.evaluated.update("FGH", outputs)

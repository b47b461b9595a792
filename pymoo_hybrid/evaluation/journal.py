"""Reading a journal."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from pymoo.core.individual import Individual, calc_cv
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from ..core.types import objects
from .choices import Labels
from .encoding import decode_design, decode_outputs
from .storage import JournalError, connect, explained, read_description

if TYPE_CHECKING:
    import pandas as pd

_ROWS_AT_A_TIME = 500  # a run must wait to write while they are read
_MOST_CONSTRAINT_COLUMNS = 200
NOT_FINITE = "The model returned NaN or infinity."


class Journal:
    """The evaluations that a `DurableEvaluator` has recorded. It may be read during the run.

    Attributes
    ----------
    names : the variables' names.
    notes : what the problem had in its attribute `journal_notes`, if anything.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path).absolute()
        if not self.path.is_file():
            raise JournalError(f"There is no journal at {self.path}.")
        with explained(self.path, "read"), closing(connect(self.path)) as connection:
            description = read_description(connection, self.path)
        if description is None:
            raise JournalError(f"The journal {self.path} is empty.")
        self.names: list[str] = description["names"]
        self.notes: dict[str, Any] = description["notes"]
        self._counts: dict[str, int] = description["counts"]

    def table(self) -> pd.DataFrame:
        """A row for each call, indexed by its number in the run that asked for it.

        The columns are the variables; `F`, or `F1`, `F2`...; `G1`... and `H1`..., up to 200 of
        each; the violation `cv`; the `failure`'s cause or ""; `attempts`, `seconds` and `finished`.
        """
        import pandas as pd

        shown = {k: n for k, n in self._counts.items() if k == "F" or n <= _MOST_CONSTRAINT_COLUMNS}
        headings = [f"{kind}{i + 1}" for kind, count in shown.items() for i in range(count)]
        headings[0] = "F" if shown["F"] == 1 else "F1"
        numbers, rows = [], []
        for number, x, outputs, failure, *facts in self._records():
            design = [x.get(name) for name in self.names] if isinstance(x, dict) else x.tolist()
            values = [outputs.get(kind, np.full(count, np.nan)) for kind, count in shown.items()]
            cv = np.nan if failure else float(calc_cv(outputs.get("G"), outputs.get("H")))
            numbers.append(number)
            rows.append([*design, *np.concatenate(values), cv, failure, *facts])
        headings += ["cv", "failure", "attempts", "seconds", "finished"]
        variables = [f"x_{name}" if name in headings else name for name in self.names]
        table = pd.DataFrame(rows, pd.Index(numbers, name="evaluation"), variables + headings)
        table["finished"] = pd.to_datetime(table["finished"], unit="s", utc=True)
        return table.sort_index(kind="stable")

    def population(self, problem: Problem | None = None) -> Population:
        """The designs that did not fail, with their outputs: a `sampling=` for any algorithm.

        Parameters
        ----------
        problem : Problem, default None
            Needed if the options of a `Choice` are functions or other objects, which a journal
            holds by name.

        Returns
        -------
        Population
            In the order of their evaluation.
        """
        labels = Labels(problem or Problem())
        found = []
        for number, x, outputs, failure, *_ in self._records():
            if not failure:
                individual = Individual(X=labels.restored(x))
                individual.set_by_dict(**outputs)
                individual.evaluated.update(outputs)
                found.append((number, individual))
        found.sort(key=lambda pair: pair[0])
        return objects([individual for _, individual in found]).view(Population)

    def _records(self) -> Iterator[tuple[Any, ...]]:
        query = (
            "SELECT id, evaluation, design, outputs, failure, attempts, seconds, finished "
            "FROM evaluations WHERE id > ? ORDER BY id LIMIT ?"
        )
        with explained(self.path, "read"), closing(connect(self.path)) as connection:
            last = 0
            while rows := connection.execute(query, (last, _ROWS_AT_A_TIME)).fetchall():
                last = rows[-1][0]
                for _, number, design, blob, failure, *facts in rows:
                    outputs = decode_outputs(blob)
                    if not failure and not all_finite(outputs):
                        failure = NOT_FINITE
                    yield number, decode_design(design), outputs, failure, *facts


def all_finite(outputs: dict[str, Any]) -> bool:
    """Whether the objectives and constraints are all numbers."""
    return all(np.isfinite(outputs[name]).all() for name in "FGH" if name in outputs)

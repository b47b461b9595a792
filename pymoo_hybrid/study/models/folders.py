"""`keep = "best"`: a program's folders stay for as long as their designs are unbeaten."""

import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pymoo.core.individual import calc_cv
from pymoo.core.problem import Problem
from tqdm import tqdm

from problems.external import ExternalModel
from problems.external.folders import held_folders

from ...core.ranking import unbeaten
from ...core.types import Floats
from ...evaluation import DurableEvaluator
from ...evaluation.records import Status, read_records
from ...evaluation.storage import connect, explained
from ...tables import write_table
from ...tables.wording import counted
from .problem import StudyProblem

LISTING = "folders.csv"

Design = tuple[Any, ...]


class _Result(NamedTuple):
    number: int
    design: Design
    F: Floats
    cv: float


@contextmanager
def keeping_best(problem: Problem, evaluator: DurableEvaluator) -> Iterator[None]:
    """Keep the folders of the best designs that the evaluator's journal gains, if the study asks.

    Enter it before the evaluator's first call, and after setting its `on_result`.
    Workers only leave their folders, and this process alone deletes them, once the journal shows
    that they are beaten. Outside this context, a run that works leaves no folder.
    """
    if not (isinstance(problem, StudyProblem) and problem.keeps_best and evaluator.journal):
        yield
        return
    model, show = problem.model, evaluator.on_result
    assert isinstance(model, ExternalModel)
    folders, n_seen = _BestFolders(evaluator.journal, model.folder, problem.names), 0

    def on_result() -> None:
        nonlocal n_seen
        if n_seen != evaluator.tally.n_new:  # replays bring no folder
            n_seen = evaluator.tally.n_new
            folders.delete_beaten()
        if show is not None:
            show()

    problem.model, evaluator.on_result = model.holding(), on_result
    try:
        yield
    finally:
        problem.model, evaluator.on_result = model, show
    for line in folders.finish():
        tqdm.write(line)  # above a progress bar, if there is one


class _BestFolders:
    """Follows a journal. It ranks as the report does, so that both name the same designs."""

    def __init__(self, journal: Path, runs: Path, names: list[str]) -> None:
        self._journal, self._runs, self._names = journal, runs, names
        self._best: list[_Result] = []
        self._last_row = 0
        self._read_on()

    def delete_beaten(self) -> None:
        """A folder whose result has not reached the journal yet is left alone."""
        if beaten := self._read_on():
            for one in held_folders(self._runs):
                if one.finished and self._design(one.variables) in beaten:
                    shutil.rmtree(one.folder, ignore_errors=True)

    def finish(self) -> Iterator[str]:
        """Delete what kills, retries and edits left over, list the rest, and say where it is."""
        self._best, self._last_row = [], 0  # a repeated failure changes its row in place
        self._read_on()
        numbers = {one.design: one.number for one in self._best}
        held = held_folders(self._runs)
        newest = {
            tuple(one.variables.items()): one.folder
            for one in held
            if one.finished and self._design(one.variables) in numbers
        }
        # After an edit, the best of before are not given up until others can take their place.
        for folder in {one.folder for one in held} - set(newest.values()) if newest else ():
            shutil.rmtree(folder, ignore_errors=True)
        rows = [
            [
                numbers[self._design(dict(run))],
                f"{self._runs.name}/{folder.name}",
                self._inputs(run),
            ]
            for run, folder in newest.items()
        ]
        table = pd.DataFrame(sorted(rows), columns=["evaluation", "folder", "inputs"])
        listing = self._runs.parent / LISTING
        write_table(table if table["inputs"].any() else table.drop(columns="inputs"), listing)
        if len(rows) == 1:
            yield f"The folder of evaluation {rows[0][0]} is kept: {next(iter(newest.values()))}"
        elif rows:
            yield f"{len(rows)} folders are kept, and listed in {listing}."
        if lacking := len(numbers) - table["evaluation"].nunique():
            yield (
                f"{LISTING} has no folder for {counted(lacking, 'best design')}, from an import or "
                "from before an edit."
                + " Those of the earlier best stay."
                * bool(held and not rows)
            )

    def _read_on(self) -> set[Design]:
        """Rank the journal's new results. Return the designs that lost, or lost their place."""
        if not self._journal.is_file():
            return set()
        seen = {one.design for one in self._best}
        with explained(self._journal, "read"), closing(connect(self._journal)) as connection:
            if not connection.execute("SELECT 1 FROM sqlite_master").fetchone():
                return set()  # it was made, but never written to
            for record in read_records(connection, "id > ?", self._last_row):
                self._last_row = record.row
                seen.add(design := self._design(record.x))
                if record.worked and record.status is Status.USABLE:
                    cv = float(calc_cv(record.outputs.get("G"), record.outputs.get("H")))
                    self._best.append(_Result(record.number, design, record.outputs["F"], cv))
        if results := sorted(self._best, key=lambda one: one.number):
            F, cvs = np.array([one.F for one in results]), np.array([one.cv for one in results])
            self._best = [results[row] for row in unbeaten(F, cvs)]
        return seen - {one.design for one in self._best}

    def _design(self, x: Any) -> Design:
        return tuple(map(x.get, self._names) if isinstance(x, dict) else x.tolist())

    def _inputs(self, run: tuple[tuple[str, Any], ...]) -> str:
        return ", ".join(f"{name}={value}" for name, value in run if name not in self._names)

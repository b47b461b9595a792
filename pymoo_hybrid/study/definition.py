"""From a study file to all that a run needs, checked before any evaluation."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem

from ..evaluation import DurableEvaluator
from .file.algorithms import read_algorithm
from .file.cluster import Cluster, read_cluster
from .file.document import Section, read_document
from .file.goals import read_constraints, read_objectives
from .file.measured import Measured, read_measured
from .file.variables import read_variables
from .models.builtin import read_builtin
from .models.external import read_external_model
from .models.notes import Notes
from .models.problem import StudyProblem, output_names
from .models.python import read_python_model

VERSION = 1
JOURNAL = "journal.sqlite"
_OWN_PROBLEM = ("variables", "objectives", "constraints")
_MODEL_KINDS = ("python", "command", "builtin")
_MODEL_KEYS = ("options", "tables", "outputs", "templates", "files", "keep", "delimiters")


@dataclass(frozen=True)
class Settings:
    """The [run] table."""

    budget: int
    seed: int
    workers: int
    retries: int
    timeout: float | None
    output: Path


@dataclass(frozen=True)
class Study:
    problem: Problem
    algorithm: Algorithm
    notes: Notes
    settings: Settings
    cluster: Cluster | None = None

    @property
    def journal(self) -> Path:
        return self.settings.output / JOURNAL

    def evaluator(
        self, journal: Path | None, *, parallel: bool = False, client: Any = None
    ) -> DurableEvaluator:
        settings = self.settings
        # A program's own timeout is the better one, since it keeps the run's folder.
        timed = getattr(getattr(self.problem, "model", None), "timeout", None) is not None
        return DurableEvaluator(
            journal=journal,
            executor=client or (settings.workers if parallel and settings.workers > 1 else None),
            retries=settings.retries,
            timeout=None if timed else settings.timeout,
        )


def load_study(path: Path) -> Study:
    """Read and check a study."""
    top = _read_top(path)
    settings = _read_settings(top)
    cluster = read_cluster(top.section("cluster"), settings.workers) if "cluster" in top else None
    measured = read_measured(top.section("measured")) if "measured" in top else None
    model = top.section("model")
    model.allow(*_MODEL_KINDS, *_MODEL_KEYS)
    if sum(kind in model for kind in _MODEL_KINDS) != 1:
        raise model.error(f"Give exactly one of: {', '.join(_MODEL_KINDS)}.")
    start = None
    if "builtin" in model:
        for key in filter(top.section, _OWN_PROBLEM):
            raise top.error(f"A built-in model has its own {key}. Use [model.options].", key)
        problem, notes = read_builtin(model, measured, settings.seed)
    else:
        problem, notes = _read_own_problem(top, measured, settings)
        if problem.variables.starts:
            start = problem.trial()
    notes.title = top.get("title", str, default=notes.title)
    problem.journal_notes = notes.stored()
    algorithm = read_algorithm(
        top.section("algorithm"), problem, start=start, budget=settings.budget, seed=settings.seed
    )
    return Study(problem, algorithm, notes, settings, cluster)


def journal_of(path: Path) -> Path:
    """Where a study's journal is, without loading its model."""
    return _read_settings(_read_top(path)).output / JOURNAL


def _read_top(path: Path) -> Section:
    top = read_document(path)
    if (version := top.count("version", 1, default=1)) > VERSION:
        message = f"This release reads studies up to version {VERSION}, not {version}."
        raise top.error(f"{message} Upgrade pymoo-hybrid.", "version")
    top.allow("version", "title", *_OWN_PROBLEM, "measured", "model", "algorithm", "run", "cluster")
    return top


def _read_settings(top: Section) -> Settings:
    run = top.section("run")
    run.allow("budget", "seed", "workers", "retries", "timeout", "output")
    timeout = run.get("timeout", float, default=None)
    if timeout is not None and timeout < 1e-3:
        raise run.error(f"Give a positive number of seconds, not {timeout}.", "timeout")
    output = Path(run.get("output", str, default=f"{top.file.stem}-results")).expanduser()
    return Settings(
        budget=run.count("budget", 1),
        seed=run.count("seed", 0, default=1),
        workers=run.count("workers", 1, default=1),
        retries=run.count("retries", 0, default=0),
        timeout=timeout,
        output=top.folder / output,
    )


def _read_own_problem(
    top: Section, measured: Measured | None, settings: Settings
) -> tuple[StudyProblem, Notes]:
    variables = read_variables(top.section("variables"))
    objectives = read_objectives(top.section("objectives"))
    constraints = read_constraints(top.section("constraints"))
    if not objectives and measured is None:
        raise top.error("There is nothing to optimise. Give [objectives] or [measured].")
    section = top.section("model")
    model: Any
    if "python" in section:
        model = read_python_model(section, variables.names, measured.inputs if measured else {})
    else:
        needed = output_names(objectives, constraints, measured)
        runs = settings.output / "runs"
        model = read_external_model(section, variables, needed, runs, settings.timeout)
    problem = StudyProblem(model, variables, objectives, constraints, measured)
    notes = problem.notes()
    notes.source = getattr(model, "source", "")
    return problem, notes

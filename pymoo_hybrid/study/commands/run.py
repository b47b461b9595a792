"""Run a study, or resume it."""

import shlex
import sys
import time
from argparse import ArgumentParser, Namespace
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import numpy as np
from pymoo.core.population import Population
from tqdm import tqdm

from ...algorithms.auto import AutoHybrid
from ...core.space import SearchSpace
from ...evaluation import Journal
from ...tables.wording import counted
from ..definition import Study, load_study
from ..file.algorithms import drive
from ..file.document import StudyError
from ..models.notes import Notes, residuals_of
from ..models.problem import StudyProblem
from ..reports.findings import write_findings
from ..reports.fit import write_fit_report
from ..reports.results import Results, describe
from .report import write_report

_ACCEPTED_SOURCE = ".model-digest"


class _Bar(tqdm):
    monitor_interval = 0  # no thread of its own, so that workers start at once, as forks


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "study",
        nargs="?",
        type=Path,
        default=Path("study.toml"),
        help="a study file, or a folder with a study.toml (default: study.toml)",
    )
    parser.add_argument(
        "--check", action="store_true", help="try one evaluation and show what was read"
    )
    parser.add_argument(
        "--same-model",
        action="store_true",
        help="resume although the Python model was edited: its recorded results still hold",
    )


def execute(arguments: Namespace) -> None:
    path: Path = arguments.study
    study = load_study(path / "study.toml" if path.is_dir() else path)
    problem, settings = study.problem, study.settings
    print(
        f"{type(study.algorithm).__name__} on {counted(problem.n_var, 'variable')}, "
        f"{counted(problem.n_obj, 'objective')} and {counted(problem.n_constr, 'limit')}: "
        f"a budget of {counted(settings.budget, 'evaluation')}, seed {settings.seed}, "
        f"{counted(settings.workers, 'worker')}.",
        flush=True,
    )
    _suggest_batches(study)
    if arguments.check:
        _check(study)
        return
    if not arguments.same_model:
        _refuse_edited_model(study)
    try:
        _search(study)
        _report(study)
    except KeyboardInterrupt:
        flag = " --same-model" * arguments.same_model
        raise KeyboardInterrupt(
            "Every finished evaluation is in the journal. Resume with: "
            f"pymoo-hybrid run {shlex.quote(str(arguments.study))}{flag}"
        ) from None


def _suggest_batches(study: Study) -> None:
    """Setting `batch_size` ourselves would make the result depend on the number of workers."""
    algorithm, workers = study.algorithm, study.settings.workers
    if study.problem.n_obj > 1 or getattr(algorithm, "as_published", False):
        return
    if (size := getattr(algorithm, "batch_size", workers)) < workers:
        print(
            f"Some rounds of this search hold only {counted(size, 'design')}. To keep {workers} "
            f"workers busy, give [algorithm] options = {{ batch_size = {workers} }}."
        )


def _check(study: Study) -> None:
    x, started = _trial(study.problem), time.perf_counter()
    with study.evaluator(None) as evaluator:
        (result,) = evaluator.eval(study.problem, Population.new(X=[x]))
    if evaluator.n_failed:
        cause = result.get("failure") or "The model returned NaN or infinity."
        raise StudyError(f"The trial evaluation of {x} failed. {cause}")
    if not isinstance(x, dict):
        names = getattr(study.problem, "names", [f"x{i}" for i in range(len(x))])
        x = dict(zip(names, x, strict=True))
    print(f"One evaluation took {time.perf_counter() - started:.2g} s, and is not recorded:")
    print(*describe(study.notes, x, result), sep="\n")
    if study.notes.series:
        models = study.notes.predictions(np.asarray(residuals_of(result)))
        with np.printoptions(threshold=6, precision=6):
            for one, model in zip(study.notes.series, models, strict=True):
                print(f"  {one.name}: {len(model)} measurements")
                print(f"    measured {np.array(one.measured)}\n    model    {model}")


def _trial(problem: Any) -> Any:
    if isinstance(problem, StudyProblem):
        return problem.trial()
    space = SearchSpace(problem)
    return space.designs(space.values(space.snap(np.full((1, space.dim), 0.5))))[0]


def _refuse_edited_model(study: Study) -> None:
    if not (study.notes.source and study.journal.is_file() and study.journal.stat().st_size):
        return
    journal, accepted = Journal(study.journal), study.settings.output / _ACCEPTED_SOURCE
    # The journal knows the code that began it, which may have been mended since.
    source = accepted.read_text() if accepted.is_file() else Notes.restored(journal.notes).source
    if source and source != study.notes.source and len(journal.population()):
        raise StudyError(
            f"The model's code has changed since {study.journal} was written. If the recorded "
            "results still hold, add --same-model. If not, give [run] another output folder."
        )


def _search(study: Study) -> None:
    budget = study.settings.budget
    study.settings.output.mkdir(parents=True, exist_ok=True)
    pause = 0.1 if sys.stderr.isatty() else 30  # a batch job's log should stay short
    with (
        study.cluster.connect(study.settings.output) if study.cluster else nullcontext() as client,
        study.evaluator(study.journal, parallel=True, client=client) as evaluator,
        _Bar(total=budget, unit="eval", mininterval=pause, maxinterval=60, miniters=1) as bar,
    ):

        def show() -> None:
            if not bar.n and study.notes.source:  # only now is the journal known to be ours
                (study.settings.output / _ACCEPTED_SOURCE).write_text(study.notes.source)
            bar.set_postfix(replayed=evaluator.n_replayed, failed=evaluator.n_failed, refresh=False)
            bar.update()

        evaluator.on_result = show
        study.algorithm.evaluator = evaluator
        drive(study.algorithm, budget)
    new = evaluator.n_eval - evaluator.n_replayed
    print(
        f"{counted(new, 'new evaluation')}, and {evaluator.n_replayed} replayed from the journal."
    )
    if reason := getattr(study.algorithm, "message", None):
        print(reason)
    if isinstance(study.algorithm, AutoHybrid):
        print(f"AutoHybrid chose: {study.algorithm.choice}")


def _report(study: Study) -> None:
    results, folder = Results(Journal(study.journal)), study.settings.output
    write_report(results, folder)
    if not len(results.best):
        raise StudyError("Every evaluation failed. `run --check` tries one and shows why.")
    for write in (write_fit_report, write_findings):
        if text := write(study, results):
            print(text)

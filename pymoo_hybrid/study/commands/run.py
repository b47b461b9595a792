"""Run a study, or resume it."""

import shlex
import sys
import time
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

import numpy as np
from pymoo.core.population import Population

from ...algorithms.auto import AutoHybrid
from ...core.space import SearchSpace
from ...evaluation import Journal
from ...evaluation.account import run_name
from ...tables.wording import counted
from ..definition import Study, load_study
from ..earlier import known
from ..earlier.edits import carry_over
from ..file.algorithms import drive
from ..file.document import StudyError
from ..models.notes import residuals_of
from ..models.problem import StudyProblem
from ..reports.findings import appraise
from ..reports.fit import FIT_JOURNAL
from ..reports.results import Results, describe
from .progress import Progress
from .report import write_report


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
        help="resume although the model's code, command, templates or files were edited: its "
        "recorded results still hold",
    )
    parser.add_argument(
        "--retry-failed", action="store_true", help="begin by repeating the recorded failures"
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
    for warning in study.known.warnings() if study.known else ():
        print(warning, file=sys.stderr)
    if arguments.check:
        _check(study)
        return
    try:
        is_edited = _take_in_earlier_results(study, arguments.same_model)
        _search(study, is_edited=is_edited, retry_failed=arguments.retry_failed)
        _report(study)
    except KeyboardInterrupt:
        flag = " --same-model" * arguments.same_model
        raise KeyboardInterrupt(
            "Every finished evaluation is in the journal. Resume with: "
            f"pymoo-hybrid run {shlex.quote(str(arguments.study))}{flag}"
        ) from None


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


def _take_in_earlier_results(study: Study, same_model: bool) -> bool:
    """Judge the journal's results anew and import the known ones. Say if the study was edited."""
    lines = carry_over(study, study.journal, same_model=same_model)
    # The model is now known to be the same, or to have given no result.
    carry_over(study, study.settings.output / FIT_JOURNAL, same_model=True)
    for line in [*lines, *([known.enter(study, study.known)] if study.known else [])]:
        print(line, flush=True)
    return bool(lines)


def _search(study: Study, *, is_edited: bool, retry_failed: bool) -> None:
    algorithm, settings = study.algorithm, study.settings
    options = {"asynchronous": settings.asynchronous, "retry_failed": retry_failed}
    with (
        study.workers(run_name(algorithm, by_start=False), **options) as evaluator,
        Progress(evaluator, study.notes.objectives, settings.budget),
    ):
        algorithm.evaluator = evaluator
        # After an edit, or in other batches, the first designs cannot show whose run it was.
        evaluator.take_up(algorithm, nameless=is_edited or settings.workers > 1)
        drive(algorithm, settings.budget)
    tally = evaluator.tally
    print(
        f"{counted(tally.n_new, 'new evaluation')}, and {max(tally.n_eval - tally.n_new, 0)} "
        "replayed from the journal."
    )
    if tally.health.n_checks:
        print(f"{counted(tally.health.n_checks, 'more call')} checked that the model still worked.")
    if reason := getattr(study.algorithm, "message", None):
        print(reason)
    if isinstance(study.algorithm, AutoHybrid):
        print(f"AutoHybrid chose: {study.algorithm.choice}")


def _report(study: Study) -> None:
    results, folder = Results(Journal(study.journal)), study.settings.output
    try:
        appraisal = appraise(study, results)  # first, so that the report has its warnings
    finally:
        write_report(results, folder)
    if not len(results.best) and results.set_aside.any():
        raise StudyError("No recorded result can be used, and the budget is spent. Raise it.")
    if not len(results.best):
        raise StudyError("Every evaluation failed. `run --check` tries one and shows why.")
    if appraisal:
        print(appraisal.text)

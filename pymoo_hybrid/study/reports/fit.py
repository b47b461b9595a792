"""The report on a finished calibration, whose own evaluations are journalled too."""

import copy
from typing import Any

import numpy as np
from pymoo.core.population import Population

from problems import CalibrationProblem

from ...core.types import Floats
from ...evaluation import EvaluationError
from ...tables import write_table
from ..definition import Study
from ..models.notes import residuals_of
from ..models.pairing import count_calls
from ..models.problem import StudyProblem
from .results import Results

# Apart from the run's journal, which then holds the search alone and stays within the budget.
FIT_JOURNAL = "fit-journal.sqlite"


def write_fit_report(study: Study, results: Results) -> str | None:
    """Write the parameters' errors and correlations, and return the text. None if not a fit."""
    problem = study.problem
    calibration = problem.calibration() if isinstance(problem, StudyProblem) else problem
    if not isinstance(calibration, CalibrationProblem) or not len(results.best):
        return None
    row, folder = results.best[0], study.settings.output
    best = results.variables.iloc[row].to_numpy(float)
    with study.evaluator(folder / FIT_JOURNAL) as evaluator:

        def model(x: Floats) -> Any:
            if np.array_equal(x, best):
                return _output(study, calibration, results.residuals(row))
            try:
                (found,) = evaluator.eval(problem, Population.new(X=x[None]))
            except EvaluationError:
                return np.nan
            worked = np.isfinite(found.F).all()
            return _output(study, calibration, residuals_of(found)) if worked else np.nan

        journalled = copy.copy(calibration)
        if study.notes.series:
            journalled.model = model
        report = journalled.report(best)
    text = str(report)
    if study.notes.series:
        paid = evaluator.n_eval - evaluator.n_replayed
        text += f" They are outside the budget and kept in {FIT_JOURNAL}; {paid} were new."
        text = " ".join([text, *count_calls(problem, paid, evaluator.n_failed)])
    (folder / "fit-report.txt").write_text(text + "\n", encoding="utf-8")
    for name, table in {"parameters": report.table, "correlations": report.correlations}.items():
        named = table.reset_index(names="parameter", allow_duplicates=True)
        write_table(named, folder / f"{name}.csv")
    return text


def _output(study: Study, calibration: CalibrationProblem, residuals: Any) -> Any:
    """The model's output, arranged like the measurements, from the journal's residuals."""
    outputs = {}
    experiments = calibration.measurements.experiments
    for one, values in zip(experiments, study.notes.predictions(residuals), strict=True):
        outputs[one.label] = one.measured.copy()
        outputs[one.label][one.present] = values
    return outputs.get(None, outputs)

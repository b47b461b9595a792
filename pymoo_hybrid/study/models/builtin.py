"""A problem of ours, or one of pymoo's, by name."""

import inspect
import json
from dataclasses import replace
from typing import Any

from pymoo.core.problem import Problem
from pymoo.problems import get_problem

import problems
from problems.external import ExternalProblem

from ...evaluation.identity import fingerprint_digest
from ..file.document import Section, nearest
from ..file.goals import Objective
from ..file.measured import Measured, table_at
from .notes import Notes, series_of
from .problem import MISFIT

_NEED_CODE = (problems.CalibrationProblem, problems.DamageProblem, ExternalProblem)


def read_builtin(section: Section, measured: Measured | None, seed: int) -> tuple[Problem, Notes]:
    """The problem, built with the study's options, tables and measurements."""
    section.allow("builtin", "options", "tables")
    name, options = section.get("builtin", str), dict(section.section("options").values)
    tables = section.section("tables")
    frames = {key: _table(tables, key) for key in tables}
    texts = {key: frame.to_csv() for key, frame in frames.items()}
    parts = {"name": name.casefold(), "options": fingerprint_digest([options, texts, seed])}
    options |= frames
    if measured:
        _check_plain(measured)
        options |= _calibration_options(measured)

    ours = _catalogue()
    kind = next((kind for key, kind in ours.items() if key.casefold() == name.casefold()), None)
    if measured and not (kind and issubclass(kind, problems.CalibrationProblem)):
        raise section.error(f"{name!r} is no model to calibrate against [measured].", "builtin")
    if kind is None:
        problem = _from_pymoo(section, name, options, list(ours))
    else:
        known = _option_names(kind)
        section.section("options").allow(*known)
        tables.allow(*known)
        if "seed" in known:
            options.setdefault("seed", seed)  # a resumed run must meet the same simulated noise
        with section.blamed():
            problem = kind(**options)
    if not hasattr(problem, "fingerprint"):
        given = options | texts
        problem.fingerprint = [name.casefold(), json.dumps(given, sort_keys=True, default=str)]
    return problem, replace(_notes(problem, measured), model=parts)


def _catalogue() -> dict[str, type[Problem]]:
    exports = {name: getattr(problems, name) for name in problems.__all__}
    return {
        name: kind
        for name, kind in exports.items()
        if inspect.isclass(kind) and issubclass(kind, Problem) and kind not in _NEED_CODE
    }


def _option_names(kind: type) -> list[str]:
    """The constructor's options, and those that it passes on to its bases."""
    names: list[str] = []
    for base in kind.__mro__[: kind.__mro__.index(Problem)]:
        parameters = list(inspect.signature(base).parameters.values())
        names += [one.name for one in parameters if one.kind is not one.VAR_KEYWORD]
        if all(one.kind is not one.VAR_KEYWORD for one in parameters):
            break
    return list(dict.fromkeys(names))


def _from_pymoo(section: Section, name: str, options: dict[str, Any], ours: list[str]) -> Problem:
    try:
        problem = get_problem(name, **options)
    except Exception as error:  # pymoo raises nothing more specific
        if "not found" not in str(error):
            raise section.error(str(error), "options") from error
        message = f"Neither we nor pymoo have a problem {name!r}. {nearest(name, ours)}"
        raise section.error(message, "builtin") from None
    # pymoo would swallow a misspelt option.
    section.section("options").allow(*_option_names(type(problem)))
    return problem


def _table(tables: Section, key: str) -> Any:
    if isinstance(tables.get(key, str, dict), str):
        return table_at(tables, key, Section({}, tables.file, tables.text))
    entry = tables.section(key)
    entry.allow("file", "table")
    return table_at(entry, "file", entry.section("table"))


def _check_plain(measured: Measured) -> None:
    first = measured.experiments[0]
    if first.name:
        raise first.section.error("A built-in model has its own experiments: give one [measured].")
    if first.along:
        raise first.section.error("A built-in model has no steps of its own to pair.", "along")
    if first.fixed:
        raise first.section.error("A built-in model takes its values in [model.options].", "inputs")


def _calibration_options(measured: Measured) -> dict[str, Any]:
    """A lone column is the lone experiment, and several are experiments by name."""
    options = {"measured": measured.columns, **measured.options}
    if len(measured.columns) == 1:
        for key in options.keys() & {"measured", "sigma"}:
            (options[key],) = options[key].values()
    return options


def _notes(problem: Problem, measured: Measured | None) -> Notes:
    if isinstance(problem, problems.TrussSizing):
        if not hasattr(problem, "names"):
            problem.names = [f"area {group}" for group in problem.truss.groups]
        return Notes(objectives=[Objective("weight"), Objective("deflection")][: problem.n_obj])
    if isinstance(problem, problems.DamageProblem):
        return Notes(objectives=[MISFIT], ranked=True, n_measured=int(problem.misfit.size))
    if not isinstance(problem, problems.CalibrationProblem):
        return Notes()
    notes = Notes(title=f"Fit to {problem.describe_measurements()}", objectives=[MISFIT])
    if problem.loss.name == "linear":  # or else `R` does not tell what the model gave
        notes.series = series_of(problem.measurements, measured.headings if measured else {}, {})
    return notes

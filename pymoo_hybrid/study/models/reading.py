"""The [model] of a study with its own variables, checked against its goals and measurements."""

from pathlib import Path

from ..file.document import Section, nearest
from ..file.goals import Constraint, Objective
from ..file.measured import Measured
from ..file.variables import StudyVariables
from .cases import Case, cases_of, source_of
from .derive import Derive, read_derive
from .external import read_external_model
from .problem import Model, StudyProblem, output_names
from .python import read_python_model


def read_model(
    top: Section,
    variables: StudyVariables,
    objectives: list[Objective],
    constraints: list[Constraint],
    measured: Measured | None,
    runs: Path,
    timeout: float | None,
) -> StudyProblem:
    """The problem of a Python function or a program, whose folders go under `runs`."""
    section = top.section("model")
    cases = cases_of(measured, takes_columns="python" in section)
    _check_inputs(cases, variables, is_program="python" not in section)
    _check_objectives(top.section("objectives"), cases)
    derive = read_derive(section) if "derive" in section else None
    model: Model
    if "python" in section:
        given = [[*variables.names, *case.inputs] for case in cases]
        model = read_python_model(section, given, measured.inputs if measured else {})
    else:
        needed = output_names(objectives, constraints, measured)
        if derive is not None:
            needed = _left_to_read(section, derive, needed, [*variables.names, *cases[0].inputs])
        fixed = [case.inputs for case in cases]
        model = read_external_model(section, variables, fixed, needed, runs, timeout)
    problem = StudyProblem(model, variables, objectives, constraints, measured, derive=derive)
    problem.keeps_best = section.values.get("keep") == "best"
    return problem


def _check_inputs(cases: list[Case], variables: StudyVariables, *, is_program: bool) -> None:
    for case in cases:
        for one in case.experiments:
            for name in one.fixed.keys() & set(variables.names):
                raise one.section.section("inputs").error("It is a variable already.", name)
            if is_program and case.inputs.keys() != cases[0].inputs.keys():
                raise one.section.error(
                    f"Every experiment must fill the same placeholders. This one has "
                    f"{list(case.inputs)}, and the first {list(cases[0].inputs)}.",
                    "inputs",
                )


def _check_objectives(section: Section, cases: list[Case]) -> None:
    for name in section:
        if len(source_of(name, cases)[1]) > 1:
            example = f'"{cases[0].names[0]}.{name}"'
            raise section.error(f"Each experiment has its own. Say which, as in {example}.", name)


def _left_to_read(
    section: Section, derive: Derive, needed: list[str], variables: list[str]
) -> list[str]:
    """Check `derive` against a program's outputs, and return the needed ones among them."""
    read, derived = list(section.section("outputs")), derive.gives
    if not read:
        raise section.error("derive needs outputs to work on. List them in [model.outputs].")
    with section.blamed("derive"):
        derive.check(read, variables)
    if derived is not None:
        for name in sorted(derived.intersection(read)):
            raise section.error(f"It gives {name!r}, which is read already. Rename it.", "derive")
        for name in needed:
            if name not in read and name not in derived:
                hint = nearest(name, [*read, *sorted(derived)])
                raise section.error(f"{name!r} is neither read nor derived. {hint}", "derive")
    return [name for name in needed if name in read]

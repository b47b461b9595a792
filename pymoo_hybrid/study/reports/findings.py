"""What a fit or a built-in structure says about the best design, beyond its variables."""

from problems import DamageProblem, TrussSizing

from ...tables import write_table
from ..definition import Study
from .appraisal import Appraisal
from .fit import write_fit_report
from .results import Results

_WARNING = "Warning: "


def appraise(study: Study, results: Results) -> Appraisal | None:
    """Write the findings on the best design, and keep them for later reports. None if none."""
    if not len(results.best):
        return None
    if text := write_fit_report(study, results):
        lines = text.splitlines()
        appraisal: Appraisal | None = Appraisal(
            "\n".join(line for line in lines if not line.startswith(_WARNING)),
            [line.removeprefix(_WARNING) for line in lines if line.startswith(_WARNING)],
        )
    else:
        appraisal = write_findings(study, results)
    if appraisal:
        appraisal.write(results)
    return appraisal


def write_findings(study: Study, results: Results) -> Appraisal | None:
    """Write a truss's or a damage study's table. None for other problems."""
    problem, folder = study.problem, study.settings.output
    if not isinstance(problem, TrussSizing | DamageProblem):
        return None
    best = results.variables.iloc[results.best[0]].to_numpy(float)
    if isinstance(problem, TrussSizing):
        write_table(problem.governing(best).reset_index(), folder / "governing.csv")
        return Appraisal(
            "governing.csv has the limit that sizes each group. It took one more analysis."
        )
    report = problem.report(best)
    table = report.table.assign(
        damaged=report.table.index.isin(report.damaged),
        doubtful=report.table.index.isin(report.doubtful) | (not report.explains_test),
        alike=[", ".join(map(str, others)) for others in report.table["alike"]],
    )
    write_table(table, folder / "damage.csv")
    cost = "one more analysis" if report.n_analyses == 1 else f"{report.n_analyses} more analyses"
    lines = [line for line in str(report).splitlines() if line not in report.warnings]
    text = "\n".join([*lines, f"damage.csv ranks every member. It took {cost}."])
    return Appraisal(
        text, report.warnings, lines[0] if report.explains_test else report.warnings[0]
    )

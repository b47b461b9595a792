"""What a built-in structure says about the best design, beyond its variables."""

from problems import DamageProblem, TrussSizing

from ...tables import write_table
from ..definition import Study
from .results import Results


def write_findings(study: Study, results: Results) -> str | None:
    """Write a truss's or a damage study's table, and return the text. None for other problems."""
    problem, folder = study.problem, study.settings.output
    if not isinstance(problem, TrussSizing | DamageProblem):
        return None
    best = results.variables.iloc[results.best[0]].to_numpy(float)
    if isinstance(problem, TrussSizing):
        write_table(problem.governing(best).reset_index(), folder / "governing.csv")
        return "governing.csv has the limit that sizes each group. It took one more analysis."
    report = problem.report(best)
    table = report.table.assign(
        damaged=report.table.index.isin(report.damaged),
        doubtful=report.table.index.isin(report.doubtful) | (not report.explains_test),
        alike=[", ".join(map(str, others)) for others in report.table["alike"]],
    )
    write_table(table, folder / "damage.csv")
    cost = "one more analysis" if report.n_analyses == 1 else f"{report.n_analyses} more analyses"
    return f"{report}\ndamage.csv ranks every member. It took {cost}."

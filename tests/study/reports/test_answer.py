"""What a report leads with: the answer and the warnings."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from benchmarks.suites.sampled import sobol
from pymoo_hybrid import DurableEvaluator
from pymoo_hybrid.study.commands.report import write_report
from pymoo_hybrid.study.reports.front import ends, knee
from pymoo_hybrid.study.reports.page.limits import limits, ranges
from pymoo_hybrid.study.reports.plots import figures
from pymoo_hybrid.study.reports.remarks import Remarks

FOLDER = Path("study-results")
SQUARE = {"a": [0, 1], "b": [0, 1]}
MINIMISE = 'objectives.y = "minimise"\n'
CORNERS = np.array([[0.0, 0.5], [0.5, 0.5], [1.0, 0.25]])


def page(folder=FOLDER):
    return (Path(folder) / "report.html").read_text("utf-8")


def lead(folder=FOLDER):
    return page(folder).split('<div class="lead">')[1].split("</div>")[0]


def test_the_knee_is_furthest_from_the_chord_in_any_units():
    x = np.linspace(0, 1, 101)
    F = np.column_stack([x, 1 - np.sqrt(x)])  # whose slope is the chord's at a quarter
    assert knee(F) == knee(F * [1e6, 1e-3] + 7) == 25
    assert ends(F) == [0, 100]
    assert knee(np.column_stack([x, 1 - x**2])) is knee(F[:1]) is None


@pytest.mark.parametrize(
    ("outputs", "goals", "warning"),
    [
        ("a", "", "At a bound: a (lower)."),
        ("dict(y=a, z=b)", "constraints.z.lower = 2", "none meets the limit on z."),
        ("1 / a", "", "1 of 3 evaluations failed (33%)"),
        ("1 / 0", "", "Every evaluation failed."),
    ],
)
def test_the_journal_alone_gives_warnings(recorded, cli, outputs, goals, warning):
    recorded(SQUARE, outputs, CORNERS, MINIMISE + goals, run="search")
    assert warning in cli("report").partition("Warning: ")[2]
    assert warning in lead()
    assert warning in (FOLDER / "summary.txt").read_text("utf-8")


@pytest.mark.parametrize(("rate", "is_warned"), [(0.95, True), (0.3, False)])
def test_only_a_search_that_still_gains_is_warned_of(recorded, cli, rate, is_warned):
    steps = 0.5 + 0.4 * rate ** np.arange(14)
    recorded(SQUARE, "(a - 0.5) ** 2", np.column_stack([steps, steps]), run="search")
    printed = cli("report")
    assert ("Warning" in printed) == ("still improving" in printed) == is_warned
    assert ('id="warnings"' in page()) == is_warned


def test_results_outside_new_bounds_are_warned_of(recorded, cli):
    recorded(SQUARE, "a", CORNERS)
    study = Path("study.toml")
    study.write_text(study.read_text().replace('"a" = [0, 1]', '"a" = [0.2, 1]'))
    cli("run")
    assert "no part in the answer: 1 (outside the bounds)" in lead()


def test_values_are_placed_against_their_bounds_and_limits(recorded):
    variables = {"a": "{ lower = 1, upper = 1e4, log = true }", "b": [2, 6], "c": 7}
    goals = "constraints = { p.upper = 10.005, q.lower = 1, r = { lower = 0, upper = 5 } }"
    results = recorded(
        variables, "dict(y=1, p=a, q=b, r=b)", np.array([[0.25, 1]]), MINIMISE + goals
    )
    a, b, c = ranges(results)
    assert (a.span, b.span, c.span) == (pytest.approx((0.25, 0.25)), (1, 1), None)
    assert (a.remark, b.remark, c.remark) == ("log scale", "at the upper bound", "fixed")
    states = [(one.name, one.state) for one in limits(results)]
    assert states == [("r", "NOT met"), ("p", "active"), ("q", "met")]


def test_a_noisy_runs_estimate_replaces_the_luckiest_draw_until_the_journal_grows(recorded, cli):
    maximise = 'objectives.y = "maximise"'
    results = recorded(SQUARE, "a", CORNERS, maximise)
    estimate = {"evaluations": [2], "F": np.array([[-0.625]]), "std": [[0.125]]}
    Remarks(["It is noisy."], ["A remark."], estimate, 3).write(FOLDER)
    write_report(results, FOLDER)
    (best,) = pd.read_csv(FOLDER / "best.csv").to_dict("records")
    assert [best[key] for key in ("evaluation", "y", "y std", "y observed")] == [
        2,
        0.625,
        0.125,
        0.5,
    ]
    assert pd.read_csv(FOLDER / "evaluations.csv")["y"].tolist() == [0, 0.5, 1]
    printed = cli("report", "--output", "elsewhere")
    assert "y = 0.625 (maximised; an estimate, with a standard error of 0.12)" in printed
    assert all(text in lead("elsewhere") for text in ("evaluation 2", "0.625", "It is noisy."))
    assert "A remark." in page("elsewhere")

    recorded(SQUARE, "a", np.array([[0.1, 0.1]]), maximise)
    assert "The best design is evaluation 3" in cli("report")
    assert "noisy" not in page()


def test_estimates_stay_with_their_designs_along_a_front(recorded):
    goals = 'objectives = { y = "minimise", z = "maximise" }'
    results = recorded(SQUARE, "dict(y=a, z=a)", CORNERS, goals)
    estimate = {"evaluations": [3, 1], "F": [[0.9, -0.8], [0.1, -0.2]], "std": [[3, 3], [1, 1]]}
    Remarks(estimate=estimate, n_records=3).write(FOLDER)
    results.read_remarks()
    best = results.best_table()[["evaluation", "y", "z", "z std"]]
    assert best.to_numpy().tolist() == [[1, 0.1, 0.2, 1], [3, 0.9, 0.8, 3]]
    front = dict(figures(results))["front"].axes[0].lines[0]
    assert front.get_xydata().tolist() == [[0.1, 0.2], [0.9, 0.8]]


def test_a_study_without_a_goal_leads_with_its_sample(recorded, cli):
    goals, U = MINIMISE + "constraints.z.upper = 0.5", sobol(8, 2)
    results = recorded(SQUARE, "dict(y=0, z=a)", U, goals, objectives=[], has_goal=False)
    printed = cli("report")
    assert "The sample has 8 designs of 2 variables." in lead()
    assert f"z: {U[:, 0].min():.6g} to {U[:, 0].max():.6g}" in printed
    assert "best" not in printed
    assert "met in 4 of 8" in page()
    assert list(dict(figures(results))) == ["outputs"]
    assert "F" not in pd.read_csv(FOLDER / "evaluations.csv")
    assert not (FOLDER / "best.csv").exists()


def test_a_fits_warnings_reach_later_reports_of_the_same_design_only(cli):
    Path("measured.csv").write_text("t,y\n1,2.1\n2,3.9\n3,6.1\n")
    Path("model.py").write_text("def f(a, b, t):\n    return (a + b) * t")
    Path("study.toml").write_text(
        'variables = { a = [0, 3], b = [0, 3] }\nmodel.python = "model.py:f"\nrun.budget = 6\n'
        'measured = { file = "measured.csv", columns = ["y"], inputs = ["t"] }'
    )
    warning = "The data cannot determine a and b separately"
    assert cli("run").count(warning) == 1
    assert warning in cli("report", "--output", "later")
    assert warning in lead("later")

    earlier = (FOLDER / "appraisal.json").read_bytes()
    Path("measured.csv").write_text("t,y\n1,1.1\n2,1.9\n3,3.1\n")
    cli("run")
    (FOLDER / "appraisal.json").write_bytes(earlier)
    assert "perhaps of another design" in cli("report")
    assert warning not in page()


def test_a_journal_of_a_problem_without_bounds_is_reported(cli):
    class Unbounded(Problem):
        def _evaluate(self, X, out):
            out.update(F=X[:, 0], G=X - 0.5, H=X[:, 1] - 0.5)

    with DurableEvaluator(journal="plain.db") as evaluator:
        problem = Unbounded(n_var=2, n_ieq_constr=2, n_eq_constr=1)
        evaluator.eval(problem, Population.new(X=CORNERS))
    assert "no bounds for x0 and x1" in cli("report", "plain.db")
    assert '<bdi>G2</bdi><td class="number">0<td>at most 0<td class="state">active' in page(
        "plain-report"
    )


def test_an_empty_journal_is_reported_and_a_users_files_are_spared(recorded, cli):
    recorded(SQUARE, "a", np.zeros((0, 2)))
    Path("fit.png").write_text("mine")
    assert "fit.png is no part of this report" in cli("report", "--output", ".")
    assert Path("fit.png").read_text() == "mine"
    assert "Nothing has been evaluated yet." in lead(".")

import numpy as np
import pytest
from scipy.optimize import minimize

from benchmarks.suites.trusses import CLASSIC
from problems import Tower1938, Tower3586, Truss200


@pytest.mark.parametrize(
    ("build", "counts", "weight", "worst"),
    [
        (Truss200, (77, 200, 200, 3500), 70049.60, -0.507335),
        (Tower1938, (481, 1938, 204, 20070), 285403.60, -0.108253),
        (Tower3586, (897, 3586, 280, 37374), 552807.96, 0.556329),
    ],
)
def test_values_from_an_independent_program(build, counts, weight, worst):
    problem = build()
    truss = problem.truss
    assert (len(truss.nodes), len(truss.bars), problem.n_var, problem.n_ieq_constr) == counts
    F, G = problem.evaluate(np.full(problem.n_var, 0.01))
    assert F[0] == pytest.approx(weight, abs=0.005)
    assert G.max() == pytest.approx(worst, abs=5e-7)


def test_groups_follow_table_a1():
    truss = Tower3586().truss
    table = {1: (1, 4), 2: (5, 6), 5: (15, 22), 98: (437, 462), 101: (479, 494)}
    table |= {144: (943, 978), 204: (1915, 1938), 205: (1939, 1986), 280: (3555, 3586)}
    for group, (first, last) in table.items():
        members = np.array(truss.bars)[truss.group_of == truss.groups.index(group)]
        assert members.tolist() == list(range(first, last + 1))


@pytest.mark.parametrize("name", ["10-bar", "25-bar", "72-bar"])
def test_slsqp_reaches_the_published_weight(name):
    build, published = CLASSIC[name]
    problem = build()

    def output(key, factor):
        return lambda x: factor * problem.evaluate(x, return_values_of=[key]).squeeze()

    result = minimize(
        output("F", 1 / published),
        problem.xu / 2,
        jac=output("dF", 1 / published),
        method="SLSQP",
        bounds=np.column_stack(problem.bounds()),
        constraints={"type": "ineq", "fun": output("G", -1), "jac": output("dG", -1)},
        options={"ftol": 1e-12, "maxiter": 500},
    )
    F, G = problem.evaluate(result.x)
    assert F[0] == pytest.approx(published, abs=0.01)
    assert G.max() < 1e-8


@pytest.mark.parametrize(
    ("name", "areas"),
    [
        ("10-bar", [33.5, 1.62, 22.9, 14.2, 1.62, 1.62, 7.97, 22.9, 22.0, 1.62]),
        ("25-bar", [0.1, 0.3, 3.4, 0.1, 2.1, 1.0, 0.5, 3.4]),
        ("72-bar", np.array([19, 5, 1, 1, 14, 5, 1, 1, 5, 5, 1, 1, 2, 6, 4, 6]) / 10),
    ],
)
def test_published_catalogue_designs_are_just_feasible(name, areas):
    build, published = CLASSIC[f"{name}, catalogue"]
    problem = build()
    design = dict(zip(problem.vars, areas, strict=True))
    assert all(area in problem.vars[group].options for group, area in design.items())
    F, G = problem.evaluate(design)
    assert F[0] == pytest.approx(published, abs=0.005)
    assert -1e-3 < G.max() <= 0

import numpy as np
import pandas as pd
import pytest
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from benchmarks.papers.alkayem.cec_runs import POPULATION_METHODS, values_met
from benchmarks.papers.alkayem.cec_statistics import Lead, errors, mean_ranks


@pytest.mark.parametrize("method", POPULATION_METHODS)
def test_the_lean_run_meets_the_designs_of_minimize(method):
    # GBO's step size follows the count of evaluations, so compare within the first generation.
    make, budget = POPULATION_METHODS[method], 500 if method in ("published", "amended") else 300
    problem, met = get_problem("ackley", n_var=8), []
    problem.callback = lambda X, out: met.extend(out["F"].ravel())
    minimize(problem, make(), ("n_eval", budget), seed=1)
    lean = pd.unique(values_met(problem, make(), budget, 1))
    assert len(lean) > 0.95 * budget
    assert lean == pytest.approx(pd.unique(np.array(met))[: len(lean)])


def test_ten_wins_give_the_smallest_p_that_the_paper_prints():
    ours, theirs = np.ones(10), np.arange(2.0, 12)
    assert Lead.of(ours, theirs) == (0.001953125, True)
    assert Lead.of(ours, theirs).significant
    assert not Lead.of(theirs, ours).significant
    assert not Lead.of(ours, ours).significant


def test_methods_that_solve_a_function_share_its_ranks():
    values = pd.DataFrame({"a": [100 + 1e-12, 305], "b": [100 + 1e-10, 301]}, index=[1, 3])
    assert mean_ranks(errors(values)).to_dict() == {"a": 1.75, "b": 1.25}

"""The local search for residuals, against closed forms and SciPy."""

import numpy as np
import pytest
import scipy.optimize
from hypothesis import given
from hypothesis import strategies as st
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

from pymoo_hybrid import HFBBBC, HFHS, HFSA, HSJaya
from pymoo_hybrid.local.damped_step import damped_step

TIMES, TRUTH = np.linspace(0, 4, 25), np.array([3.0, 0.8, 0.5])


def decay(x):
    return x[0] * np.exp(-x[1] * TIMES) + x[2]


class Decay(Problem):
    """A plain pymoo problem that gives `R`."""

    def __init__(self, model=decay, **kwargs):
        super().__init__(n_var=3, xl=np.array([0.1, 0.01, -2]), xu=np.array([50, 20, 2]), **kwargs)
        self.model = model

    def _evaluate(self, X, out):
        out["R"] = np.array([self.model(x) for x in X]) - decay(TRUTH)
        out["F"] = np.sqrt((out["R"] ** 2).mean(axis=1))
        self.amend(X, out)

    def amend(self, X, out):
        pass


def solve(problem, n_eval, method=HFHS):
    return minimize(problem, method(), ("n_eval", n_eval), seed=1)


@pytest.mark.parametrize("method", [HFSA, HFHS, HFBBBC, HSJaya])
def test_every_default_uses_the_residuals(method):
    assert solve(Decay(), 60, method).X.tolist() == pytest.approx(TRUTH, rel=1e-6)


def test_a_jacobian_is_used():
    class Exact(Decay):
        def amend(self, X, out):
            fall = np.exp(-X[:, 1:2] * TIMES)
            out["dR"] = np.stack([fall, -X[:, :1] * TIMES * fall, np.ones_like(fall)], axis=2)

    result = solve(Exact(), 20)
    assert result.X.tolist() == pytest.approx(TRUTH, rel=1e-8)
    assert result.n_gradient_eval > 1


def test_a_model_that_prints_five_digits():
    problem = Decay(lambda x: np.array([float(f"{value:.5g}") for value in decay(x)]))
    assert solve(problem, 150).X.tolist() == pytest.approx(TRUTH, rel=1e-3)


def test_a_model_that_fails_in_part_of_the_box():
    problem = Decay(lambda x: decay(x) * (np.nan if x[1] > 0.81 or x[0] > 10 else 1))
    assert solve(problem, 300).X.tolist() == pytest.approx(TRUTH, rel=1e-5)


def test_f_decides_when_the_residuals_disagree_with_it():
    class Misleading(Decay):
        def amend(self, X, out):
            out["F"] = ((X - [5, 2, -1]) ** 2).sum(axis=1)

    assert solve(Misleading(), 400).X.tolist() == pytest.approx([5, 2, -1], rel=1e-4)


def test_residuals_with_a_constraint():
    class Limited(Decay):
        def amend(self, X, out):
            out["G"] = X[:, 1] - 0.6

    basis = np.column_stack([np.exp(-0.6 * TIMES), np.ones_like(TIMES)])
    height, floor = np.linalg.lstsq(basis, decay(TRUTH))[0]
    assert solve(Limited(n_ieq_constr=1), 200).X.tolist() == pytest.approx(
        [height, 0.6, floor], rel=1e-3
    )


@given(st.integers(0, 10**6), st.floats(0.01, 100))
def test_a_damped_step_stays_inside_and_is_optimal_for_its_length(seed, radius):
    rng = np.random.default_rng(seed)
    jacobian, residuals, far = rng.normal(size=(8, 4)), rng.normal(size=8), np.full(4, 1e6)
    step, _ = damped_step(jacobian, residuals, radius, -far, far)
    assert np.linalg.norm(step) <= 1.05 * radius
    slope = (residuals + jacobian @ step) @ jacobian
    damping = -slope @ step / (step @ step)
    assert damping > -1e-9
    assert slope + damping * step == pytest.approx(0, abs=1e-8)


def test_a_damped_step_matches_bounded_least_squares():
    jacobian, residuals = np.array([[2.0, 1], [1, 3], [0, 1]]), np.array([-9.0, -2, 1])
    lower, upper = np.array([-1.0, -5]), np.array([1.0, 5])
    expected = scipy.optimize.lsq_linear(jacobian, -residuals, (lower, upper), tol=1e-14).x
    assert damped_step(jacobian, residuals, 100, lower, upper)[0] == pytest.approx(expected)


def test_convergence_lists_each_new_best():
    seen = []
    problem = Decay(callback=lambda X, out: seen.extend(out["F"][:, 0]))
    table = solve(problem, 40).convergence
    values, places = np.unique(np.minimum.accumulate(seen), return_index=True)
    assert table["F"].tolist() == values[::-1].tolist()
    assert table["evaluations"].tolist() == (places[::-1] + 1).tolist()

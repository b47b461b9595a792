import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import least_squares

from problems.composites import BucklingPanel, WovenLaminate


@pytest.fixture(scope="module", params=[WovenLaminate, BucklingPanel])
def problem(request):
    return request.param()


def residuals(problem, x):
    return problem.evaluate(x, return_values_of=["R"])


def test_a_local_fit_recovers_the_truth(problem):
    span = problem.xu - problem.xl
    start = (0.8 * problem.truth + 0.2 * (problem.xl + 0.1 * span) - problem.xl) / span
    fit = least_squares(lambda u: residuals(problem, problem.xl + u * span), start, bounds=(0, 1))
    assert_allclose(fit.x, (problem.truth - problem.xl) / span, atol=1e-4)


def test_a_pickled_problem_predicts_the_same(problem):
    copy = pickle.loads(pickle.dumps(problem))
    assert_array_equal(copy.predict(problem.truth), problem.predict(problem.truth))


@pytest.mark.parametrize(("index", "value"), [(0, 0.0), (1, -1.0), (2, np.nan), (3, 2.0)])
def test_impossible_constants_give_nan(problem, index, value):
    x = problem.truth.copy()
    x[index] = value
    assert np.isnan(problem.predict(x)).all()


def test_measurements_can_be_given_or_simulated_from_another_truth(problem):
    other = 0.9 * problem.truth
    for options in ({"truth": other}, {"measured": problem.predict(other)}):
        changed = type(problem)(**options)
        assert not residuals(changed, other).any()
        assert residuals(changed, problem.truth).any()


def test_the_panel_data_determine_all_seven_unknowns_across_the_box():
    panel = BucklingPanel()
    for x in [panel.truth, *np.random.default_rng(0).uniform(panel.xl, panel.xu, (10, 7))]:
        steps = np.diag([*x[:4], *np.degrees([1, 1, 1])]) * 1e-5
        jacobian = [np.log(panel.predict(x + h) / panel.predict(x - h)) / 2e-5 for h in steps]
        assert np.linalg.cond(jacobian) < 1e5


@pytest.mark.parametrize("mirrored", [(-20, -70, -40), (-20, 70, 40), (70, 20, 40), (40, 70, 20)])
def test_the_panel_data_tell_the_sign_and_order_of_angles(mirrored):
    panel = BucklingPanel(truth=[148_300, 7_450, 4_140, 0.0151, 20, 70, 40])
    change = panel.predict([*panel.truth[:4], *mirrored]) / panel.predict(panel.truth) - 1
    assert np.abs(change[10:]).max() > 0.05

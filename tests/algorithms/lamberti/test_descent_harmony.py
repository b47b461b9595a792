import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pymoo_hybrid.algorithms.lamberti.descent_harmony import (
    gradient_step,
    improvise_downhill,
    neighbour_gaps,
)
from pymoo_hybrid.algorithms.lamberti.harmony_rates import HarmonyRates
from pymoo_hybrid.core import Points


def memory(U, costs):
    count = len(costs)
    return Points(np.array(U), np.array(costs)[:, None], np.zeros(count), np.empty(count, object))


def test_the_gradient_step_by_hand():
    step = gradient_step(np.array([0.8, 0.3]), np.array([30.0, -40.0]), np.array([0.5, 1.0]))
    np.testing.assert_allclose(step, [-0.5 * 0.8 * 0.6, 0.7 * 0.8])


def test_gaps_skip_equal_values_and_are_zero_at_the_ends():
    U = np.array([[0.5, 0.1], [0.5, 0.4], [0.3, 0.2], [0.9, 0.7]])
    np.testing.assert_allclose(neighbour_gaps(U, U[0]), [[0.2, 0], [0.4, 0.1]])


@given(st.integers(0, 10**6), st.integers(1, 50), st.integers(1, 50))
def test_every_variable_moves_downhill(seed, pitched, downhill):
    rng = np.random.default_rng(seed)
    U, gradient = rng.random((6, 30)), rng.normal(size=30)
    rates = HarmonyRates(pitched + downhill, pitched, downhill)
    assert ((improvise_downhill(U, gradient, rates, rng) - U[0]) * gradient < 0).all()


def test_the_rates_follow_equation_12():
    rates = HarmonyRates(trials=9, pitched=3, downhill=4)
    rates.compare(memory([[0.0], [1.0]], [4.0, 6.0]), memory([[0.0], [0.5]], [3.0, 5.0]))
    extracted = 0.01 + 0.98 * np.random.default_rng(0).random(2)
    expected = extracted * 0.8 * 0.75 * [1, 0.5]
    np.testing.assert_allclose(rates.draw(np.random.default_rng(0)), expected)


def test_a_falling_negative_cost_lowers_the_rates_too():
    rates = HarmonyRates()
    rates.compare(memory([[0.0], [1.0]], [-6.0, -4.0]), memory([[0.0], [1.0]], [-7.0, -5.0]))
    assert rates.cost_ratio == pytest.approx(0.8)


def test_the_rates_stay_probabilities():
    rng = np.random.default_rng(0)
    assert HarmonyRates(pitched=1000).draw(rng) == (0.99, 0.99)
    assert HarmonyRates(downhill=1000).draw(rng) == (0.01, 0.01)


def test_a_trial_counts_for_the_rule_that_made_most_of_it():
    rates = HarmonyRates()
    for n_pitched, n_downhill in [(4, 3), (0, 6), (1, 9), (5, 5)]:
        rates.count(n_pitched, n_downhill, dim=10)
    assert (rates.trials, rates.pitched, rates.downhill) == (5, 2, 3)

import numpy as np
import pytest
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from pymoo_hybrid.baselines import HarmonySearch
from pymoo_hybrid.operators.harmony import improvise

MEMORY = np.array([[0.2, 0.4], [0.6, 0.8]])


def test_recall_mixes_the_rows_and_keeps_each_column():
    U = improvise(MEMORY, 200, np.random.default_rng(0), 1.0, 0.0, 0.1)
    assert set(map(tuple, U)) == {(0.2, 0.4), (0.2, 0.8), (0.6, 0.4), (0.6, 0.8)}


def test_the_rates_are_probabilities():
    U = improvise(MEMORY[:1], 20_000, np.random.default_rng(0), 0.7, 0.4, 1e-9)
    offsets = np.abs(U - MEMORY[0])
    assert (offsets < 1e-8).mean() == pytest.approx(0.7, abs=0.01)
    assert (offsets == 0).mean() == pytest.approx(0.7 * 0.6, abs=0.01)


def test_each_variable_has_its_bandwidth_and_stays_in_the_box():
    U = improvise(MEMORY[:1], 5000, np.random.default_rng(0), 1.0, 1.0, np.array([0.3, 0.01]))
    np.testing.assert_allclose([U.min(axis=0), U.max(axis=0)], [[0, 0.39], [0.5, 0.41]], atol=1e-3)


@pytest.mark.parametrize(
    "option", [{"memory_rate": 1.5}, {"pitch_rate": -1}, {"bandwidth": "wide"}, {"n_offsprings": 0}]
)
def test_the_baseline_names_a_bad_option(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        minimize(get_problem("sphere"), HarmonySearch(**option), ("n_eval", 10))

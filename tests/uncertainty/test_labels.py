"""Filters, robust design and posteriors match labelled input by label."""

import numpy as np
import pandas as pd
import pytest

from problems import CalibrationProblem
from pymoo_hybrid.uncertainty import KalmanFilter, RobustProblem, sample_posterior

STATES, SENSORS, LOADS = ["x", "v"], ["near", "far"], ["push", "drag"]
MODEL = {
    "transition": pd.DataFrame([[1, 0.5], [0, 0.9]], STATES, STATES),
    "observation": pd.DataFrame([[1, 0], [2, 1]], SENSORS, STATES),
    "process_noise": pd.Series([0.1, 0.5], STATES),
    "observation_noise": pd.Series([0.2, 3], SENSORS),
    "covariance": pd.DataFrame([[1, 0.2], [0.2, 4]], STATES, STATES),
    "control": pd.DataFrame([[0, 0.1], [1, -2]], STATES, LOADS),
    "mean": pd.Series([1, -1], STATES),
}
READINGS = pd.DataFrame([[1, 2], [0, 4], [3, 1]], [10, 20, 30], SENSORS)
INPUTS = pd.DataFrame([[1, 0], [2, 1], [0, 3]], READINGS.index, LOADS)
PLAIN = {name: values.to_numpy() for name, values in MODEL.items()}
EXPECTED = KalmanFilter(**PLAIN).filter(READINGS.to_numpy(), inputs=INPUTS.to_numpy()).mean


@pytest.mark.parametrize("name", [name for name in MODEL if name != "mean"])
def test_a_filter_matches_states_sensors_loads_and_steps(name):
    part = MODEL[name]
    for shuffled in [part[::-1], *([part.iloc[:, ::-1]] if part.ndim == 2 else [])]:
        tracker = KalmanFilter(**MODEL | {name: shuffled})
        found = tracker.filter(READINGS[SENSORS[::-1]], inputs=INPUTS.iloc[::-1, ::-1])
        assert found.mean == pytest.approx(EXPECTED)


@pytest.mark.parametrize("vectorized", [False, True])
def test_the_labelled_results_of_functions_are_matched(vectorized):
    def observation(x, load):
        read = {"far": 2 * x.T[0] + x.T[1], "near": x.T[0]}
        return pd.DataFrame(read) if vectorized else pd.Series(read)

    tracker = KalmanFilter(**MODEL | {"observation": observation}, vectorized=vectorized)
    assert tracker.filter(READINGS, inputs=INPUTS).mean == pytest.approx(EXPECTED)


def test_a_filter_refuses_labels_that_it_cannot_match():
    with pytest.raises(ValueError, match=r"lack \['far'\]"):
        KalmanFilter(**MODEL).filter(READINGS.rename(columns={"far": "mid"}), inputs=INPUTS)
    with pytest.raises(ValueError, match="labelled both"):
        KalmanFilter(**MODEL | {"mean": [1, -1], "process_noise": MODEL["process_noise"][::-1]})


def distance(model=np.copy):
    return CalibrationProblem(model, [1, 5], 0, 9, names=["a", "b"], sigma=[1, 0.1])


def test_scatter_and_designs_are_read_by_name():
    plain = RobustProblem(distance(), scatter=[0.3, 0.01]).verify([1, 5], n_samples=20, seed=1)
    robust = RobustProblem(distance(), scatter=pd.Series({"b": 0.01, "a": 0.3}))
    design = {"b": 5, "a": 1}
    for form in design, [design], pd.Series(design), pd.DataFrame([design]):
        assert robust.verify(form, n_samples=20, seed=1).mean == plain.mean
    with pytest.raises(ValueError, match=r"lack \['a'\]"):
        RobustProblem(distance(), scatter=pd.Series({"b": 0.01, "c": 0.3}))


@pytest.mark.filterwarnings("ignore:The chains have not mixed")
@pytest.mark.parametrize("form", [dict, pd.Series, lambda design: pd.DataFrame([design])])
def test_a_start_is_read_by_name(form):
    calls = []
    problem = distance(lambda x: calls.append(x) or x)
    sample_posterior(problem, 8, seed=1, start=form({"b": 4, "a": 2}), n_fit=10, n_warmup=0)
    assert calls[0] == pytest.approx([2, 4])

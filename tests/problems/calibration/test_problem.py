import pickle
from multiprocessing.pool import ThreadPool

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.parallelization.starmap import StarmapParallelization
from scipy.optimize import approx_fprime, least_squares

from problems import CalibrationProblem, RandomLeastSquares
from problems.calibration import SimulatedCalibration

T = np.arange(1.0, 5.0)
X = np.array([1.0, 2.0])
LOSSES = ["linear", "huber", "soft_l1", "cauchy", "arctan"]


def line(x):
    return x[0] + x[1] * T


def slopes(x):
    return np.column_stack([np.ones(4), T])


def never(x):
    raise AssertionError("the model was called")


def outputs(problem, x=X, *names):
    return problem.evaluate(x, return_values_of=["F", *names], return_as_dictionary=True)


def test_residuals_are_weighted_and_skip_missing_measurements():
    problem = CalibrationProblem(line, [2, np.nan, -7, 10], 0, [5, 5], relative=True, sigma=0.5)
    out = outputs(problem, np.array([X, X]))
    assert out["R"] == pytest.approx(np.array([[1, 4, -0.2]] * 2))
    assert out["F"] == pytest.approx(np.sqrt(17.04 / 3))


@pytest.mark.parametrize(
    "measured",
    [np.ma.masked_equal([3, 0, 7, 8], 0), pd.Series([3, None, 7, 8], dtype="Int64")],
)
def test_masked_and_empty_cells_are_missing(measured):
    assert outputs(CalibrationProblem(line, measured, 0, [5, 5]))["R"].tolist() == [0, 0, 1]


@pytest.mark.parametrize("loss", LOSSES)
@settings(max_examples=20)
@given(measured=st.lists(st.floats(-50, 50), min_size=4, max_size=4))
def test_losses_match_scipy_and_slopes_match_differences(loss, measured):
    options = {"loss": loss, "sigma": 2.0, "loss_scale": 1.5, "jacobian": slopes}
    problem = CalibrationProblem(line, measured, 0, [5, 5], **options)
    out = outputs(problem, X, "dR", "dF")
    peer = least_squares(lambda x: (line(x) - measured) / 2, X, loss=loss, f_scale=1.5, max_nfev=1)
    assert 2 * out["F"][0] ** 2 == pytest.approx(peer.cost)
    assert out["dR"] == pytest.approx(
        approx_fprime(X, lambda x: outputs(problem, x)["R"]), abs=1e-5
    )
    if out["F"] > 0.1:
        expected = approx_fprime(X, lambda x: outputs(problem, x)["F"][0])
        assert out["dF"][0] == pytest.approx(expected, abs=1e-5)


def test_the_jacobian_is_called_only_when_asked_for():
    assert set(outputs(CalibrationProblem(line, T, 0, [5, 5], jacobian=never))) == {"F", "R"}


@pytest.mark.parametrize("loss", LOSSES)
@pytest.mark.parametrize("output", [np.nan, np.array([1, np.inf, 1, 1]), T * np.nan])
def test_a_model_that_fails_gives_nan(output, loss):
    problem = CalibrationProblem(lambda x: output, T, 0, [5, 5], loss=loss, jacobian=never)
    out = outputs(problem, X, "dR", "dF")
    assert all(np.isnan(values).all() for values in out.values())
    assert out["dR"].shape == (4, 2)


def test_huge_residuals_do_not_overflow():
    assert outputs(CalibrationProblem(lambda x: T * 0 + 1e200, T, 0, [5, 5]))["F"] == 1e200


@pytest.mark.parametrize(
    ("model", "measured", "sigma"),
    [
        ([line, np.diag], [T, np.eye(2)], [1, 0.5]),
        ({"b": np.diag, "a": line}, {"a": T, "b": np.eye(2)}, {"b": 0.5, "a": np.ones(4)}),
        (lambda x: (line(x), np.diag(x)), [T, np.eye(2)], [None, 0.5]),
        (lambda x: {"a": line(x), "b": np.diag(x)}, {"a": T, "b": [[1, 0], [0, 1]]}, [1, 0.5]),
    ],
)
def test_several_experiments(model, measured, sigma):
    problem = CalibrationProblem(model, measured, 0, [5, 5], sigma=sigma)
    assert outputs(problem)["R"].tolist() == [2, 3, 4, 5, 0, 0, 0, 2]


def test_names_log_and_constraints():
    limits = [lambda x: x[0] - 3, lambda x: -x]
    problem = CalibrationProblem(
        line, T, {"a": 0, "b": 1}, {"b": 9, "a": 5}, log="b", constraints=limits
    )
    assert (problem.xu.tolist(), problem.log_scale.tolist()) == ([5, 9], [False, True])
    assert outputs(problem)["G"].tolist() == [-2, -1, -2]
    assert problem.predict({"b": 2, "a": 1}).tolist() == [3, 5, 7, 9]


def test_parallel_and_pickled_copies_agree():
    designs = np.random.default_rng(0).random((5, 2))
    problem = pickle.loads(pickle.dumps(CalibrationProblem(line, T, 0, [5, 5], loss="huber")))
    with ThreadPool(2) as pool:
        runner = StarmapParallelization(pool.starmap)
        shared = CalibrationProblem(line, T, 0, [5, 5], loss="huber", elementwise_runner=runner)
        assert np.array_equal(outputs(shared, designs)["R"], outputs(problem, designs)["R"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"measured": [1, 0], "relative": True}, r"Measurement \[1\] is zero"),
        ({"sigma": [1, 1, 0, 1]}, r"\[2\] needs a positive"),
        ({"sigma": -1}, "positive"),
        ({"sigma": [1, 1]}, r"\(2,\).*\(4,\)"),
        ({"measured": [np.nan]}, "no measurements"),
        ({"measured": [1, np.inf]}, "infinite"),
        ({"measured": ["1,5"]}, "real numbers"),
        ({"measured": T * 1j}, "imaginary"),
        ({"xl": [0, 6], "names": ["a", "b"]}, "'b', 6 and 5, are crossed"),
        ({"xu": [1, np.inf]}, "'x1'.*finite"),
        ({"names": ["a"]}, "1 parameters"),
        ({"names": ["a", "a"]}, "'a' is given to 2"),
        ({"log": True}, "'x0'.*one sign"),
        ({"log": ["k"]}, "'k'"),
        ({"loss": "l2"}, "huber"),
        ({"model": [never] * 3, "measured": [T, T]}, "3 function"),
        ({"model": {"a": never}, "measured": {"b": T}}, r"\['b'\].*\['a'\]"),
    ],
)
def test_bad_input_is_named_before_the_model_is_called(change, message):
    with pytest.raises(ValueError, match=message):
        CalibrationProblem(**{"model": never, "measured": T, "xl": [0, 0], "xu": [5, 5]} | change)


def test_a_shape_mismatch_gives_both_shapes():
    with pytest.raises(ValueError, match=r"\(4,\).*\(4, 1\)"):
        outputs(CalibrationProblem(line, T[:, None], 0, [5, 5]))


def test_simulated_measurements_have_the_stated_noise_and_say_so():
    def build(**options):
        return SimulatedCalibration(
            lambda x: np.full(4000, x[0]), [1], [9], default_truth=[5], relative=True, **options
        )

    noisy = build(truth=[3], noise=0.02, seed=1)
    assert noisy.evaluate(noisy.truth) == pytest.approx(0.02, rel=0.05)
    assert np.array_equal(noisy.measured, build(truth=[3], noise=0.02, seed=1).measured)
    assert build().evaluate(np.array([5.0])) == 0
    assert "simulated" in str(noisy)
    assert "simulated" in str(noisy.report(noisy.truth))
    real = build(measured=noisy.measured)
    assert real.truth is None
    assert "simulated" not in repr(real)
    for options in [{"measured": T, "noise": 0.1}, {"truth": [0]}]:
        with pytest.raises(ValueError, match="truth"):
            build(**options)


def test_random_least_squares_is_a_sum_of_squares():
    problem = RandomLeastSquares(50, seed=2)
    assert outputs(problem, problem.truth + 0.1) == {"F": pytest.approx(0.5)}
    assert not outputs(RandomLeastSquares(50, seed=2, residuals=True), problem.truth)["R"].any()

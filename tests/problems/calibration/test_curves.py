"""Curves on a model's own steps, and experiments with their own inputs. All data are simulated."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.optimize import minimize
from scipy.integrate import solve_ivp

from problems import CalibrationProblem
from problems.calibration.interpolation import UncoveredMeasurement, interpolate
from pymoo_hybrid import AutoHybrid
from pymoo_hybrid.evaluation.identity import describe, mismatch

TIMES = np.linspace(0, 10, 21)
STEPS = 10 * np.linspace(0, 1, 30) ** 2
LINE = 2 * TIMES


def arrays(*lists):
    return [np.array(one, dtype=float) for one in lists]


def residuals(model, measured, **options):
    problem = CalibrationProblem(model, measured, [0], [9], **options)
    return problem.evaluate(np.array([2.0]), return_values_of=["R"])


@st.composite
def curves(draw):
    steps = sorted(draw(st.sets(st.integers(-500, 500), min_size=2, max_size=12)))
    values = [draw(st.integers(-99, 99)) for _ in steps]
    at = draw(st.lists(st.floats(steps[0], steps[-1]), min_size=1, max_size=8))
    return arrays(steps, values, at)


@given(curves())
def test_linear_interpolation_is_numpys(curve):
    steps, values, at = curve
    np.testing.assert_allclose(
        interpolate(*curve, "linear"), np.interp(at, steps, values), atol=1e-9
    )


@given(curves(), st.sampled_from([1e-9, 1.0, -1.0, 1e9]))
def test_a_cubic_stays_between_its_neighbours_in_any_unit_or_direction(curve, unit):
    steps, values, at = curve
    found = interpolate(*curve)
    after = np.searchsorted(steps, at).clip(1)
    low, high = np.sort([values[after - 1], values[after]], axis=0)
    assert np.all((low - 1e-9 <= found) & (found <= high + 1e-9))
    np.testing.assert_allclose(interpolate(unit * steps, values, unit * at), found, atol=1e-7)
    np.testing.assert_allclose(interpolate(steps, values, steps), values, atol=1e-9)


def test_a_repeated_step_is_a_corner_or_a_jump():
    corner = interpolate(*arrays([0, 1, 1, 3], [0, 4, 4, 5], [0.5, 1, 2]))
    assert corner.tolist() == [2, 4, 4.5]
    jump = arrays([0, 1, 1, 3], [0, 4, 8, 9])
    assert interpolate(*jump, np.array([0.5, 2])).tolist() == [2, 8.5]
    with pytest.raises(ValueError, match="at 1, just where the curve jumps"):
        interpolate(*jump, np.array([1.0]))


def test_only_rounding_is_forgiven_at_the_ends():
    assert interpolate(*arrays([0, 5, 9.999999], [0, 1, 2], [10])) == pytest.approx(2)
    for steps, at in [([0, 5, 9.99], 10), ([1e-2, 2e-2, 1e4], 1e-3)]:
        with pytest.raises(UncoveredMeasurement, match="not extrapolated"):
            interpolate(*arrays(steps, [0, 1, 2], [at]))


def test_adaptive_steps_give_the_true_values():
    counts = set()

    def cooling(x):
        found = solve_ivp(lambda t, y: -x[1] * y, (0, 10), [x[0]], rtol=1e-6)
        counts.add(len(found.t))
        return found.t, found.y[0]

    measured = 80 * np.exp(-0.3 * TIMES)
    problem = CalibrationProblem(cooling, measured, [10, 0.01], [200, 2], along=TIMES)
    result = minimize(problem, AutoHybrid(), ("n_eval", 40), seed=1)
    np.testing.assert_allclose(result.X, [80, 0.3], rtol=0.005)
    assert len(counts) > 1
    drawn = problem.report(result).plot_fit().lines[0]
    assert drawn.get_xdata().tolist() == TIMES.tolist()


def test_two_experiments_settle_what_neither_can():
    loads = []

    def creep(x, load):
        loads.append(load)
        return STEPS, 1 - np.exp(-x[0] * load ** x[1] * STEPS)

    times = {"light": TIMES, "heavy": TIMES[::-2] / 2}
    inputs = {"heavy": {"load": 5.0}, "light": {"load": 2.0}}
    measured = {n: 1 - np.exp(-0.05 * inputs[n]["load"] ** 1.5 * t) for n, t in times.items()}
    problem = CalibrationProblem(creep, measured, [0.01, 1], [1, 3], along=times, inputs=inputs)
    result = minimize(problem, AutoHybrid(), ("n_eval", 50), seed=1)
    np.testing.assert_allclose(result.X, [0.05, 1.5], rtol=0.005)
    assert loads == [2, 5] * result.algorithm.evaluator.n_eval


@pytest.mark.parametrize(
    ("model", "measured", "along"),
    [
        (lambda x: pd.Series(x * STEPS, STEPS), LINE, TIMES),
        (lambda x: (list(STEPS), list(x * STEPS)), pd.Series(LINE)[::-1], pd.Series(TIMES)[::-1]),
        (lambda x: {"t": STEPS, "y": x * STEPS}, {"y": LINE}, {"t": TIMES}),
        (lambda x: {"y": (STEPS, x * STEPS), "k": x[0]}, {"k": 2, "y": LINE}, {"y": TIMES}),
        ([lambda x: (STEPS, x * STEPS), lambda x: x], [LINE, [2]], [TIMES, None]),
        (lambda x: (STEPS, x * STEPS), [4, np.nan, np.nan], [2, 99, np.nan]),
        (
            lambda x: pd.DataFrame({"b": -x * STEPS, "a": x * STEPS}, STEPS),
            pd.DataFrame({"a": LINE, "b": -LINE}, TIMES),
            TIMES,
        ),
    ],
)
def test_each_form_of_curve_meets_its_measurements(model, measured, along):
    np.testing.assert_allclose(residuals(model, measured, along=along), 0, atol=1e-12)


def test_a_jacobian_is_interpolated_too():
    options = {"along": TIMES, "jacobian": lambda x: (STEPS, STEPS[:, None]), "sigma": 0.5}
    problem = CalibrationProblem(lambda x: (STEPS, x * STEPS), LINE, [0], [9], **options)
    np.testing.assert_allclose(problem.residual_jacobian(np.ones(1))[:, 0], TIMES / 0.5)


def test_a_short_curve_fails_with_a_warning_and_one_that_turns_back_raises():
    with pytest.warns(UserWarning, match="from 0 to 10, but the model's output only from 0 to 5"):
        assert np.isnan(residuals(lambda x: (STEPS / 2, STEPS), LINE, along=TIMES)).all()
    with pytest.raises(ValueError, match="turn back, from 12 to 11 after value 3 of 4"):
        residuals(lambda x: ([0, 6, 12, 11], [0, 1, 2, 3]), LINE, along=TIMES)
    with pytest.raises(ValueError, match=r"must be a pair \(steps, values\)"):
        residuals(lambda x: pd.Series(LINE), LINE, along=TIMES)


@pytest.mark.parametrize(
    ("measured", "options", "message"),
    [
        (LINE, {"along": TIMES[1:]}, "measured has 21 rows"),
        ([1, 2], {"along": [0, np.nan]}, "Row 1 has a measurement"),
        ([1, 2], {"along": pd.to_timedelta([0, 1], "s")}, "durations"),
        (LINE, {"along": TIMES, "interpolation": "cubic"}, "pchip"),
        ({"a": LINE, "b": LINE}, {"along": {"a": TIMES, "c": TIMES}}, "along has"),
        ({"a": LINE, "b": LINE}, {"inputs": {"a": {"load": 1}}}, "inputs has"),
        ({"a": LINE}, {"inputs": {"a": 5.0}}, "values by name"),
    ],
)
def test_faults_are_refused_before_any_call(measured, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        CalibrationProblem(pytest.fail, measured, [0], [9], **options)


def test_a_journal_tells_other_places_and_inputs_apart():
    def described(along=TIMES, load=1):
        return describe(CalibrationProblem(max, LINE, [0], [9], along=along, inputs={"load": load}))

    assert mismatch(described(), described()) is None
    assert mismatch(described(), described(along=TIMES / 2))
    assert mismatch(described(), described(load=2))

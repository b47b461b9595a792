"""A report checks the user's Jacobian, and can take the bounds as knowledge."""

import numpy as np
import pytest

from problems import CalibrationProblem, RubberMembrane

T = np.linspace(0, 3, 25)
X = np.array([2.0, 0.8, 1e-4])
NOISE = np.random.default_rng(0).normal(0, 0.02, 25)


def curve(x):
    return x[0] * np.exp(-x[1] * T) + x[2] * T


def slopes(x):
    return np.column_stack([np.exp(-x[1] * T), -x[0] * T * np.exp(-x[1] * T), T])


def report(model=curve, xu=(9, 9, 1), **options):
    names = ["a", "k", "drift"]
    return CalibrationProblem(model, curve(X) + NOISE, 0, xu, names=names, **options).report(X)


def accused(found):
    return [text.split(":")[0] for text in found.warnings if "jacobian" in text]


@pytest.mark.parametrize(
    ("spoil", "names"),
    [
        (lambda J: J * [1, 0.5, 1], "k"),
        (lambda J: J * [1, 1, 1.05], "drift"),
        (lambda J: J * [1, 1, 0], "drift"),
        (lambda J: J * [1e9, 1, 1], "a"),
        (lambda J: J[:, [1, 0, 2]], "a and k"),
        (lambda J: J[::-1], "a, k and drift"),
        (lambda J: -J, "a, k and drift"),
        (lambda J: 0 * J, "a, k and drift"),
        (lambda J: J * [np.nan, 2, 1], "k"),
    ],
)
@pytest.mark.parametrize("xu", [(9, 9, 1), X])
def test_a_wrong_jacobian_is_named_and_replaced(spoil, names, xu):
    calls = []
    found = report(lambda x: calls.append(x) or curve(x), xu, jacobian=lambda x: spoil(slopes(x)))
    assert accused(found) == [f"The jacobian is wrong for {names}"]
    exact = 0.02**2 * np.linalg.inv(slopes(X).T @ slopes(X))
    assert found.correlations.loc["a", "k"] == pytest.approx(
        exact[0, 1] / np.sqrt(exact[0, 0] * exact[1, 1]), rel=1e-3
    )
    assert (found.n_eval, found.n_jacobian_eval) == (len(calls), 1)
    assert np.all(np.array(calls) <= xu)


@pytest.mark.parametrize(
    "model",
    [
        lambda x: curve(x).round(3),
        lambda x: curve(x).round(6),
        lambda x: curve(x).astype(np.float32),
        lambda x: curve(x) + 1e-5 * np.sin(1e9 * (x.sum() + T)),
        lambda x: curve(x) if x[1] <= X[1] else np.nan,
        lambda x: curve(x) if x[1] == X[1] else np.nan,
    ],
)
def test_a_right_jacobian_survives_a_rough_or_fragile_model(model):
    found = report(model, jacobian=slopes, sigma=0.02)
    assert accused(found) == []
    exact = 0.02 * np.sqrt(np.diag(np.linalg.inv(slopes(X).T @ slopes(X))))
    assert found.standard_errors.to_numpy() == pytest.approx(exact)


def test_a_parameter_that_the_model_ignores_is_found_out():
    found = report(lambda x: curve([*x[:2], 0]), jacobian=slopes)
    assert accused(found) == ["The jacobian is wrong for drift"]
    assert found.undetermined == ["drift"]


def test_one_wrong_column_in_hundreds_is_found_and_none_costs_two_calls():
    mixing, x = np.random.default_rng(1).normal(size=(220, 200)), np.geomspace(1e-2, 1e2, 200)

    def checked(jacobian):
        options = {"sigma": 1, "jacobian": lambda x: jacobian}
        return CalibrationProblem(mixing.dot, mixing @ x, x / 2, 2 * x, **options).report(x)

    assert checked(mixing).n_eval == 3
    spoilt = mixing * np.where(np.arange(200) == 7, 1.05, 1)
    assert accused(checked(spoilt)) == ["The jacobian is wrong for x7"]


def test_with_bounds_a_linear_model_gives_the_normal_posterior():
    rng, calls = np.random.default_rng(2), []
    A, weights = rng.normal(size=(3, 5)), rng.normal(size=5)
    data = A @ rng.uniform(1, 3, 5)
    problem = CalibrationProblem(
        lambda x: calls.append(x) or A @ x[:5], data, [0] * 5 + [1], [4] * 5 + [1], sigma=0.1
    )
    found = problem.report(np.ones(6))
    row = found.derived(lambda x: weights @ x[:5], use_bounds=True).iloc[0]
    prior = 16 / 12 * np.eye(5)
    gain = prior @ A.T @ np.linalg.inv(A @ prior @ A.T + 0.01 * np.eye(3))
    variance = weights @ (prior - gain @ A @ prior) @ weights
    assert row["value"] == pytest.approx(weights @ (2 + gain @ (data - 2 * A.sum(axis=1))))
    assert row["standard_error"] ** 2 == pytest.approx(variance)
    assert row["from_bounds"] == pytest.approx(1 - 0.01 * np.sum((weights @ gain) ** 2) / variance)
    assert found.n_eval == len(calls)


@pytest.mark.parametrize("noise", [0, 0.01, 1])
def test_the_refit_follows_a_curved_valley(noise):
    problem = CalibrationProblem(lambda x: x[0] * x[1] * T, 6 * T + noise * NOISE, 1, [5, 5])
    found = problem.report([1.5, 4])
    table = found.derived(lambda x: [x[0] * x[1], x[0] - x[1]], use_bounds=True)
    assert table["value"].tolist() == pytest.approx([6, 0], abs=0.5)
    assert table["from_bounds"].round().tolist() == [0, 1]
    assert "not settled" not in str(found)


def test_bounds_cannot_be_weighed_without_the_noise():
    found = CalibrationProblem(sum, [3], 0, [4, 4]).report([1, 2])
    with pytest.raises(ValueError, match="give the problem its sigma"):
        found.derived(sum, use_bounds=True)


def test_a_noisy_thickness_map_has_narrow_intervals_for_its_trends():
    problem = RubberMembrane(110, pressures=[1, 6], mesh="coarse", noise=0.01, seed=1)
    found, truth = problem.report(problem.truth), problem.stiffness_trends(problem.truth)
    assert truth.iloc[0] == pytest.approx(2 * (203.763 + 13.279), rel=0.01)
    assert ((found.summary["value"] - truth).abs() < 3 * found.summary["standard_error"]).all()
    assert (found.summary["standard_error"] < 0.01 * truth.iloc[0]).all()
    assert "mean stiffness" in str(found)

import numpy as np
import pytest
from scipy.optimize import approx_fprime

from pymoo_hybrid.models.evidence import rounding_error
from pymoo_hybrid.models.failures import FailureClassifier
from pymoo_hybrid.models.gaussian_process import GaussianProcess, Hyperparameters


def fitted(X, *outputs, additive=False, growth=0.0):
    Y, first = np.array(outputs), Hyperparameters.first(X.shape[1], additive)
    start = Hyperparameters(*(np.array([field] * len(Y)) for field in first))
    for _ in range(25):
        process = GaussianProcess(X, Y, start, Y[:, 0], growth=growth)
        start = process.improved()
    return process


def predicted(process, X):
    return process.warp.inverse(process(X))


def test_a_bowl_along_the_axes_is_found_from_fewer_points_than_a_quadratic_has_terms():
    X, new = np.split(np.random.default_rng(0).normal(size=(80, 10)), [35])
    scales = np.logspace(0, 2, 10)
    found = predicted(fitted(X, (X - 0.5) ** 2 @ scales), new)[0]
    assert np.corrcoef(found, (new - 0.5) ** 2 @ scales)[0, 1] > 0.9999


def test_noise_is_measured_and_smoothed_and_the_variance_grows_away_from_the_points():
    rng = np.random.default_rng(0)
    X = rng.uniform(-1, 1, (150, 2))
    process = fitted(X, X[:, 0] + rng.normal(0, 0.3, len(X)))
    stretch = np.exp(-process.warp.log_slope(process(X))).mean()
    assert stretch * process.noise[0] ** 0.5 == pytest.approx(0.3, rel=0.15)
    assert np.corrcoef(predicted(process, X)[0], X[:, 0])[0, 1] > 0.98
    assert process.posterior(5 * X).variance.mean() > 4 * process.posterior(X).variance.mean()


def test_an_exponential_is_warped_into_a_plane():
    X, new = np.split(np.random.default_rng(0).uniform(-1, 1, (40, 2)), [20])
    found = predicted(fitted(X, np.exp(X @ [3, 1])), new)[0]
    np.testing.assert_allclose(found, np.exp(new @ [3, 1]), rtol=0.02)


def test_a_sum_of_sizes_is_still_exact_in_their_logarithms():
    X, new = np.split(np.random.default_rng(0).uniform(-0.5, 0.5, (40, 4)), [14])
    growth = np.array([4.0, 3, 5, 2])
    found = predicted(fitted(X, np.exp(growth * X).sum(axis=1), growth=growth), new)[0]
    np.testing.assert_allclose(found, np.exp(growth * new).sum(axis=1), rtol=0.01)


@pytest.mark.parametrize("growth", [0.0, np.array([2.0, 0, 1])])
def test_the_jacobians_match_differences(growth):
    X, x = np.random.default_rng(0).uniform(-1, 1, (40, 3)), np.array([0.2, -0.4, 0.1])
    process = fitted(X, np.sin(3 * X).sum(axis=1), X.prod(axis=1), growth=growth)
    means, jacobian = process.linearise(x)
    np.testing.assert_allclose(means, process(x[None])[:, 0], atol=1e-6)
    differences = approx_fprime(x, lambda x: process(x[None])[:, 0], 1e-5)
    np.testing.assert_allclose(jacobian, differences, atol=1e-3)

    classifier = FailureClassifier(X, (X**2).sum(axis=1) > 1)
    differences = approx_fprime(x, lambda x: classifier(x[None])[0], 1e-6)
    np.testing.assert_allclose(classifier.linearise(x)[1], differences, rtol=1e-3)


def test_an_expected_result_narrows_the_posterior_as_gaussian_conditioning_does():
    rng = np.random.default_rng(0)
    X = rng.uniform(-1, 1, (30, 2))
    process = fitted(X, np.sin(4 * X[:, 0]) + rng.normal(0, 0.1, len(X)))
    posterior = process.posterior(rng.uniform(-1, 1, (5, 2)))
    before = posterior.covariance(np.arange(5))[0]
    posterior.expect_result(2)
    expected = before.diagonal() - before[2] ** 2 / (before[2, 2] + process.noise[0])
    np.testing.assert_allclose(posterior.variance[0], expected, rtol=1e-6)


def test_the_classifier_carries_a_straight_edge_beyond_its_points():
    X, new = np.split(np.random.default_rng(0).uniform(-1, 1, (260, 3)), [60])
    classifier = FailureClassifier(X, X @ [1, 2, -1] > 0.3)
    assert np.mean((classifier(2 * new) > 0) == (2 * new @ [1, 2, -1] > 0.3)) > 0.9


@pytest.mark.parametrize(
    ("values", "step"),
    [([1.234, 56.78, 910.1], 1e-3), ([0.02, 1.37, 250.11], 1e-2), ([1 / 3, 2 / 3, np.pi], 0)],
)
def test_the_last_printed_digit_is_found(values, step):
    assert rounding_error(np.array(values)) == pytest.approx(step / 12**0.5)


def test_the_additive_part_learns_each_variable_s_ripples():
    X, new = np.split(np.random.default_rng(0).random((150, 6)) - 0.5, [90])
    y, exact = (np.abs(np.sin(7 * each[:, :3])).sum(axis=1) for each in (X, new))
    plain, additive = (fitted(X, y, additive=choice) for choice in (False, True))
    assert np.std(predicted(additive, new) - exact) < np.std(predicted(plain, new) - exact) / 3
    value, jacobian = additive.linearise(new[0])
    np.testing.assert_allclose(value, additive(new[:1])[:, 0])
    slopes = approx_fprime(new[0], lambda x: additive(x[None])[0, 0], 1e-6)
    np.testing.assert_allclose(jacobian[0], slopes, atol=1e-3)
    assert additive.posterior(X).variance.max() < additive.posterior(new).variance.mean() / 10

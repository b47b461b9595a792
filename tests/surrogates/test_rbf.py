import tracemalloc

import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator
from scipy.optimize import approx_fprime
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern

from surrogates import PolynomialRBF
from surrogates.rbf.kernels import KERNELS
from surrogates.rbf.likelihood import Fixed, Likelihood, first_guess
from surrogates.rbf.rows import Rows

HELD = {"degree": 1, "smoothing": 1e-3, "length_scale": 0.5, "target_power": 1.0}


def response(x):
    return np.sin(3 * x[:, 0]) + x[:, 1] ** 2 * np.exp(x[:, 0])


def rows(n, n_inputs=2, seed=0):
    """Random rows that span the unit box exactly."""
    x = np.random.default_rng(seed).random((n, n_inputs))
    return (x - x.min(axis=0)) / np.ptp(x, axis=0)


def error(model, truth=response):
    x = rows(300, model.n_features_in_, seed=9)
    return np.sqrt(np.mean((model.predict(x) - truth(x)) ** 2)) / truth(x).std()


@pytest.mark.parametrize("kernel", ["multiquadric", "gaussian"])
def test_a_fixed_basis_agrees_with_scipy(kernel):
    x, new = rows(25), rows(9, seed=1)
    peer = RBFInterpolator(x, response(x), kernel=kernel, epsilon=2, degree=1, smoothing=1e-3)
    model = PolynomialRBF(kernel=kernel, **HELD).fit(x, response(x))
    assert model.predict(new) == pytest.approx(peer(new), abs=1e-8)


def test_the_kriging_deviation_is_proportional_to_a_gaussian_process_s():
    x, new = rows(15), rows(9, seed=1)
    kernel = Matern(0.5 * np.sqrt(5 / 6), nu=2.5) + ConstantKernel(1e6)
    peer = GaussianProcessRegressor(kernel, alpha=1e-3, optimizer=None).fit(x, response(x))
    model = PolynomialRBF(kernel="matern", **HELD | {"degree": 0}).fit(x, response(x))
    (surface,) = model.models_
    kriging = response(x).std() * surface.expansion.std(2 * new - 1)
    ratio = kriging / peer.predict(new, return_std=True)[1]
    assert ratio == pytest.approx(np.sqrt(response(x) @ peer.alpha_ / 14), rel=1e-3)


@pytest.mark.parametrize("max_centres", [3000, 30])
def test_the_standard_deviation_covers_the_error(max_centres):
    x, new = rows(80), rows(300, seed=1)
    y = response(x) + np.random.default_rng(1).normal(0, 0.05, 80)
    model = PolynomialRBF(max_centres=max_centres).fit(x, y)
    mean, std = model.predict(new, return_std=True, include_noise=False)
    assert 0.4 < np.std((mean - response(new)) / std) < 2


@pytest.mark.parametrize("kernel", KERNELS)
def test_leave_one_out_equals_refitting(kernel):
    x = np.vstack([rows(12), [[0, 0], [1, 1]]])
    y = response(x)
    model = PolynomialRBF(kernel=kernel, **HELD)
    refits = [model.fit(np.delete(x, k, 0), np.delete(y, k)).predict(x[[k]])[0] for k in range(14)]
    assert model.fit(x, y).loo_predictions_ == pytest.approx(refits, abs=1e-7)


def test_the_published_search_finds_the_pairing_of_least_error():
    x = rows(20)
    y = response(x) + np.abs(x[:, 0] - x[:, 1])

    def loo_error(**options):
        model = PolynomialRBF(as_published=True, **options).fit(x, y)
        return np.linalg.norm(model.loo_predictions_ - y)

    each = [loo_error(kernel=k, degree=m) for k in list(KERNELS)[:4] for m in range(1, 7)]
    assert loo_error() == pytest.approx(min(each))


def test_the_published_form_solves_the_report_s_equations():
    x, new = rows(15), rows(5, seed=1)

    def terms(points):
        radial = (((points[:, None] - x) ** 2).sum(axis=2) + 1 / 15**2) ** 1.5
        return np.column_stack([radial, points, points**2, np.ones(len(points))])

    system = np.vstack([terms(x), np.hstack([terms(x)[:, 15:].T, np.zeros((5, 5))])])
    unknowns = np.linalg.solve(system, np.r_[response(x), np.zeros(5)])
    model = PolynomialRBF(as_published=True, kernel="cubic_multiquadric", degree=2)
    assert model.fit(x, response(x)).predict(new) == pytest.approx(terms(new) @ unknowns)


def test_the_squared_multiquadric_is_a_least_squares_polynomial():
    x = rows(12, 1)
    y = np.exp(3 * x[:, 0])
    model = PolynomialRBF(as_published=True, kernel="squared_multiquadric", degree=3).fit(x, y)
    assert model.predict(x) == pytest.approx(np.polyval(np.polyfit(x[:, 0], y, 3), x[:, 0]))


@pytest.mark.parametrize(
    "options",
    [{"as_published": True}, {"target_power": 0.2}, {"max_centres": 15}, {"degree": 3}]
    + [{"kernel": kernel} for kernel in KERNELS],
    ids=str,
)
def test_gradients_agree_with_differences(options):
    units = np.array([1e-3, 1, 50])
    x = np.insert(rows(30), 1, 7, axis=1)
    y = np.column_stack([response(x[:, ::2]), x[:, 0] ** 4]) + rows(30, seed=2) / 10
    model = PolynomialRBF(**options).fit(x * units, y)
    new = np.array([[0.3, 7, 0.6], [1.15, 7, -0.4]]) * units
    steps = 1e-4 * np.diag(units)
    changes = np.stack([model.predict(new + h) - model.predict(new - h) for h in steps], axis=2)
    assert model.gradient(new) * units == pytest.approx(changes / 2e-4, rel=1e-3, abs=1e-4)


@pytest.mark.parametrize("fixed", [Fixed(), Fixed(degree=2), Fixed(smoothing=0.1)], ids=str)
@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("scatter", [0, 0.5])
def test_the_likelihood_s_gradient_agrees_with_differences(kernel, fixed, scatter):
    x = rows(20, 3)
    repeats = np.arange(20) % 2
    table = Rows(2 * x - 1, response(x), 1.0 + repeats, repeats, scatter * repeats)
    likelihood = Likelihood(table, kernel, fixed)
    point = first_guess(3) + np.random.default_rng(0).uniform(-0.6, -0.1, 12)
    differences = approx_fprime(point, lambda p: likelihood(p)[0], 1e-6)
    assert likelihood(point)[1] == pytest.approx(differences, abs=1e-3)


def test_noise_is_smoothed_and_idle_inputs_get_long_scales():
    x = rows(120, 8)
    noise = np.random.default_rng(1).normal(0, 0.2 * response(x).std(), 120)
    model = PolynomialRBF().fit(x, response(x) + noise)
    lengths = model.choices_[0]["length_scale"]
    assert error(model) < 0.1
    assert lengths[2:].min() > 2 * lengths[:2].max()


def test_the_logarithm_is_chosen_for_an_exponential():
    x = rows(30)
    model = PolynomialRBF().fit(x, np.exp(3 * response(x)))
    assert model.choices_[0]["target_power"] < 0.05


def test_a_quartic_tail_does_not_run_away():
    x = rows(30, 1)
    model = PolynomialRBF().fit(x, (2 * x[:, 0] - 1) ** 4 + rows(30, 1, seed=1)[:, 0] / 10)
    assert abs(model.predict([[2.0]])[0]) < 20


def test_a_warm_start_is_as_accurate_for_less_work(monkeypatch):
    x = rows(44)
    warm = PolynomialRBF(warm_start=True).fit(x[:40], response(x[:40]))
    calls, evaluate = [], Likelihood.__call__
    monkeypatch.setattr(Likelihood, "__call__", lambda *a: calls.append(1) or evaluate(*a))
    warm.fit(x, response(x))
    n_warm = len(calls)
    cold = PolynomialRBF().fit(x, response(x))
    assert 2 * n_warm < len(calls) - n_warm
    assert error(warm) < max(2 * error(cold), 1e-3)


def test_a_warm_start_survives_a_change_of_columns_and_options():
    model = PolynomialRBF(warm_start=True).fit(rows(30), response(rows(30)))
    x = rows(30, 3)
    assert error(model.fit(x, response(x))) < 0.02
    assert model.set_params(kernel="multiquadric").fit(x, response(x)).choices_[0]["kernel"] == (
        "multiquadric"
    )


def test_fixing_every_choice_skips_the_search(monkeypatch):
    monkeypatch.delattr(Likelihood, "maximise")
    assert error(PolynomialRBF(kernel="gaussian", **HELD).fit(rows(30), response(rows(30)))) < 0.1


@pytest.mark.parametrize("as_published", [False, True])
def test_a_long_table_is_fitted_on_few_centres_with_all_its_rows(as_published):
    x = rows(10_000)
    y = response(x) + np.random.default_rng(1).normal(0, 0.02, len(x))
    tracemalloc.start()
    model = PolynomialRBF(max_centres=50, as_published=as_published).fit(x, y)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6
    assert error(model) < 0.01
    assert np.std(model.loo_predictions_ - y) == pytest.approx(0.02, rel=0.1)


def test_a_long_table_with_one_odd_target_is_fitted():
    predicted = PolynomialRBF(max_centres=5).fit(rows(100), np.eye(100)[0]).predict(rows(100))
    assert predicted.mean() == pytest.approx(0.01)


@pytest.mark.parametrize(
    "options",
    [
        {"kernel": "cubic"},
        {"degree": 7},
        {"degree": 1.5},
        {"smoothing": -1},
        {"smoothing": np.nan},
        {"length_scale": [1, 2, 3]},
        {"length_scale": 0},
        {"target_power": 2},
        {"max_centres": 0},
    ],
    ids=str,
)
def test_a_bad_option_is_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        PolynomialRBF(**options).fit(rows(5), np.arange(5))

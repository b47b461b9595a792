import numpy as np

from pymoo_hybrid.models.kernel_model import KernelModel


def fitted(X, y):
    model = None
    for _ in range(10):
        model = KernelModel(X, y[:, None], np.eye(X.shape[1]), model)
    return model


def test_a_bowl_along_the_axes_is_found_from_fewer_points_than_a_quadratic_has_terms():
    X, new = np.split(np.random.default_rng(0).normal(size=(80, 10)), [35])
    scales = np.logspace(0, 2, 10)
    predicted = fitted(X, (X - 0.5) ** 2 @ scales)(new)[:, 0]
    assert np.corrcoef(predicted, (new - 0.5) ** 2 @ scales)[0, 1] > 0.9999


def test_noise_is_smoothed_and_standard_deviation_grows_away_from_the_points():
    rng = np.random.default_rng(0)
    X = rng.uniform(-1, 1, (120, 2))
    model = fitted(X, X[:, 0] + rng.normal(0, 0.3, len(X)))
    assert np.corrcoef(model(X)[:, 0], X[:, 0])[0, 1] > 0.98
    assert model.standard_deviation(5 * X).mean() > 2 * model.standard_deviation(X).mean()

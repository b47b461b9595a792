import numpy as np
import pytest
from sklearn.dummy import DummyRegressor
from sklearn.linear_model import LinearRegression
from sklearn.neighbors import KNeighborsRegressor

from surrogates import AutoSurrogate, PolynomialRBF
from surrogates.auto.blend import blend_weights
from surrogates.auto.rotated import RotatedRBF

X, NEW = np.split(np.random.default_rng(0).uniform(-1, 1, (260, 5)), [60])
SIMPLE = {"plane": LinearRegression(), "mean": DummyRegressor()}


def test_the_default_models_are_scored_and_blended():
    x, new = X[:20, :2], NEW[:, :2]
    model = AutoSurrogate(cv=2).fit(x, np.sin(x.sum(axis=1)))
    assert model.score(new, np.sin(new.sum(axis=1))) > 0.99
    assert {"PolynomialRBF", "WaveletNetwork", "SelfOrganizingRegressor", "Gaussian process"} < set(
        model.scores_.index
    )
    assert model.scores_["weight"].sum() == pytest.approx(1)


@pytest.mark.parametrize("x", [X[:2], X[:3, :1], np.eye(4, 9), X[:6, [0, 0, 0]]])
def test_the_default_models_fit_tiny_tables(x):
    y = np.eye(len(x))[0]
    assert np.abs(AutoSurrogate(cv=2).fit(x, y).predict(x) - y).max() < 1


def test_scores_are_those_of_unseen_rows():
    y = np.random.default_rng(1).normal(size=60)
    scores = AutoSurrogate(estimators={"mean": DummyRegressor()}, cv=60).fit(X, y).scores_
    left_out = np.abs(y - y.mean()) * 60 / 59
    expected = [1 - (60 / 59) ** 2, left_out.mean() / y.std(), left_out.max() / y.std()]
    assert scores.loc["mean"].tolist()[:3] == pytest.approx(expected)


def test_duplicates_do_not_leak_between_folds():
    y = np.random.default_rng(1).normal(size=60)
    model = AutoSurrogate(estimators={"nearest": KNeighborsRegressor(1)})
    assert model.fit(np.vstack([X, X]), np.r_[y, y]).scores_.loc["nearest", "r2"] < 0


def test_each_output_picks_its_own_model():
    noise = np.arange(60) % 2
    noise = noise - LinearRegression().fit(X, noise).predict(X)
    y = np.column_stack([X[:, 0] + X[:, 1] ** 2 / 9, np.ones(60), noise])
    scores = AutoSurrogate(estimators=SIMPLE, blend=False).fit(X, y).scores_
    assert scores.query("weight == 1").index.tolist() == [(0, "plane"), (2, "mean")]


def test_a_model_far_behind_is_dropped_early_unless_it_is_among_the_best_three():
    far = {str(k): DummyRegressor(strategy="constant", constant=k) for k in (5, 9)}
    scores = AutoSurrogate(estimators=SIMPLE | far).fit(X, X[:, 0]).scores_
    assert scores["rows"].tolist() == [60, 60, 60, 12]


def test_rows_that_close_in_on_a_minimum_are_not_fitted_by_their_logarithm():
    x = X[:30, :2] * np.r_[np.ones(8), np.logspace(-1, -5, 22)][:, None]
    model = AutoSurrogate(estimators={"rbf": PolynomialRBF()}, cv=2).fit(x, (x**2).sum(axis=1))
    assert model.score(NEW[:, :2], (NEW[:, :2] ** 2).sum(axis=1)) > 0.999


def test_independent_errors_are_weighted_by_their_precision():
    errors = np.random.default_rng(0).normal(size=(20_000, 3)) * [1, 2, 100]
    assert blend_weights(errors) == pytest.approx([0.8, 0.2, 0], abs=0.01)


def test_an_exact_model_takes_all_the_weight():
    assert blend_weights(np.array([[1.0, 0.0], [2.0, 0.0]])).tolist() == [0, 1]


def test_rotation_finds_a_ridge():
    y, truth = (np.tanh(x.sum(axis=1)) for x in (X, NEW))
    rotated, plain = (1 - m.fit(X, y).score(NEW, truth) for m in (RotatedRBF(), PolynomialRBF()))
    assert rotated < plain / 10


@pytest.mark.parametrize(
    "options", [{"cv": 1}, {"estimators": {}}, {"estimators": [DummyRegressor()]}], ids=str
)
def test_a_bad_option_is_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        AutoSurrogate(**options).fit(X, X[:, 0])


def test_a_refit_that_goes_astray_gives_way_to_the_folds_fits():
    class Fickle(LinearRegression):
        def fit(self, X, y):
            return super().fit(X, -y if len(X) == 40 else y)

    X = np.random.default_rng(0).random((40, 2))
    model = AutoSurrogate(estimators={"fickle": Fickle()}).fit(X, X @ [1, 2])
    np.testing.assert_allclose(model.predict(X), X @ [1, 2])


def test_a_model_that_is_wild_in_a_corner_is_outvoted():
    class Wild(LinearRegression):
        def predict(self, X):
            return super().predict(X) + 1e6 * (X.min(axis=1) > 0.99)

    X = np.random.default_rng(0).random((40, 2))
    candidates = {"wild": Wild(), "first": LinearRegression(), "second": LinearRegression()}
    model = AutoSurrogate(estimators=candidates).fit(X, X @ [1, 2] + np.sin(99 * X[:, 0]) / 100)
    assert model.predict([[1.0, 1.0]]) == pytest.approx(3, abs=0.05)


def test_given_folds_are_the_ones_scored():
    y, (first, second) = X[:, 0], np.split(np.arange(60), [45])
    model = AutoSurrogate(estimators={"mean": DummyRegressor()}, cv=[(first, second)]).fit(X, y)
    expected = np.abs(y[45:] - y[:45].mean()).mean() / y[45:].std()
    assert model.scores_.loc["mean", ["raae", "rows"]].tolist() == pytest.approx([expected, 15])


def test_a_candidate_that_would_ignore_the_weights_is_named():
    with pytest.raises(ValueError, match="'nearest' does not take sample_weight"):
        AutoSurrogate(estimators={"nearest": KNeighborsRegressor()}).fit(X, X[:, 0], X[:, 1] ** 2)

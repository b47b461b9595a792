import numpy as np
from scipy.interpolate import RBFInterpolator

from pymoo_hybrid.models.interpolation import CubicInterpolant

U, ELSEWHERE = np.random.default_rng(0).random((2, 40, 3))
Y = np.column_stack([np.sin(3 * U).sum(axis=1), U.prod(axis=1)])


def test_it_matches_scipy():
    expected = RBFInterpolator(U, Y, kernel="cubic", degree=1)(ELSEWHERE)
    np.testing.assert_allclose(CubicInterpolant(U, Y)(ELSEWHERE), expected, atol=1e-4)


def test_the_jacobian_matches_differences():
    model = CubicInterpolant(U, Y)
    slopes = [(model(ELSEWHERE + h) - model(ELSEWHERE - h)) / 2e-5 for h in 1e-5 * np.eye(3)]
    np.testing.assert_allclose(model.jacobian(ELSEWHERE), np.stack(slopes, axis=2), atol=1e-6)


def test_it_interpolates_fewer_points_than_variables():
    few = np.random.default_rng(1).random((4, 50))
    np.testing.assert_allclose(CubicInterpolant(few, Y[:4])(few), Y[:4], atol=1e-6)

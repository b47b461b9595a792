import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial.polynomial import polyfromroots, polyval

from pymoo_hybrid.algorithms.lamberti.line_search import first_crossing, polynomials_through


def test_five_values_give_back_a_quartic_and_a_line():
    coefficients = np.array([[1.0, -2, 0.5, 3, -1], [2, 1, 0, 0, 0]]).T
    positions = np.array([0.3, 0.9, 0.5, 0, 1])
    fitted = polynomials_through(positions, polyval(positions, coefficients).T)
    np.testing.assert_allclose(fitted, coefficients, atol=1e-10)


@given(st.lists(st.floats(0, 2), min_size=1, max_size=8))
def test_the_crossing_is_the_least_root_from_its_feasible_side(roots):
    coefficients = np.array([polyfromroots([root, -1, -2]) for root in roots]).T
    crossing = first_crossing(coefficients)
    assert crossing == pytest.approx(min(1, *roots), abs=1e-11)
    assert (polyval(crossing, coefficients) <= 0).all()


def test_it_stops_at_the_first_of_several_roots():
    assert first_crossing(polyfromroots([0.2, 0.4, 0.9])[:, None]) == pytest.approx(0.2)

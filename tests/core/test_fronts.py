from itertools import combinations

import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from pymoo_hybrid.core.fronts import best_subset, extremes, lead_over, squared_shortfall, thin

clouds = arrays(
    float, st.tuples(st.integers(2, 30), st.just(3)), elements=st.floats(0, 1, width=16)
)


@given(clouds, clouds)
def test_shortfall_is_the_distance_in_igd_plus(targets, points):
    mean = np.sqrt(squared_shortfall(targets, points).min(axis=1)).mean()
    assert mean == pytest.approx(moocore.igd_plus(points, ref=targets), abs=1e-6)


@given(clouds, clouds)
def test_lead_is_the_additive_epsilon_indicator(front, points):
    expected = [moocore.epsilon_additive(front, ref=point[None]) for point in points]
    np.testing.assert_allclose(lead_over(front, points), expected, atol=1e-6)


@pytest.mark.parametrize("choose", [thin, best_subset])
@given(Z=clouds, size=st.integers(1, 30))
def test_a_choice_has_distinct_points_and_the_extremes(choose, Z, size):
    chosen = choose(Z, size).tolist()
    assert len(set(chosen)) == len(chosen) == min(size, len(Z))
    assert size < 3 or set(extremes(Z)) <= set(chosen)


def test_the_subset_is_near_the_best_of_all_subsets():
    angles = np.linspace(0, np.pi / 2, 24)
    Z = 1 - np.column_stack([np.cos(angles), np.sin(angles)])
    every = (Z[[0, *inner, 23]] for inner in combinations(range(1, 23), 3))
    best = min(moocore.igd_plus(subset, ref=Z) for subset in every)
    assert moocore.igd_plus(Z[best_subset(Z, 5)], ref=Z) <= 1.05 * best

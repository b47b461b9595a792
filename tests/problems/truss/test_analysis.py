import copy
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from pymoo.core.mixed import MixedVariableGA
from pymoo.optimize import minimize
from scipy import sparse

from benchmarks.suites.trusses import seventy_two_bar, ten_bar
from benchmarks.truss_speed import SparseAnalysis
from problems import Tower1938, Truss200
from problems._shared.banded import BandAssembler, BandCholesky

AREAS = np.array([1e-3, 2e-3])
EVERYTHING = ["F", "G", "dF", "dG"]


def test_bracket_solved_by_hand(bracket):
    problem = bracket(displacement_limit=0.01)
    # The strut shortens 0.4 mm. By virtual work the tip drops (5/3 * 1.25 + 4/3 * 0.4) mm.
    drop = 7.85e-3 / 3
    response = problem.analyse(AREAS)
    assert_allclose(response.stresses, [[50e6, -20e6]])
    assert_allclose(response.displacements, [[(0, 0), (0, 0), (-0.4e-3, -drop)]])
    assert_allclose(response.utilisation, [0.5, 0.2])
    F, G = problem.evaluate(AREAS)
    assert_allclose([F[0], response.weight], 104)
    assert_allclose(G + 1, [0.5, -0.2, -0.5, 0.2, -0.04, -100 * drop, 0.04, 100 * drop])


def test_self_weight_puts_half_of_each_bar_on_the_tip(bracket):
    problem = bracket(loads=None, self_weight=(0, -10))
    assert_allclose(problem.analyse(AREAS).stresses * AREAS, [[520 * 5 / 3, -520 * 4 / 3]])


@pytest.mark.parametrize(("k", "limit"), [(1, 25e6), (8, 100e6)])
def test_compression_limit_is_the_smaller_of_allowable_and_buckling(bracket, k, limit):
    assert bracket(buckling=k).evaluate(AREAS)[1][3] == pytest.approx(20e6 / limit - 1)


def test_limits_left_out_make_no_constraints(bracket):
    assert bracket(stress_limit=None).n_ieq_constr == 0
    assert bracket(stress_limit=None, buckling={"strut": 1}).n_ieq_constr == 1
    assert bracket(stress_limit=None, displacement_limit=(None, 1)).n_ieq_constr == 2


def test_stresses_match_a_sparse_lu_analysis():
    problem = Tower1938()
    areas = np.random.default_rng(1).uniform(1e-3, 5e-2, problem.n_var)
    expected = SparseAnalysis(problem.truss).stresses(areas)
    assert_allclose(problem.analyse(areas).stresses, expected, atol=1e-7 * np.abs(expected).max())


@pytest.mark.parametrize(
    "build",
    [
        lambda: ten_bar(self_weight=(0, -0.05), buckling=8, deflection_objective=True),
        lambda: seventy_two_bar(
            self_weight=(0, 0.01, -0.05), buckling=10, deflection_objective=(18, "y")
        ),
        Truss200,
        lambda: Tower1938(self_weight=(0, 0, -9.81)),
    ],
)
def test_gradients_match_differences(build):
    problem = build()
    rng = np.random.default_rng(2)
    x = problem.xu * rng.uniform(0.01, 0.8, problem.n_var)
    _, _, dF, dG = problem.evaluate(x, return_values_of=EVERYTHING)
    for step in 1e-4 * x * rng.standard_normal((3, problem.n_var)):
        values = problem.evaluate(np.array([x + step, x - step]))
        for (ahead, behind), jacobian in zip(values, (dF, dG), strict=True):
            change = (ahead - behind) / 2
            noise = 1e-5 * np.abs(change).max() if jacobian is dG else 0
            assert_allclose(jacobian @ step, change, rtol=1e-4, atol=noise)


def test_gradients_come_only_when_asked_for_and_allowed(bracket):
    assert set(bracket().evaluate(AREAS, return_as_dictionary=True)) == {"F", "G"}
    F, G, dF, dG = bracket(gradients=False).evaluate(AREAS, return_values_of=EVERYTHING)
    assert np.isfinite([*F, *G]).all()
    assert np.isinf(np.vstack([dF, dG])).all()


@pytest.mark.parametrize("area", [0, -1, np.nan, np.inf, 1e-320, 1e308])
def test_a_failed_analysis_is_nan_and_spares_its_batch(bracket, area):
    problem = bracket(buckling=1)
    X = np.array([[area, area], AREAS])
    alone = problem.evaluate(AREAS, return_values_of=EVERYTHING)
    for both, good in zip(problem.evaluate(X, return_values_of=EVERYTHING), alone, strict=True):
        assert np.isnan(both[0]).all()
        assert_array_equal(both[1], good)


@pytest.mark.parametrize(("watched", "expected"), [(True, 7.85e-3 / 3), (("tip", "X"), 0.4e-3)])
def test_deflection_objective(bracket, watched, expected):
    assert_allclose(bracket(deflection_objective=watched).evaluate(AREAS)[0], [104, expected])


def test_catalogue_designs_are_areas_by_group(bracket):
    problem = bracket(catalogue={"strut": [2e-3, 1e-4, 1.0], "tie": [1e-3]})
    assert {name: var.options for name, var in problem.vars.items()} == {
        "tie": [1e-3],
        "strut": [1e-4, 2e-3],
    }
    design = {"strut": 2e-3, "tie": 1e-3}
    expected = bracket().evaluate(AREAS, return_values_of=EVERYTHING)
    one = problem.evaluate(design, return_values_of=EVERYTHING)
    several = problem.evaluate(np.array([design] * 3), return_values_of=EVERYTHING)
    for value, single, batch in zip(expected, one, several, strict=True):
        assert_array_equal(single, value)
        assert_array_equal(batch, [value] * 3)


def test_pymoo_chooses_from_a_catalogue(bracket):
    problem = bracket(catalogue=np.array([1.5, 3, 4.5, 6, 9]) * 1e-4, area_bounds=None)
    result = minimize(problem, MixedVariableGA(pop_size=10), ("n_gen", 5), seed=1)
    assert_allclose(problem.areas(result.X), [6e-4, 4.5e-4])


def test_copies_share_the_structure_and_pickles_agree():
    problem = Truss200()
    assert copy.deepcopy(problem).truss is problem.truss
    restored = pickle.loads(pickle.dumps(problem))
    assert_array_equal(restored.evaluate(problem.xu)[1], problem.evaluate(problem.xu)[1])
    assert restored.governing(problem.xu).equals(problem.governing(problem.xu))


@given(st.integers(1, 90), st.integers(0, 40), st.sampled_from([1, 20]))
def test_band_solver_matches_a_dense_one(size, width, columns):
    rng = np.random.default_rng(size)
    rows = np.triu(np.tril(rng.standard_normal((size, size))), -width)
    rows = np.vstack([rows, np.eye(size)])
    weights, right = rng.uniform(1, 2, 2 * size), rng.standard_normal((size, columns))
    band = BandAssembler(sparse.csr_array(rows), sparse.eye_array(2 * size, format="csr"))(weights)
    expected = np.linalg.solve(rows.T * weights @ rows, right)
    assert_allclose(BandCholesky(band).solve(right), expected, atol=1e-10)

import numpy as np
import pandas as pd
import pytest

from problems.membrane import MooneyRivlinFit, fit_mooney_rivlin

S = np.linspace(1, 2, 11)
NOMINAL = {  # Treloar's closed forms, for a10 = 200 and a01 = 13
    "uniaxial": 2 * (S - S**-2) * (200 + 13 / S),
    "equibiaxial": 2 * (S - S**-5) * (200 + 13 * S**2),
    "pure_shear": 2 * (S - S**-3) * 213,
}


@pytest.mark.parametrize("tests", [["uniaxial"], ["equibiaxial"], ["pure_shear", "uniaxial"]])
@pytest.mark.parametrize(("stress", "factor"), [("nominal", 1), ("true", S)])
def test_recovers_constants_and_predicts_the_other_tests(tests, stress, factor):
    data = {test: [*np.c_[S, factor * NOMINAL[test]], (3, np.nan)] for test in tests}
    fit = fit_mooney_rivlin(**data, stress=stress)
    assert (fit.a10, fit.a01, fit.shear_modulus) == pytest.approx((200, 13, 426))
    assert fit.unstable_from == np.inf
    for test, expected in NOMINAL.items():
        assert fit.nominal_stress(test, S) == pytest.approx(expected)


def test_solves_the_papers_normal_equations():
    nominal = NOMINAL["equibiaxial"] * np.random.default_rng(0).normal(1, 0.01, 11)
    g = S**2 - S**-4
    matrix = [[sum(g**2), sum(g**2 * S**2)], [sum(g**2 * S**2), sum(g**2 * S**4)]]
    expected = np.linalg.solve(matrix, [sum(nominal * S * g) / 2, sum(nominal * S**3 * g) / 2])
    fit = fit_mooney_rivlin(equibiaxial=np.c_[S, nominal])
    assert [fit.a10, fit.a01] == pytest.approx(expected)


def test_instability_begins_where_equibiaxial_true_stress_stops_rising():
    fit, stretch = MooneyRivlinFit(1, -0.05, 0, 2), np.linspace(1, 6, 5000)
    peak = stretch[np.argmax(stretch * fit.nominal_stress("equibiaxial", stretch))]
    assert fit.unstable_from == pytest.approx(peak, rel=0.01)


def test_treloars_rubber(shared_data):
    data = {test: pd.read_csv(shared_data / "rubber" / f"treloar_{test}.csv") for test in NOMINAL}
    fit = fit_mooney_rivlin(**{test: rows[rows.stretch < 2.5] for test, rows in data.items()})
    assert 0.3 < fit.shear_modulus < 0.42
    assert fit.stable
    with pytest.warns(UserWarning, match="unstable"):
        assert not fit_mooney_rivlin(uniaxial=data["uniaxial"]).stable
    assert fit_mooney_rivlin(uniaxial=data["uniaxial"], nonnegative=True).stable


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({}, "Give uniaxial"),
        ({"pure_shear": np.c_[S, NOMINAL["pure_shear"]]}, "only their sum"),
        ({"uniaxial": np.c_[S - 1, S]}, "add 1"),
        ({"uniaxial": [(0.1, 1), (0.2, 2)]}, "add 1"),
        ({"uniaxial": [S, S]}, "rows of"),
    ],
)
def test_refuses(data, message):
    with pytest.raises(ValueError, match=message):
        fit_mooney_rivlin(**data)

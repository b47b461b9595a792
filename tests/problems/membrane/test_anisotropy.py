import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from problems.membrane import MooneyRivlinFit, anisotropy_ratio

STRETCHES = np.linspace(1, 1.3, 11)


def curve(a10, a01, stretch=STRETCHES):
    """Treloar's closed form for the nominal stress."""
    return np.c_[stretch, 2 * (stretch - stretch**-5) * (a10 + a01 * stretch**2)]


def test_the_papers_youngs_modulus():
    assert MooneyRivlinFit(201.021, 13.201, 0, 1.3).youngs_modulus == pytest.approx(1285.332)


@given(*[st.floats(100, 1000), st.floats(1, 200)] * 2, st.sampled_from([1e-6, 1, 1e3]))
def test_is_the_ratio_of_the_constants_sums_in_any_unit(a10, a01, b10, b01, unit):
    x, y = curve(a10, a01) * [1, unit], curve(b10, b01, STRETCHES[::3]) * [1, unit]
    assert anisotropy_ratio(x, y) == pytest.approx((a10 + a01) / (b10 + b01))


def test_true_stresses_and_gaps():
    x, y = curve(230, 10), curve(200, 13)
    for rows in x, y:
        rows[:, 1] *= rows[:, 0]
    x[4, 0] = np.nan
    assert anisotropy_ratio(x, y, stress="true") == pytest.approx(240 / 213)


def test_an_orthotropic_sheet_at_small_strains_follows_hookes_law():
    e_x, e_y, nu_xy, loads = 1100, 1000, 0.5, np.linspace(0, 0.1, 11)
    x = np.c_[1 + loads * (1 - nu_xy) / e_x, loads]
    y = np.c_[1 + loads * (1 / e_y - nu_xy / e_x), loads]
    assert anisotropy_ratio(x, y) == pytest.approx(1.2, rel=1e-4)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [(curve(200, 13) - [1, 0], "add 1"), ([1.1, 1.2], "rows of"), ([[1.1, 209]], "two stretches")],
)
def test_bad_data_are_named_with_their_direction(rows, cause):
    with pytest.raises(ValueError, match=f"along_y.*{cause}"):
        anisotropy_ratio(curve(200, 13), rows)


def test_a_negative_modulus_gives_no_ratio():
    stiffening = curve(-60, 50, np.linspace(1.5, 3, 5))
    with pytest.warns(UserWarning, match="unstable"), pytest.raises(ValueError, match="no ratio"):
        anisotropy_ratio(stiffening, curve(200, 13))
    assert anisotropy_ratio(stiffening, curve(200, 13), nonnegative=True) > 0

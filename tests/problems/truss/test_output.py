import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

from benchmarks.suites.trusses import ten_bar, twenty_five_bar

CASES = {1: {"tip": (0, -30e3)}, 2: {"tip": (-60e3, 0)}}


def test_each_group_names_its_limit_and_case(bracket):
    table = bracket(loads=CASES).governing([5e-4, 6e-4])
    assert table.index.tolist() == ["tie", "strut"]
    assert table[["limit", "case", "where"]].to_numpy().tolist() == [
        ["tension", 1, "bar 0"],
        ["compression", 2, "bar 1"],
    ]
    assert_allclose(table["utilisation"], 1)


def test_buckling_is_told_from_compression(bracket):
    strut = bracket(buckling=1).governing([1e-3, 2e-3]).loc["strut"]
    assert (strut["limit"], strut["utilisation"]) == ("buckling", pytest.approx(0.8))


def test_the_ten_bar_optimum_is_governed_as_is_known():
    areas = [30.52, 0.1, 23.20, 15.22, 0.1, 0.551, 7.457, 21.04, 21.53, 0.1]
    table = ten_bar().governing(areas)
    assert table.loc[[2, 10], "limit"].tolist() == ["minimum area"] * 2
    assert table.loc[5, "limit"] == "tension"
    assert table.loc[1, ["limit", "where"]].tolist() == ["displacement", "node 1, -y"]
    assert table.loc[1, "stress_utilisation"] == pytest.approx(6.64 / 25, abs=1e-3)
    assert table["case"].tolist()[:2] == [0, None]


def test_drawing_by_area_and_by_utilisation(bracket):
    problem = bracket(length_unit="m")
    given = Figure().add_subplot()
    assert problem.plot([1e-3, 2e-3], ax=given) is given
    bars = given.collections[0]
    assert_allclose(bars.get_segments(), [[(0, 3), (4, 0)], [(0, 0), (4, 0)]])
    assert_allclose(bars.get_array(), [1e-3, 2e-3])
    assert (given.get_xlabel(), bars.colorbar.ax.get_ylabel()) == ("x (m)", "Area (m²)")

    bars = problem.plot({"tie": 2.5e-4, "strut": 2e-3}, by="utilisation").collections[0]
    assert_allclose(bars.get_array(), [2, 0.2])
    assert_allclose(bars.to_rgba(bars.get_array())[0], (1, 0, 0, 1))


def test_a_space_truss_is_drawn_in_space():
    problem = twenty_five_bar()
    ax = problem.plot(problem.xu, node_labels=True)
    ax.figure.canvas.draw()
    assert ax.get_zlabel() == "z (in)"
    with pytest.raises(ValueError, match="projection='3d'"):
        problem.plot(problem.xu, ax=Figure().add_subplot())


def test_labels_are_not_read_as_mathematics(bracket):
    odd = r"$\nonsense$"
    problem = bracket(
        nodes={odd: (0, 3), "foot": (0, 0), "tip": (4, 0)},
        bars=[(odd, "tip"), ("foot", "tip")],
        supports=[odd, "foot"],
        length_unit=odd,
    )
    ax = problem.plot(problem.xu, node_labels=True)
    ax.figure.canvas.draw()
    assert ax.texts[0].get_text().strip() == odd


@pytest.mark.parametrize(
    ("design", "message"),
    [
        (None, "none found was feasible"),
        ([1.0], "has 2 areas"),
        (np.ones((3, 2)), "one design"),
        ({"tie": 1.0}, "no area for group 'strut'"),
        ([1.0, 0.0], "must be positive"),
    ],
)
def test_a_bad_design_is_named(bracket, design, message):
    with pytest.raises(ValueError, match=message):
        bracket().governing(design)

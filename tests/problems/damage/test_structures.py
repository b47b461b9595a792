import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from problems.damage import frame, from_matrices, shear_building, truss
from problems.damage.asce import asce_frame

SPRING = np.array([[1.0, -1.0], [-1.0, 1.0]])
SECTION = {"area": 0.01, "iy": 2e-6, "iz": 5e-6, "torsion": 1e-6, "modulus": 2e11, "density": 0}


def hertz(stiffness, mass):
    return np.sqrt(np.divide(stiffness, mass)) / (2 * np.pi)


def test_a_uniform_shear_building_has_its_closed_form():
    exact = hertz(7.0, 3.0) * 2 * np.sin(np.arange(1, 10, 2) * np.pi / 22)
    assert shear_building([3.0] * 5, 7.0).modes(5).frequencies == pytest.approx(exact)


@pytest.mark.parametrize("tip", [(3, 0, 0), (0, 0, 3), (1, 2, 2)])
def test_a_cantilever_with_a_tip_mass_in_any_direction(tip):
    nodes = {"foot": (0, 0, 0), "middle": np.divide(tip, 2), "tip": tip}
    members = [("foot", "middle"), ("middle", "tip")]
    beam = frame(nodes, members, ["foot"], masses={"tip": 50}, **SECTION)
    stiffnesses = 2e11 * np.array([3 * 2e-6 / 27, 3 * 5e-6 / 27, 0.01 / 3])
    assert beam.modes(3).frequencies == pytest.approx(hertz(stiffnesses, 50))


def test_the_asce_frame_has_the_frequencies_of_the_data_notes():
    expected = [8.588, 9.180, 14.580, 23.451, 25.945]
    assert asce_frame().modes(5).frequencies == pytest.approx(expected, rel=1e-4)


def test_the_asce_frame_is_numbered_as_published(shared_data):
    members = pd.read_csv(shared_data / "asce" / "elements.csv")
    nodes = pd.read_csv(shared_data / "asce" / "nodes.csv")
    assert (asce_frame().ends + 1).tolist() == members[["node_i", "node_j"]].to_numpy().tolist()
    assert asce_frame().coordinates[:45] == pytest.approx(nodes[["x_m", "y_m", "z_m"]].to_numpy())


@pytest.mark.parametrize("areas_in_table", [False, True])
def test_a_truss_of_two_bars(areas_in_table):
    bars = pd.DataFrame({"start": ["a", "b"], "end": ["c", "c"], "area": [1.0, 2.0]})
    nodes, area = {"a": (0, 0), "b": (2, 2), "c": (2, 0)}, None if areas_in_table else [1, 2]
    corner = truss(nodes, bars, ["a", "b"], area=area, modulus=10, density=1, masses={"c": 4})
    assert corner.modes(2, damage={0: 0.2}).frequencies == pytest.approx(hertz([4, 10], 7))


@pytest.mark.parametrize(
    "mass",
    [[0, 2, 3], np.diag([1, 2, 3]), sparse.diags_array([1.0, 2, 3]), [([1, 2], np.diag([2, 3]))]],
)
def test_foreign_matrices_give_the_same_modes(mass):
    elements = {1: ([0, 1], 5 * SPRING), 2: sparse.csr_array(np.pad(4 * SPRING, (1, 0)))}
    found = from_matrices(elements, mass, held=[0]).modes(2, damage={2: 0.3})
    expected = shear_building([2, 3], [5, 4]).modes(2, damage={2: 0.3})
    assert found.frequencies == pytest.approx(expected.frequencies)
    assert abs(found.shapes) == pytest.approx(abs(expected.shapes))


def test_groups_lose_stiffness_together_and_the_rest_stay_intact():
    building = shear_building([1] * 4, 9)
    found = building.grouped({"low": [1, 2], "top": [4]}).modes(4, damage={"low": 0.4})
    assert found.frequencies == pytest.approx(
        building.modes(4, damage=[0.4, 0.4, 0, 0]).frequencies
    )


LINE = {1: (0, 0, 0), 2: (1, 0, 0)}


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: shear_building([1, 1], [1, 1, 1]), "2 masses for 3 storeys"),
        (lambda: shear_building([1, 1], [1, -1]), "storey 2"),
        (lambda: shear_building([1, 1], 1).grouped({"a": [1], "b": [1]}), "1 is in two groups"),
        (lambda: shear_building([1, 1], 1).modes(1, damage={3: 0.1}), "unknown member 3"),
        (lambda: shear_building([1, 1], 1).modes(1, damage={2: 25}), "member 2 must be a fraction"),
        (lambda: frame(LINE, [(1, 2)], {1: "xyz"}, masses={2: 1}, **SECTION), "mechanism"),
        (lambda: frame(LINE, [(1, 2)], [1], **SECTION), "no mass"),
        (lambda: frame(LINE, [(1, 2)], [1], area=1), "Member 0 needs a positive modulus"),
        (lambda: from_matrices({"k": np.triu(SPRING)}, [1, 1]), "'k' is not symmetric"),
        (lambda: from_matrices({"k": np.eye(3)}, [1, 1]), "'k' has shape"),
    ],
)
def test_bad_structures_are_refused_by_name(build, message):
    with pytest.raises(ValueError, match=message):
        build()

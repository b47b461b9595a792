import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from problems import DamageProblem
from problems.damage import ModalEnergy, Modes, from_matrices, shear_building

pytestmark = pytest.mark.filterwarnings("error")

BUILDING = shear_building([3, 2, 2, 1], 900)
TEST = BUILDING.modes(4, damage={2: 0.3})  # square, so that no shape gives a mistake away
NAMES = ["1 x", "2 x", "3 x", "4 x"]
FRAME = pd.DataFrame(TEST.shapes, index=[1, 2, 3, 4], columns=NAMES)
MIXED = FRAME[["3 x", "1 x", "4 x", "2 x"]]
HERTZ = pd.Series(TEST.frequencies, index=FRAME.index)


def assert_same_test(modes):
    order = BUILDING.locate(modes.sensors).argsort()
    rows = modes.frequencies.argsort()
    np.testing.assert_array_equal(modes.shapes[rows][:, order], TEST.shapes)


@settings(max_examples=15)
@given(st.permutations(range(4)), st.permutations(range(4)), st.permutations(range(4)))
def test_no_order_of_labelled_data_matters(frequencies, rows, columns):
    assert_same_test(Modes(HERTZ.iloc[frequencies], FRAME.iloc[rows, columns], TEST.sensors))


@pytest.mark.parametrize("sensors", [None, NAMES, TEST.sensors, [1, 2, 3, 4]])
@pytest.mark.parametrize(
    "shapes",
    [
        MIXED,
        MIXED.astype("Float64"),
        MIXED.set_axis(["Floor 3", "floor_1", "4", "node 2 UX"], axis=1),
        MIXED.set_axis([3, 1, 4, 2], axis=1),
        MIXED.set_axis(pd.MultiIndex.from_product([[3, 1, 4, 2], ["x"]]), axis=1),
        MIXED.set_axis(TEST.frequencies).iloc[[2, 0, 3, 1]],
        MIXED.T,
        MIXED.T.set_axis([3, 1, 4, 2]).add_prefix("Mode "),
        MIXED.T.set_axis(pd.Index([3, 1, 4, 2], name="floor")),
        MIXED.to_dict("list"),
        MIXED.to_dict("records"),
        [FRAME.iloc[0], MIXED.iloc[1], FRAME.iloc[2, ::-1], MIXED.iloc[3]],
    ],
)
def test_shapes_are_matched_by_label(shapes, sensors):
    assert_same_test(Modes(TEST.frequencies, shapes, sensors))


def test_one_mode_as_a_series():
    assert Modes(2.0, MIXED.iloc[0], NAMES).shapes.tolist() == TEST.shapes[:1].tolist()


def test_a_frame_without_labels_is_taken_in_order():
    assert_same_test(Modes(HERTZ, pd.DataFrame(TEST.shapes), [1, 2, 3, 4]))


def test_other_names_are_taken_in_order_with_a_warning():
    with pytest.warns(UserWarning, match="'ch1'.*taken in order"):
        assert_same_test(Modes(HERTZ, FRAME.set_axis(["ch1", "ch2", "ch3", "ch4"], axis=1), NAMES))


@pytest.mark.parametrize(
    ("shapes", "sensors", "message"),
    [
        (MIXED.rename(columns={"4 x": "4 y"}), NAMES, "for '4 x'"),
        (MIXED.rename(columns={"4 x": "3x"}), NAMES, "for '3 x'"),
        (MIXED.iloc[:, :3], NAMES, "sensors of shapes must be"),
        (MIXED.set_axis([2, 3, 4, 5]), NAMES, "modes of shapes.*for 1"),
        (pd.DataFrame(TEST.shapes), None, "give sensors"),
        (TEST.shapes, set(NAMES), "no order"),
    ],
)
def test_labels_that_do_not_match_are_refused(shapes, sensors, message):
    with pytest.raises((ValueError, TypeError), match=message):
        Modes(HERTZ, shapes, sensors)


def test_a_table_with_a_sensor_twice_is_refused():
    table = pd.concat([HERTZ.rename("frequency"), FRAME, FRAME[["2 x"]]], axis=1)
    with pytest.raises(ValueError, match="column '2 x' twice"):
        DamageProblem(BUILDING, table)


def test_an_intact_test_may_list_its_sensors_in_another_order():
    before = shear_building([3.3, 2, 2, 1], 900).modes(3)
    turned = Modes(before.frequencies, before.shapes[:, ::-1], NAMES[::-1])
    one, other = (DamageProblem(BUILDING, TEST, intact=x) for x in (before, turned))
    assert one.evaluate(np.full(4, 0.1)) == pytest.approx(other.evaluate(np.full(4, 0.1)))


def test_losses_and_bounds_are_matched_by_member():
    upper = pd.Series([0.4, 0.3, 0.2, 0.1], index=[4, 3, 2, 1])
    problem = DamageProblem(BUILDING, TEST, bounds=(0, upper))
    assert problem.xu.tolist() == [0.1, 0.2, 0.3, 0.4]
    ranked = problem.report([0, 0.2, 0, 0]).table["loss"]
    for losses in (ranked, ranked[:1], ranked.add_prefix("loss ")):
        assert BUILDING.losses(losses).tolist() == [0, 0.2, 0, 0]
    with pytest.raises(ValueError, match="labels of the losses"):
        BUILDING.losses(pd.Series([0, 0.2, 0, 0]).sort_values())


def test_energy_ratios_are_matched_by_mode_and_member():
    energy = ModalEnergy(BUILDING, modes=3)
    ratios = energy.change_ratios({2: 0.02})
    turned = pd.DataFrame(ratios, index=[1, 2, 3], columns=[1, 2, 3, 4]).iloc[::-1, ::-1]
    assert energy.estimate_losses(turned) == pytest.approx(energy.estimate_losses(ratios))


@pytest.mark.parametrize(
    ("masses", "stiffnesses"),
    [
        (pd.Series({2: 1, 1: 3}), [50, 20]),
        ({"floor 2": 1, "floor 1": 3}, {"storey 2": 20, "storey 1": 50}),
        (pd.Series({"first": 3, "roof": 1}), pd.Series({"roof": 20, "first": 50})),
        (pd.Series([3, 1], [1, 0]), pd.Series([50, 20], [7, 9])),
    ],
)
def test_a_shear_building_is_read_by_floor(masses, stiffnesses):
    expected = shear_building([3, 1], [50, 20]).modes(2).frequencies
    assert shear_building(masses, stiffnesses).modes(2).frequencies == pytest.approx(expected)


@pytest.mark.parametrize("labels", [["1 x", "2 x"], [1, 2], ["first", "roof"]])
@pytest.mark.parametrize("diagonal", [True, False])
def test_matrices_are_matched_by_degree_of_freedom(labels, diagonal):
    lower = pd.DataFrame([[50, 0], [0, 0]], labels, labels)
    upper = pd.DataFrame([[20, -20], [-20, 20]], labels, labels)
    mass = pd.Series([3, 1], labels) if diagonal else pd.DataFrame(np.diag([3, 1]), columns=labels)
    if labels[0] != "first":  # the others name the freedoms
        mass = mass[::-1] if diagonal else mass.iloc[::-1, ::-1].reset_index(drop=True)
    members = {1: lower.iloc[::-1, ::-1], 2: upper[::-1]}
    found = from_matrices(members, mass, freedoms=[(1, "x"), (2, "x")]).modes(2)
    expected = shear_building([3, 1], [50, 20]).modes(2)
    assert found.frequencies == pytest.approx(expected.frequencies)
    assert abs(found.shapes) == pytest.approx(abs(expected.shapes))


def test_small_matrices_follow_their_rows_and_a_series_says_that_it_loses_its_labels():
    lower = pd.DataFrame([[0, 0], [0, 50]], [1, 0], [1, 0])
    members = {"lower": ([0, 1], lower), "upper": ([0, 1], [[20, -20], [-20, 20]])}
    expected = shear_building([3, 1], [50, 20]).modes(2).frequencies
    found = from_matrices(members, pd.DataFrame(np.diag([3, 1]))).modes(2).frequencies
    assert found == pytest.approx(expected)
    with pytest.warns(UserWarning, match="numbered from 0"):
        from_matrices(pd.Series(members), [3, 1])

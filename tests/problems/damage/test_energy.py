import numpy as np
import pytest
from scipy.linalg import eigh

from problems.damage import ModalEnergy, frame, from_matrices, shear_building, truss
from problems.damage.asce import asce_frame

SPRING = np.array([[1.0, -1.0], [-1.0, 1.0]])
CONSISTENT = np.array([[2.0, 1.0], [1.0, 2.0]]) / 6
SPRINGS = {name: ([row, row + 1], (3 + row) * SPRING) for row, name in enumerate("abc")}
MASSES = {name: ([row, row + 1], (5 - row) * CONSISTENT) for row, name in enumerate("abc")}


def mast(iz, **options):
    """With iz = 1, every bending frequency is repeated. Bending rotations have no mass."""
    nodes = {level: (0, 0, level) for level in range(4)}
    section = {"area": 1e3, "iy": 1, "iz": iz, "torsion": 1, "modulus": 1e3, "density": 1e-3}
    return frame(nodes, [(0, 1), (1, 2), (2, 3)], [0], **section, **options)


def bracket():
    nodes = {1: (0, 0), 2: (0, 3), 3: (4, 0), 4: (5, 3)}
    bars = [(1, 3), (2, 4), (3, 4), (2, 3), (1, 4)]
    return truss(nodes, bars, [1, 2], area=1e-3, modulus=2e11, density=7850)


STRUCTURES = {
    "building": lambda: shear_building([3, 3, 2, 1], [900, 800, 700, 500]),
    "truss": bracket,
    "frame": lambda: mast(2.0),
    "matrices": lambda: from_matrices(SPRINGS, MASSES, held=[0]),
}
WITH_UNOWNED_PARTS = {
    "added mass": lambda: mast(2.0, masses={3: 2.0}),
    "groups": lambda: bracket().grouped(
        {"chords": bracket().members[:2], "post": [bracket().members[2]]}
    ),
}
BOTH = pytest.mark.parametrize("kind", ["strain", "kinetic"])


@BOTH
@pytest.mark.parametrize("name", STRUCTURES | WITH_UNOWNED_PARTS)
def test_sensitivities_match_differences(name, kind):
    structure = (STRUCTURES | WITH_UNOWNED_PARTS)[name]()
    losses = np.linspace(0.3, 0, len(structure.members))
    energy = ModalEnergy(structure, 3, kind=kind, damage=losses)
    for member, step in enumerate(1e-5 * np.eye(len(losses))):
        above, below = (
            ModalEnergy(structure, 3, kind=kind, damage=losses + s).values for s in (step, -step)
        )
        found = energy.sensitivities[:, :, member]
        assert found == pytest.approx((above - below) / 2e-5, rel=1e-5, abs=1e-7 * abs(found).max())


@BOTH
def test_ratio_sensitivities_of_the_asce_frame_match_differences(kind):
    energy = ModalEnergy(asce_frame(), 12, kind=kind)
    direction = np.random.default_rng(0).standard_normal(116)
    above, below = (energy.change_ratios(step * direction) for step in (1e-5, -1e-5))
    holding = energy.shares > 1e-6
    found = (energy.ratio_sensitivities @ direction)[holding]
    assert found == pytest.approx(((above - below) / 2e-5)[holding], rel=1e-4, abs=1e-5)


@BOTH
@pytest.mark.parametrize("name", STRUCTURES)
def test_the_members_hold_all_of_a_modes_energy(name, kind):
    structure = STRUCTURES[name]()
    damage = {structure.members[1]: 0.4}
    squares = (2 * np.pi * structure.modes(3, damage=damage).frequencies) ** 2
    energy = ModalEnergy(structure, 3, kind=kind, damage=damage)
    assert energy.values.sum(axis=1) == pytest.approx(squares / 2)
    assert energy.shares.sum(axis=1) == pytest.approx(1)


def test_the_papers_bordered_system_gives_the_same_sensitivities():
    """Eqs. 9 to 13 and 30, for a loss in the second member and the energy of the third."""
    stiffnesses, masses = np.zeros((2, 3, 4, 4))
    for row, name in enumerate("abc"):
        stiffnesses[row, row : row + 2, row : row + 2] = SPRINGS[name][1]
        masses[row, row : row + 2, row : row + 2] = MASSES[name][1]
    Ks, Ms = stiffnesses[:, 1:, 1:], masses[:, 1:, 1:]
    K, M = Ks.sum(axis=0), Ms.sum(axis=0)
    values, vectors = eigh(K, M)
    value, v = values[1], vectors[:, 1]
    bordered = np.block([[K - value * M, -(M @ v)[:, None]], [-(M @ v), 0]])
    *shape_rate, value_rate = np.linalg.solve(bordered, [*(Ks[1] @ v), 0])
    expected = {
        "strain": v @ Ks[2] @ shape_rate,
        "kinetic": value * v @ Ms[2] @ shape_rate + value_rate * v @ Ms[2] @ v / 2,
    }
    for kind, rate in expected.items():
        energy = ModalEnergy(STRUCTURES["matrices"](), [2], kind=kind)
        assert energy.sensitivities[0, 2, 1] == pytest.approx(rate)


@BOTH
def test_one_storey_loses_energy_as_it_loses_stiffness(kind):
    energy = ModalEnergy(shear_building(2.0, 8.0), 1, kind=kind)
    assert energy.values.item() == pytest.approx(2.0)
    assert energy.ratio_sensitivities.item() == pytest.approx(-1)
    assert energy.change_ratios({1: 0.25}).item() == pytest.approx(-0.25)


@BOTH
def test_the_error_of_the_linear_estimate_is_of_second_order(kind):
    start = np.array([0.1, 0, 0, 0])
    energy = ModalEnergy(STRUCTURES["building"](), 3, kind=kind, damage=start)
    errors = []
    for loss in (0.02, 0.002):
        true = start + loss * np.eye(4)[2]
        ratios = energy.change_ratios(true)
        ratios[0, 1] = np.nan
        errors.append(abs(energy.estimate_losses(ratios) - true).max())
    assert errors[0] < 1e-3
    assert errors[0] / errors[1] == pytest.approx(100, rel=0.1)


def test_modes_are_followed_when_damage_changes_their_order():
    apart = from_matrices({"soft": np.diag([4.0, 0]), "stiff": np.diag([0, 5.0])}, [1, 1])
    ratios = ModalEnergy(apart, 2).change_ratios({"stiff": 0.5})
    assert ratios == pytest.approx(np.array([[0, np.nan], [np.nan, -0.5]]), nan_ok=True)


def test_mass_belongs_to_the_member_with_its_label():
    slab = {"slab": ([3], [[4.0]]), "c": MASSES["c"], "a": MASSES["a"], "b": ([1], [[0.0]])}
    shares = ModalEnergy(from_matrices(SPRINGS, slab, held=[0]), 1, kind="kinetic").shares[0]
    assert shares[1] == 0 < shares[0] < shares[2] < 0.5
    listed = from_matrices(list(SPRINGS.values()), list(MASSES.values()), held=[0])
    by_list, by_label = (
        ModalEnergy(one, 2, kind="kinetic").values for one in (listed, STRUCTURES["matrices"]())
    )
    assert by_list == pytest.approx(by_label)


@pytest.mark.parametrize("mass", [[1, 1, 1, 1], np.eye(4), [np.eye(4)], {"all": np.eye(4)}])
def test_kinetic_energy_needs_the_mass_by_member(mass):
    structure = from_matrices(list(SPRINGS.values()), mass, held=[0])
    assert ModalEnergy(structure, 1).shares.sum() == pytest.approx(1)
    with pytest.raises(ValueError, match="mass by member"):
        ModalEnergy(structure, 1, kind="kinetic")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *(({"modes": modes}, "from 1 to 4") for modes in (0, 5, 1.5, [], [0], [1, 1], "2", None)),
        ({"kind": "potential"}, "'strain' or 'kinetic'"),
        ({"damage": {9: 0.1}}, "unknown member 9"),
        ({"damage": {2: 1.0}}, "mechanism"),
    ],
)
def test_bad_input_names_its_cause(options, message):
    with pytest.raises(ValueError, match=message):
        ModalEnergy(STRUCTURES["building"](), **{"modes": 2} | options)


def test_repeated_modes_and_unusable_ratios_are_refused():
    with pytest.raises(ValueError, match="Modes 1 and 2 have the same frequency"):
        ModalEnergy(mast(1.0), 1)
    energy = ModalEnergy(STRUCTURES["building"](), 2)
    with pytest.raises(ValueError, match=r"shape \(2, 4\)"):
        energy.estimate_losses(np.zeros((4, 2)))
    with pytest.raises(ValueError, match="no value"):
        energy.estimate_losses(np.full((2, 4), np.nan))


def test_the_plot_shows_the_change_as_a_share_of_each_modes_energy():
    energy = ModalEnergy(STRUCTURES["building"](), [1, 3])
    ax = energy.plot(2)
    totals = energy.values.sum(axis=1, keepdims=True)
    assert ax.images[0].get_array().data == pytest.approx(energy.sensitivities[:, :, 1] / totals)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["1", "3"]

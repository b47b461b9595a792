import numpy as np
import pandas as pd
import pytest
import pyuff
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.optimize import minimize
from scipy.linalg import eigh

from problems import ASCEDamage, DamageProblem
from problems.damage import Modes, read_uff, shear_building
from problems.damage.asce import asce_frame
from problems.damage.modes import read_modes
from pymoo_hybrid import OLUPSGBO, read_table
from pymoo_hybrid.study.cli import main
from pymoo_hybrid.study.commands import report

BUILDING = shear_building([3, 2, 2, 1], 900)
TEST = BUILDING.modes(3, damage={2: 0.3}).with_noise(0.02, seed=1)


def misfit(modes):
    return DamageProblem(BUILDING, modes).evaluate(np.array([0.1, 0.2, 0, 0]))[0]


@settings(max_examples=15)
@given(
    st.permutations(range(3)),
    st.permutations(range(4)),
    st.lists(st.sampled_from([-1e-9, 3e6, 1j, 2 - 1j]), min_size=3, max_size=3),
)
def test_order_sign_scale_and_phase_do_not_matter(modes, sensors, scales):
    shapes = (TEST.shapes * np.array(scales)[:, None])[modes][:, sensors]
    shuffled = Modes(TEST.frequencies[modes], shapes, [TEST.sensors[i] for i in sensors])
    assert misfit(shuffled) == pytest.approx(misfit(TEST))


def test_wide_and_long_tables_say_the_same():
    wide = pd.DataFrame(TEST.shapes, columns=["Floor 1", "2", "3x", "node_4_X"])
    wide["Frequency (Hz)"], wide["Remarks"] = TEST.frequencies, "checked"
    long = pd.DataFrame(
        [(TEST.frequencies[i], j + 1, value, 0) for (i, j), value in np.ndenumerate(TEST.shapes)],
        columns=["f", "node", "ux", "uy"],
    )
    assert [misfit(wide), misfit(long)] == pytest.approx([misfit(TEST)] * 2)


def test_a_missing_reading_is_left_out():
    shapes = TEST.shapes.copy()
    shapes[:, 0] = np.nan
    fewer = Modes(TEST.frequencies, shapes[:, 1:], TEST.sensors[1:])
    assert misfit(Modes(TEST.frequencies, shapes, TEST.sensors)) == pytest.approx(misfit(fewer))


@pytest.mark.parametrize(
    ("sensors", "message"),
    [
        (["10 x", "99 x"], "'99 x' is at a node"),
        (["10 x", "1 x"], "'1 x' is on a support"),
        (["10 x", (10, "X")], "are the same"),
        (["10 x", 11], "11 must name a node and a direction"),
        (["10 x", (11, "w")], "reads 'w'"),
    ],
)
def test_a_sensor_that_does_not_match_is_named(sensors, message):
    with pytest.raises(ValueError, match=message):
        DamageProblem(asce_frame(), Modes([9], [[1, 2]], sensors))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"modes": [1, 2, 3, 4, 5]}, "has only 4"),
        ({"modes": [1, -2]}, "Mode 2 needs a positive frequency"),
        ({"modes": pd.DataFrame({"frequency (rad/s)": [9]})}, "converted to Hz"),
        ({"noise": 5}, "noise must be a fraction"),
        ({"bounds": (0, 50)}, "bounds of member 1"),
        ({"objective": "energy"}, "objective must be"),
        ({"modes": [2], "objective": "mac"}, "needs mode shapes"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        DamageProblem(BUILDING, **{"modes": TEST} | options)


def test_simulated_noise_is_relative_and_seeded():
    exact = ASCEDamage().measured
    noisy = ASCEDamage(noise=0.05, seed=3).measured
    moving = abs(exact.shapes) > 0
    assert np.std(noisy.shapes[moving] / exact.shapes[moving]) == pytest.approx(0.05, rel=0.1)
    assert np.std(noisy.frequencies / exact.frequencies) == pytest.approx(0.005, rel=0.6)
    assert (noisy.shapes == exact.with_noise(0.05, 3).shapes).all()


def test_universal_files(shared_data):
    modes = read_uff(shared_data / "modal" / "uff55_translation.uff", directions="x")
    assert modes.frequencies[:2].tolist() == [10, 12]
    assert modes.sensors == [(node, "x") for node in range(1, 5)]
    assert modes.shapes[1, 0] == 1.82904
    rotations = read_uff(shared_data / "modal" / "uff55_translation_rotation.uff")
    assert rotations.shapes.shape == (1, 3 * 43)  # its rotations are all zero


@pytest.mark.parametrize("text", ["", "frequency,1\n2,3\n", "    -1\n    55\nNONE\n    -1\n"])
def test_a_file_that_is_no_universal_file(tmp_path, text):
    (tmp_path / "test.uff").write_text(text)
    with pytest.raises(ValueError, match=r"test\.uff"):
        read_uff(tmp_path / "test.uff")


def test_the_laboratory_frame_is_updated_to_its_measured_modes(shared_data):
    table, mass = read_table(shared_data / "modal" / "four_storey_lab.csv"), 12.060 / 386.088
    building = shear_building([mass] * 4, 10)
    problem = DamageProblem(building, table, bounds=(-0.9, 0.9), sparsity=0)
    k = 10 * (1 - minimize(problem, OLUPSGBO(), ("n_eval", 40), seed=1).X)
    stiffness = np.diag(k + np.append(k[1:], 0)) - np.diag(k[1:], 1) - np.diag(k[1:], -1)
    found = np.sqrt(eigh(stiffness / mass, eigvals_only=True)) / (2 * np.pi)
    assert found == pytest.approx(read_modes(table, "table").frequencies, rel=0.02)


def test_a_complex_mode_in_a_universal_file(tmp_path):
    still = np.zeros(2, dtype=complex)
    kind = {"model_type": 1, "analysis_type": 3, "data_ch": 2, "spec_data_type": 8, "data_type": 5}
    mode = {"load_case": 1, "mode_n": 1, "eig": -6 + 8j, "modal_a": 1j, "modal_b": 1j}
    shape = {"node_nums": np.array([1, 2]), "r1": np.array([1j, -2j]), "r2": still, "r3": still}
    dataset = pyuff.prepare_55(n_data_per_node=3, **kind, **mode, **shape)
    pyuff.UFF(str(tmp_path / "test.uff")).write_sets([dataset], mode="overwrite")
    modes = read_uff(tmp_path / "test.uff")
    assert modes.frequencies == pytest.approx(10 / (2 * np.pi))
    assert modes.shapes[0] / modes.shapes[0, 0] == pytest.approx([1, -2])


def test_the_frame_as_the_model_of_a_study(tmp_path, monkeypatch):
    monkeypatch.setattr(report, "figures", lambda results: [])  # plots are slow
    (tmp_path / "study.toml").write_text(
        'run.budget = 20\n[model]\nbuiltin = "ASCEDamage"\n'
        'options = { damage = { 80 = 0.4 }, noise = 0.03, sensors = "benchmark" }'
    )
    assert main(["run", str(tmp_path / "study.toml")]) == 0
    best = pd.read_csv(tmp_path / "study-results" / "best.csv")
    assert best["loss 80"][0] == pytest.approx(0.4, abs=0.02)

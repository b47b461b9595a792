from itertools import product

import numpy as np
import pytest
from pymoo.optimize import minimize
from scipy.optimize import lsq_linear

from problems import ASCEDamage, DamageProblem
from problems.damage import Modes, from_matrices, shear_building
from problems.damage.structure import Structure
from problems.damage.subsets import select
from pymoo_hybrid import OLUPSGBO

MASSES = [3, 3, 2, 2, 2, 1]
BUILDING = shear_building(MASSES, 900)
TEST = BUILDING.modes(4, damage={2: 0.3}).with_noise(0.02, seed=1)


def fitted(structure, test, **options):
    problem = DamageProblem(structure, test, **options)
    return problem.report(minimize(problem, OLUPSGBO(), ("n_eval", 20), seed=1))


def first_line(report):
    return str(report).splitlines()[0]


def test_a_clear_loss_has_no_caveat():
    report = fitted(BUILDING, TEST)
    assert (first_line(report), report.warnings) == ("Damaged: 2.", [])
    assert report.plot().get_title() == ""


def test_no_damage_is_said_plainly():
    assert str(fitted(BUILDING, BUILDING.modes(4).with_noise(0.02, 2))).startswith("No damage")


@pytest.mark.parametrize(
    "real",
    [shear_building([3, 3, 3, 2, 2, 1], 900), shear_building(MASSES, [900] * 4 + [1200, 900])],
    ids=["heavier", "stiffer"],
)
def test_a_failed_fit_comes_first(real):
    report = fitted(BUILDING, real.modes(4).with_noise(0.02, seed=1))
    assert not report.explains_test
    assert first_line(report).startswith("The model does not explain the test")
    assert "No damage" not in str(report)
    assert "Damaged" not in str(report)
    assert report.plot().get_title() == "The model does not explain the test"


def test_one_bad_sensor_is_not_lost_among_many_good_ones():
    tower = shear_building([1] * 40, 900)
    test = tower.modes(6).with_noise(0.02, seed=1)
    test.shapes[:, 30] *= 1.15
    report = DamageProblem(tower, test).report({})
    assert report.misfit < 1.3
    assert "in sensor (31, 'x')" in first_line(report)


def test_true_losses_seldom_fail_the_fit():
    exact = BUILDING.modes(4, damage={2: 0.3})
    problems = [
        DamageProblem(BUILDING, exact.with_noise(0.02, x), noise_floor=0.01) for x in range(20)
    ]
    assert all(problem.report({2: 0.3}).explains_test for problem in problems)


@pytest.mark.parametrize(
    ("damage", "bounds", "words"),
    [
        ({2: 0.3}, (0, 0.29), "on its upper bound in member 2"),
        ({2: -0.2}, (-0.19, 0.9), "on its lower bound in member 2"),
        ({2: -0.04}, (0, 0.9), "Member 2 is on its bound of no loss"),
    ],
)
def test_a_bound_that_holds_the_fit_comes_first(damage, bounds, words):
    report = fitted(BUILDING, BUILDING.modes(6, damage=damage), bounds=bounds, noise=0.03)
    assert words in first_line(report)
    assert "No damage" not in str(report)


def test_a_fixed_member_is_not_on_a_bound():
    bounds = ([0, 0.3, 0, 0, 0, 0], [0.9, 0.3, 0.9, 0.9, 0.9, 0])
    assert fitted(BUILDING, TEST, bounds=bounds).warnings == []


def test_a_search_that_stopped_short_is_told_the_better_fit():
    report = DamageProblem(BUILDING, BUILDING.modes(4, damage={2: 0.3})).report({2: 0.28})
    assert first_line(report).endswith("explained better with a loss of 0.30 in member 2.")


def test_a_member_that_two_others_mimic_together():
    """One spring under each of two masses, and one member that holds both alike."""
    springs = {"left": np.diag([1.0, 0]), "right": np.diag([0, 1.0]), "both": np.eye(2)}
    pair = from_matrices(springs, [1, 2])
    test = pair.modes(2, damage={"both": 0.3}).frequencies
    report = DamageProblem(pair, test).report({"left": 0.3, "right": 0.3})
    assert report.doubtful == ["left", "right"]
    assert report.table.loc["left", "alike"] == ["both"]
    assert "also explained with a loss of 0.30 in member both" in str(report)
    assert (2 * report.table["std"] >= 0.3).all()


def test_damage_that_cannot_be_placed_is_not_called_none():
    test = BUILDING.modes(2, damage={2: 0.3}).frequencies
    problem = DamageProblem(BUILDING, test, sparsity=0)
    report = problem.report(minimize(problem, OLUPSGBO(), ("n_eval", 20), seed=1))
    assert "No damage" not in str(report)
    assert abs(report.table.loc[2, "loss"] - 0.3) < 2 * report.table.loc[2, "std"]


def test_no_damage_names_the_members_that_the_test_cannot_see():
    spring = from_matrices({"main": [[1.0]], "wire": [[1e-3]]}, [1])
    report = DamageProblem(spring, spring.modes(1).frequencies).report({})
    assert "The test would hardly show damage in member wire." in report.warnings


def test_the_wrong_brace_of_a_wall_is_doubted_under_a_noise_floor():
    exact = ASCEDamage({27: 0.3}, sensors="benchmark")
    shapes = exact.measured.shapes
    floor = 0.015 * np.sqrt(np.mean(shapes**2, axis=1, keepdims=True))
    noisy = shapes + floor * np.random.default_rng(0).standard_normal(shapes.shape)
    test = Modes(exact.measured.frequencies, noisy, exact.measured.sensors)
    report = DamageProblem(exact.structure, test, noise=0.03).report({26: 0.3})
    assert report.doubtful == [26]
    assert 27 in report.table.loc[26, "alike"]
    assert (report.table.loc[[26, 27], "std"] > 0.14).all()


def test_every_analysis_of_a_report_is_counted(monkeypatch):
    problem, calls, spectrum = DamageProblem(BUILDING, TEST), [], Structure.spectrum
    monkeypatch.setattr(Structure, "spectrum", lambda *x: calls.append(x) or spectrum(*x))
    assert problem.report({2: 0.3}).n_analyses == len(calls) > 1


def test_every_member_has_an_error_bar():
    report = DamageProblem(tower := shear_building([1] * 20, 900), tower.modes(3)).report({})
    lines = [line for bars in report.plot().collections for line in bars.get_segments()]
    heights = [top[1] - bottom[1] for bottom, top in sorted(lines, key=lambda x: x[0, 0])]
    assert heights == pytest.approx(400 * report.table["std"].sort_index())


@pytest.mark.parametrize("seed", range(5))
def test_selection_agrees_with_trying_every_subset(seed):
    rng = np.random.default_rng(seed)
    effects = 10 * rng.standard_normal((15, 5))
    data = effects @ [0.9, 0, 0.3, 0, -0.1] + rng.standard_normal(15)

    def score(chosen):
        fit = lsq_linear(effects[:, chosen], data, (0, 0.8), method="bvls")
        return 2 * fit.cost + 6 * sum(chosen)

    least = min(score(list(x)) for x in product([True, False], repeat=5) if any(x))
    bounds = np.zeros(5), np.full(5, 0.8)
    x = select(effects.T @ effects, data @ effects, *bounds, np.zeros(5, bool), 6)
    assert np.sum((effects @ x - data) ** 2) + 6 * np.count_nonzero(x) == pytest.approx(least)

"""Version 0.1.0 summed the absolute changes of energy, and its journals hold those values."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from pymoo.core.population import Population

from problems import DamageProblem
from problems.damage import Modes, shear_building
from pymoo_hybrid import DurableEvaluator
from pymoo_hybrid.evaluation import Journal, JournalError
from pymoo_hybrid.evaluation.identity import describe

DESIGNS = np.array([[0, 0], [0.25, 0]])


def problem(objective, **options):
    test = Modes([0.15, 0.5], [[1, 1.5], [1, -0.5]], [1, 2])
    return DamageProblem(shear_building([4, 4], [9, 16]), test, objective=objective, **options)


@pytest.fixture
def released(tmp_path):
    return shutil.copy(Path(__file__).with_name("paper-0.1.0.journal"), tmp_path)


def test_absolute_changes_are_not_replayed_as_squared_ones(released):
    refusal = pytest.raises(JournalError, match="model or data")
    with DurableEvaluator(journal=released) as evaluator, refusal:
        evaluator.eval(problem("paper"), Population.new(X=DESIGNS))
    assert len(Journal(released).table()) == 2


def test_the_released_objective_resumes_its_journal(released):
    absolute = problem("paper", energy_exponent=1)
    with DurableEvaluator(journal=released) as evaluator:
        replayed = evaluator.eval(absolute, Population.new(X=DESIGNS)).get("F")
    assert evaluator.n_replayed == 2
    assert replayed == pytest.approx(absolute.evaluate(DESIGNS))


@pytest.mark.parametrize(
    ("objective", "released_digest"),
    [("mac", "b32fa21de0ee429e"), ("residuals", "fb13527fd3d32f1f")],
)
def test_objectives_without_energies_keep_their_journals(objective, released_digest):
    assert describe(problem(objective))["fingerprint"].startswith(released_digest)


@pytest.mark.parametrize("objective", ["strain_energy", ["mac", "kinetic_energy"]])
def test_every_objective_with_energies_tells_the_exponents_apart(objective):
    absolute, squared = (describe(problem(objective, energy_exponent=one)) for one in (1, 2))
    assert absolute["fingerprint"] != squared["fingerprint"]

import numpy as np
import pytest

from benchmarks.papers.alkayem.reduced_frame import ReducedFrame
from problems import ASCEDamage


@pytest.mark.parametrize("objective", ["paper", "strain_energy", "mac"])
def test_the_reduced_frame_has_the_full_objective(objective):
    full = ASCEDamage({25: 0.25, 80: 0.25}, noise=0.03, seed=1, objective=objective)
    scatter = np.random.default_rng(0).random((3, 116)) * [[0.01], [0.1], [0.5]]
    designs = np.vstack([full.x0, full.truth, scatter])
    assert ReducedFrame(full).evaluate(designs) == pytest.approx(full.evaluate(designs), rel=2e-3)

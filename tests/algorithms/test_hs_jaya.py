"""HS-JAYA's readings and amendments."""

import numpy as np
import pytest
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

from pymoo_hybrid import HSJaya

START = np.random.default_rng(0).uniform(0.45, 0.55, (8, 5))
# The longest probe then runs towards the worst design, so that leaving it looks like a gain.
START[-2] = START[0] - 2 * (START[-1] - START[0]) + 0.01


class Trap(Problem):
    """Ranks `START` in its order, and every other design below it, so the memory never changes."""

    def __init__(self):
        super().__init__(n_var=5, xl=0.0, xu=1.0)

    def _evaluate(self, X, out, *args, **kwargs):
        same = np.isclose(X[:, None], START, rtol=0, atol=1e-14).all(axis=2)
        out["F"] = np.where(same.any(axis=1), 1.0 + same.argmax(axis=1), 20 + X.sum(axis=1))


class Valley(Problem):
    """A valley that is 100 times as long as it is wide, at 45 degrees to the axes."""

    def __init__(self):
        super().__init__(n_var=2, xl=0.0, xu=1.0)

    def _evaluate(self, X, out, *args, **kwargs):
        x, y = (X - [0.3, 0.6]).T
        out["F"] = np.hypot(100 * (x + y), x - y)


def jaya_moves(form, seed=1):
    """The designs that the first cycle tries in `Trap` after its probes, trial and mirror image."""
    algorithm = HSJaya(as_published=form, pop_size=len(START), sampling=START)
    algorithm.setup(Trap(), termination=("n_eval", 100), seed=seed)
    batches = []
    while (algorithm.n_gen or 0) < 3:
        designs = algorithm.ask()
        batches.append(designs.get("X"))
        algorithm.tell(algorithm.evaluator.eval(algorithm.problem, designs))
    return [design for batch in batches[4:] for design in batch]


def test_as_published_the_memory_still_moves_after_a_rejected_trial_but_is_filtered():
    counts = [len(jaya_moves(True, seed)) for seed in range(4)]
    assert 0 < sum(counts) < 4 * len(START[2:])


def test_amended_all_but_the_best_two_move_with_one_pair_of_weights():
    for member, moved in zip(START[2:], jaya_moves("amended"), strict=True):
        directions = np.transpose([START[0] - member, member - START[-1]])
        weights = np.linalg.lstsq(directions, moved - member)[0]
        np.testing.assert_allclose(member + directions @ weights, moved, atol=1e-12)
        assert ((weights >= 0) & (weights <= 1)).all()


@pytest.mark.parametrize("seed", range(3))
def test_amended_it_follows_an_oblique_valley(seed):
    result = minimize(Valley(), HSJaya(as_published="amended"), ("n_eval", 600), seed=seed)
    np.testing.assert_allclose(result.X, [0.3, 0.6], atol=1e-3)

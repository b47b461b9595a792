import numpy as np
import pytest
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

from pymoo_hybrid import HFHS

BOTTOM = np.array([0.3, 0.045, 0.6, 0.0075, 0.2])


class Bowl(Problem):
    """Quadratic in some transform of its variables."""

    def __init__(self, transform, xl, **attributes):
        super().__init__(n_var=5, xl=xl, xu=1.0)
        self.transform, self.values = transform, []
        vars(self).update(attributes)

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = np.square(self.transform(X) - self.transform(BOTTOM)).sum(axis=1)
        self.values.extend(out["F"])


def cost(problem):
    minimize(problem, HFHS(), ("n_eval", 80), seed=1)
    return next(count for count, f in enumerate([*problem.values, 0], 1) if f < 1e-8)


@pytest.mark.parametrize("transform", [np.positive, np.log])
@pytest.mark.parametrize("xl", [1e-3, 1e-6])
def test_a_bowl_is_cheap_whichever_coordinates_it_has(transform, xl):
    assert cost(Bowl(transform, xl)) <= 2 * cost(Bowl(np.positive, 0.0))


def test_logarithms_can_be_forbidden():
    assert cost(Bowl(np.positive, 1e-6, log_scale=False)) == cost(Bowl(np.positive, 0.0))

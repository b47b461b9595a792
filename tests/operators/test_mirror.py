import numpy as np

from pymoo_hybrid.operators.mirror import mirror


def test_images_lie_opposite_at_their_reach():
    U, centre = np.array([[0.7, 0.1], [0.5, 0.5]]), np.array([0.5, 0.3])
    np.testing.assert_allclose(mirror(U, centre), [[0.3, 0.5], [0.5, 0.1]])
    np.testing.assert_allclose(mirror(U, centre, np.array([[0.5], [0]])), [[0.4, 0.4], centre])

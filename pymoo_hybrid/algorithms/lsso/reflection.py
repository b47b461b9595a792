"""What becomes of a move that leaves the box."""

import numpy as np

from ...core.types import Floats


def reflected(U: Floats) -> Floats:
    """The designs with each coordinate as far inside a bound as it was beyond it.

    Clipping would give several designs the same value, which no JAYA move among them can leave.
    """
    folded = np.abs(U) % 2
    return np.where(folded > 1, 2 - folded, folded)

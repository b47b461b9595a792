"""Types that the problems share."""

from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


class Immutable:
    """Never changes once built, so the deep copies that pymoo makes of a problem share it."""

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self

"""Types that the estimators share."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
AsPublished = bool | Literal["amended"]

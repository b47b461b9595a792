"""Two measures of a front, from Dulikravich's report, as pymoo indicators."""

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.indicator import Indicator

from ..tables.wording import counted
from .fronts import weakly_dominates


class Spread(Indicator):
    """The diagonal of the smallest box around a front (Eq. 2). Larger is wider.

    It is in the objectives' units, unless `zero_to_one` scales them from `ideal` to `nadir`.

    >>> Spread()(np.array([[0.0, 4.0], [1.0, 1.0], [3.0, 0.0]]))
    5.0
    """

    def __init__(
        self,
        *,
        zero_to_one: bool = False,
        ideal: ArrayLike | None = None,
        nadir: ArrayLike | None = None,
    ) -> None:
        if not zero_to_one == (ideal is not None) == (nadir is not None):
            raise ValueError("To scale objectives, give all of zero_to_one=True, ideal and nadir.")
        super().__init__(zero_to_one=zero_to_one, ideal=ideal, nadir=nadir)

    def _do(self, F: np.ndarray) -> float:
        return float(np.linalg.norm(np.ptp(F, axis=0)))


class Coverage(Indicator):
    """The fraction of the points of `other` that a front equals or dominates (Eq. 3).

    `Coverage(B)(A)` is the cover function C(A, B), which is in general not 1 - C(B, A).
    An empty front covers nothing, and any other front covers an empty one.

    >>> Coverage([[1.0, 3.0], [3.0, 1.0]])(np.array([[1.0, 2.0]]))
    0.5
    """

    def __init__(self, other: ArrayLike) -> None:
        super().__init__()
        if other is None:
            raise ValueError("The front to cover is None: did its run find nothing feasible?")
        self.other = np.atleast_2d(np.asarray(other, dtype=float))

    def _do(self, F: np.ndarray) -> float:
        if self.other.size == 0:
            return 1.0
        if F.shape[1] != self.other.shape[1]:
            raise ValueError(
                f"A front of {counted(F.shape[1], 'objective')} "
                f"cannot cover one of {self.other.shape[1]}."
            )
        return float(weakly_dominates(F, self.other).any(axis=0).mean())

"""The coordinates in which local models are built."""

import numpy as np

from ..core.context import latin_hypercube
from ..core.space import SearchSpace
from ..core.types import Floats, Immutable

# Settings
# Steps of 1 across a linear variable: more makes first steps shorter.
BOX_WIDTH = 3.0


class Coordinates(Immutable):
    """The logarithm for the space's `wide` and `logarithmic` variables, else the unit box.

    Sizes, stiffnesses and rates act by their ratios, so models in their logarithms hold much
    further. A step of 1 is a factor of e, or a third of a variable's range.

    Attributes
    ----------
    movable : the variables that a search may move: at most those that have an order.
    """

    def __init__(
        self, space: SearchSpace, *, logarithms: bool = True, reals_only: bool = False
    ) -> None:
        self.space = space
        self._low, high = space.magnitudes(np.outer([0.0, 1.0], np.ones(space.dim)))
        self._span = high - self._low
        self._sign = np.sign(high)
        self.logarithmic = space.logarithmic | (logarithms & space.wide)
        self._base = np.where(self.logarithmic, self._low, 1.0)
        self.upper = self._of_magnitudes(high)
        self.movable = ~space.discrete if reals_only else ~space.categorical | (space.levels == 2)

    def __call__(self, U: Floats) -> Floats:
        """The coordinates, from 0 to `upper`, of one point of the unit box or several."""
        return self._of_magnitudes(self.space.magnitudes(np.atleast_2d(U))).reshape(U.shape)

    def unit(self, y: Floats) -> Floats:
        """The nearest valid points of the unit box."""
        y = np.clip(y, 0, self.upper)
        linear = self._low + self._span * (y / BOX_WIDTH)
        magnitudes = np.where(self.logarithmic, self._base * np.exp(self._sign * y), linear)
        U = self.space.nearest(np.atleast_2d(magnitudes)).reshape(y.shape)
        return np.where((y == self.upper) & ~self.space.discrete, 1.0, U)

    def sample(self, count: int, dim: int, rng: np.random.Generator) -> Floats:
        """Points of the unit box, whose real variables are spread evenly in the coordinates."""
        U = latin_hypercube(count, dim, rng)
        return np.where(self.logarithmic & ~self.space.discrete, self.unit(U * self.upper), U)

    def stretch(self, y: Floats) -> Floats:
        """The derivative of each of the problem's variables by its coordinate."""
        return np.where(
            self.logarithmic, np.abs(self._base) * np.exp(self._sign * y), self._span / BOX_WIDTH
        )

    def _of_magnitudes(self, x: Floats) -> Floats:
        ratios = np.where(self.logarithmic, x / self._base, 1.0)
        return np.where(
            self.logarithmic, np.abs(np.log(ratios)), BOX_WIDTH * (x - self._low) / self._span
        )

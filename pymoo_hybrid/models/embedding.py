"""The inputs that a model sees for a design."""

import numpy as np

from ..core.space import SearchSpace
from ..core.types import Floats, Immutable, Mask

# Settings
# An option's indicator, beside a real range of 1: lower lets one option say more about another.
OPTION_SIZE = 0.35


class Embedding(Immutable):
    """Ordered variables from 0 to 1, and then an indicator for each option of each choice.

    Distances between indicators count the choices that differ, which gives the overlap kernel.

    Parameters
    ----------
    logarithms : variables to take in their logarithms, beyond those that the problem marks.

    Attributes
    ----------
    ordered : the variables that have an input of their own, which come first.
    real, whole : the inputs that are real variables, and those that are ordered and discrete.
    growth : for each input, the logarithm of its variable's ratio of bounds, or 0 if it is linear.
    """

    def __init__(self, space: SearchSpace, logarithms: Mask | None = None) -> None:
        self.space = space
        self.logarithms = np.zeros(space.dim, dtype=bool) if logarithms is None else logarithms
        choice = space.categorical & (space.levels > 2)
        self.ordered, self._choices = np.flatnonzero(~choice), np.flatnonzero(choice)
        self.dim = len(self.ordered) + int(space.levels[choice].sum())
        self.real, self.whole = np.zeros((2, self.dim), dtype=bool)
        self.real[: len(self.ordered)] = ~space.discrete[self.ordered]
        self.whole[: len(self.ordered)] = space.discrete[self.ordered]
        low, high = space.magnitudes(np.outer([0.0, 1.0], np.ones(space.dim)))[:, self.logarithms]
        self._growth, self.growth = np.log(high / low), np.zeros(self.dim)
        self.growth[np.flatnonzero(self.logarithms[self.ordered])] = self._growth

    def __call__(self, U: Floats) -> Floats:
        X, logged, levels = U.copy(), self.logarithms, self.space.levels
        X[:, logged] = np.log1p(U[:, logged] * np.expm1(self._growth)) / self._growth
        if len(self._choices) == 0:
            return X
        indicators = [
            np.floor(U[:, [i]] * levels[i]) == np.arange(levels[i]) for i in self._choices
        ]
        return np.hstack([X[:, self.ordered], OPTION_SIZE * np.hstack(indicators)])

    def unit(self, X: Floats) -> Floats:
        """The nearest valid designs, in the unit box."""
        U, first = np.empty((len(X), self.space.dim)), len(self.ordered)
        U[:, self.ordered] = X[:, :first].clip(0, 1)
        for variable in self._choices:
            count = int(self.space.levels[variable])
            U[:, variable] = (X[:, first : first + count].argmax(axis=1) + 0.5) / count
            first += count
        return self.space.snap(self.out_of_logarithms(U))

    def out_of_logarithms(self, places: Floats) -> Floats:
        """The unit box, from places that run evenly through the logarithms where it takes them."""
        U, logged = places.copy(), self.logarithms
        U[:, logged] = np.expm1(U[:, logged] * self._growth) / np.expm1(self._growth)
        return U

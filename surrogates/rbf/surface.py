"""A fitted output, in the units of its targets."""

from functools import cached_property

import numpy as np

from ..designs import root_weights
from ..types import Floats
from ..warp import Warp
from .bars import ErrorBars, Tuner
from .expansion import Expansion
from .kernels import Basis
from .rows import Rows


class Surface:
    """An expansion of transformed targets that answers in the targets' units."""

    def __init__(self, rows: Rows, basis: Basis, power: float, n_centres: int) -> None:
        self.warp = Warp.fit(rows.y, power)
        z = self.warp.forward(rows.y)
        self.expansion = Expansion(basis, rows.x, z, rows.counts, n_centres)
        self.loo = self.warp.inverse(z - self.expansion.loo_residuals)
        errors = root_weights(rows.counts) * (self.loo - rows.y) / (np.abs(rows.y).max() or 1.0)
        # The mean absolute error steadies a choice that a few rows would otherwise decide.
        self.error = float(np.sqrt(np.mean(errors**2)) + np.abs(errors).mean())

    def predict(self, x: Floats) -> Floats:
        return self.warp.inverse(self.expansion.predict(x))

    def gradient(self, x: Floats) -> Floats:
        return self.expansion.gradient(x) * self.warp.derivative(self.expansion.predict(x))[:, None]


class TunedSurface(Surface):
    """A surface with error bars, for which `tune` repeats the search on the first `n_tuned` rows.

    That costs about as much as the fit, so it waits until they are asked for.
    """

    def __init__(
        self, rows: Rows, basis: Basis, power: float, n_centres: int, tune: Tuner, n_tuned: int
    ) -> None:
        super().__init__(rows, basis, power, n_centres)
        self._rows, self._tune, self._n_tuned = rows, tune, n_tuned

    def std(self, x: Floats, include_noise: bool | None) -> Floats:
        slopes = self.warp.derivative(self.expansion.predict(x))
        return slopes * np.sqrt(self._bars.variance(x, include_noise))

    @cached_property
    def _bars(self) -> ErrorBars:
        z = self.warp.forward(self._rows.y)
        scatter = self._rows.scatter / self.warp.derivative(z)
        return ErrorBars(self.expansion, self._rows, z, scatter, self._tune, self._n_tuned)

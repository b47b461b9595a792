"""Error bars: the kriging variance, scaled to the errors that were made on held-out rows nearby.

Kriging alone takes the settings as known and the response as equally smooth everywhere.
"""

from collections.abc import Callable

import numpy as np
from sklearn.neighbors import NearestNeighbors

from ..types import Floats, Indices
from .expansion import Expansion
from .kernels import Basis
from .noise import Noise
from .rows import Rows

# Settings
N_FOLDS = 5  # the settings are tuned again without each; more would only take longer
FEWEST_RETUNED = 10  # rows
NEIGHBOURS = 6  # a neighbour's say falls by e over this many ranks: fewer are sharper but noisier
WHOLE_TABLE = 2  # the say of the mean error of all rows, where the nearest row has 1
TRUST = 0.7  # errors grow as this power of kriging's, which overstates the contrast between rows
# With n spare rows, bars widen by MARGIN + SCARCITY / n: a sample tends to lack the worst errors.
MARGIN, SCARCITY = 1.08, 7

Tuner = Callable[[Rows], Basis]


class ErrorBars:
    """The variance of an expansion's error, in the units of the targets `z` that it was fitted to.

    `tune` finds a basis as the expansion's was found, which was from the first `n_tuned` rows.
    """

    def __init__(
        self,
        expansion: Expansion,
        rows: Rows,
        z: Floats,
        scatter: Floats,
        tune: Tuner,
        n_tuned: int,
    ) -> None:
        self.expansion, self.count = expansion, rows.typical_count
        self.row_weight = float(np.median(rows.counts / (rows.repeats + 1)))
        self.noise = Noise.of(rows, z - expansion.predict(rows.x), scatter)
        self.judged, errors, variances = _held_out(expansion, rows, z, tune, n_tuned)
        self.largest = float(variances.max(initial=0))
        self.ratios = np.abs(errors) * np.sqrt(variances) ** (1 - TRUST)
        self.scale = MARGIN + SCARCITY / (1 + len(z) - len(expansion.coefficients))
        if len(errors) > 1:
            self.index = NearestNeighbors(n_neighbors=min(5 * NEIGHBOURS, len(errors) - 1))
            self.index.fit(rows.x[self.judged] * expansion.basis.scales)
            others = (self.ratios.sum() - self.ratios) / (len(errors) - 1)
            near = self.index.kneighbors(return_distance=False)
            expected = _local_mean(self.ratios[near], others) + 1e-9 * self.ratios.mean() + 1e-100
            self.scale *= np.sqrt(np.mean((self.ratios / expected) ** 2))

    def variance(self, x: Floats, include_noise: bool | None) -> Floats:
        """As `PolynomialRBF.predict` describes."""
        noise, latent = self.noise, self.expansion.std(x) ** 2
        nugget = self.expansion.nugget(self.count)
        factor, local_noise = self._nearby(x, latent + nugget)
        # The held-out errors are those of means, and a single row scatters more.
        of_row = factor * (latent + nugget) + local_noise * (1 / self.row_weight - 1 / self.count)
        if noise is None:
            return factor * latent if include_noise is False else of_row
        # What the repeats do not account for is detail that the fit has missed.
        of_response = factor * (latent + max(nugget - noise.pooled / self.count, 0))
        points, designs = noise.repeated(x)
        own_noise = noise.variances[designs]
        unheeded = np.maximum(own_noise / self.count / (nugget or np.inf), 1)
        of_response[points] = np.minimum(unheeded * of_response[points], noise.bounds[designs])
        of_row[points] = of_response[points] + bool(include_noise) * own_noise / self.row_weight
        return of_response if include_noise is False else of_row

    def _nearby(self, x: Floats, kriging: Floats) -> tuple[Floats, Floats | float]:
        """The factor on the kriging variance at each point, and the noise around it."""
        pooled = self.noise.pooled if self.noise else 0.0
        if len(self.judged) < 2:
            return np.full(len(x), self.scale**2), pooled
        near = self.index.kneighbors(x * self.expansion.basis.scales, return_distance=False)
        size = self.scale * _local_mean(self.ratios[near], self.ratios.mean())
        # Beyond all that was tested, as in extrapolation, the bars grow as kriging says.
        factor = size**2 / np.clip(kriging, 1e-100, self.largest) ** (1 - TRUST)
        if self.noise is None:
            return factor, pooled
        return factor, _local_mean(self.noise.variances[self.judged[near]], pooled)


def _local_mean(by_rank: Floats, overall: Floats | float) -> Floats:
    says = np.exp(-np.arange(by_rank.shape[1]) / NEIGHBOURS)
    return (by_rank @ says + WHOLE_TABLE * overall) / (says.sum() + WHOLE_TABLE)


def _held_out(
    expansion: Expansion, rows: Rows, z: Floats, tune: Tuner, n_tuned: int
) -> tuple[Indices, Floats, Floats]:
    """Rows, their standardised leave-one-out errors, and a typical row's variance in their place.

    Each error is from settings that were tuned without that row.
    """
    n_rows = len(z)
    errors, variances = _standardised(expansion, rows)
    # Rows that the tuning never saw serve as they are, if there are enough of them.
    first = n_tuned if 2 * n_rows >= 3 * n_tuned else 0
    if not first and n_rows >= FEWEST_RETUNED:
        folds = np.random.default_rng(0).permutation(n_rows) % N_FOLDS
        for held in (folds == fold for fold in range(N_FOLDS)):
            seen = rows.take(np.flatnonzero(~held)).head(n_tuned)
            if np.ptp(seen.y):
                refit = Expansion(tune(seen), rows.x, z, rows.counts, len(expansion.centres))
                errors[held], variances[held] = (one[held] for one in _standardised(refit, rows))
    judged = first + np.flatnonzero(np.isfinite(variances[first:]) & (variances[first:] > 0))
    return judged, errors[judged], variances[judged]


def _standardised(expansion: Expansion, rows: Rows) -> tuple[Floats, Floats]:
    variances = expansion.loo_variances(rows.x, rows.counts)
    latent = np.maximum(variances - expansion.nugget(rows.counts), 0)
    errors = expansion.loo_residuals / np.sqrt(variances + 1e-200)
    return errors, latent + expansion.nugget(rows.typical_count)

"""The noise that repeated rows show, whatever model is fitted to them."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree
from scipy.special import gammaln, ndtri, stdtrit

from ..types import Floats, Indices
from .rows import Rows

# Settings
NEAR = 0.01  # rows are repeats within this share of the spacing that they would have on one line
PRIOR_DOFS = np.array([1, 2, 4, 8, 16, 1000.0])[:, None, None]  # from unlike noises to equal ones
PRIOR_SIZES = np.logspace(-3, 0, 13)[:, None]  # of the pooled variance


@dataclass(frozen=True)
class Noise:
    """For each design, the variance of a row of weight 1, and that of the fit's error there.

    The second is bounded by the repeats alone, and is infinite for a design that has none.
    """

    variances: Floats
    bounds: Floats
    pooled: float
    tree: KDTree
    reach: float

    @classmethod
    def of(cls, rows: Rows, residuals: Floats, scatter: Floats) -> Self | None:
        """From the fit's residuals and the scatter, in the same units. None without repeats."""
        n_rows = len(residuals)
        tree, reach = KDTree(rows.x), 2 * NEAR / n_rows
        # Linking each to a few neighbours joins a crowd without listing all of its pairs.
        near = tree.query(rows.x, 8, p=np.inf, distance_upper_bound=reach)[1]
        found = near < n_rows
        links = coo_array((found[found], (np.nonzero(found)[0], near[found])), (n_rows, n_rows))
        site = connected_components(links, directed=False)[1]
        dofs = np.bincount(site, rows.repeats + 1) - 1
        if not dofs.any():
            return None
        weights = np.bincount(site, rows.counts)
        offsets = np.bincount(site, rows.counts * residuals) / weights
        squares = np.bincount(site, scatter**2 + rows.counts * (residuals - offsets[site]) ** 2)
        variances, total_dofs = moderated(squares.astype(float), dofs.astype(float))
        student = stdtrit(total_dofs, 0.975) / ndtri(0.975)
        bounds = np.where(dofs > 0, student**2 * variances / weights + offsets**2, np.inf)
        return cls(variances[site], bounds[site], squares.sum() / dofs.sum(), tree, reach)

    def repeated(self, x: Floats) -> tuple[Indices, Indices]:
        """Which of the points are repeated designs, and which designs they are."""
        designs = self.tree.query(x, p=np.inf, distance_upper_bound=self.reach)[1]
        points = np.flatnonzero(np.isfinite(np.append(self.bounds, np.inf)[designs]))
        return points, designs[points]


def moderated(squares: Floats, dofs: Floats) -> tuple[Floats, Floats]:
    """Variances from sums of squares, and their degrees of freedom, by empirical Bayes.

    Each is drawn towards the others by the likeliest inverse chi-squared prior.
    """
    pooled = squares.sum() / dofs.sum()
    if not pooled:
        return squares, np.full(len(dofs), dofs.sum())
    prior, known = PRIOR_DOFS * PRIOR_SIZES, dofs > 0
    after = PRIOR_DOFS + dofs[known]
    evidence = PRIOR_DOFS / 2 * np.log(prior) - after / 2 * np.log(prior + squares[known] / pooled)
    evidence = (evidence + gammaln(after / 2) - gammaln(PRIOR_DOFS / 2)).sum(axis=2)
    row, column = np.unravel_index(evidence.argmax(), evidence.shape)
    total_dofs = PRIOR_DOFS[row, 0, 0] + dofs
    variances = (pooled * prior[row, column, 0] + squares) / total_dofs
    return np.where(known, variances, pooled), np.minimum(total_dofs, dofs.sum())

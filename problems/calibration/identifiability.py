"""What a Jacobian can and cannot determine, whatever the parameters' units."""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from .._shared.types import Floats, Indices, Mask

WEAK = 1e-3  # a combination's effect on the fit, against its parameters' own
_DRIFT = 1e-5  # a share of null directions in a gradient that is more than its error


class Combination(NamedTuple):
    """Parameters that can change together with no effect, or almost none, on the fit."""

    members: Indices
    n_free: int  # the number of independent such changes
    change: Floats  # one of them, in the members' own units


class Identifiability(NamedTuple):
    rank: int
    covariance: Floats  # for residuals of unit variance; meaningless for the members of `null`
    null: list[Combination]
    weak: list[Combination]
    lengths: Floats  # of the Jacobian's columns
    unseen: Floats  # orthonormal rows: the null directions, in parameters times `lengths`

    def variances(self, gradients: Floats) -> Floats:
        """Those of quantities with these gradients: infinite if a null direction moves one."""
        scaled = gradients / self.lengths
        drift = np.linalg.norm(scaled @ self.unseen.T, axis=1)
        variances = np.sum(gradients @ self.covariance * gradients, axis=1).clip(0)
        return np.where(drift > _DRIFT * np.linalg.norm(scaled, axis=1), np.inf, variances)


def analyse(jacobian: Floats, column_errors: Floats) -> Identifiability:
    """Split the parameters' space by the singular values of the Jacobian, its columns of length 1.

    A direction is null if its effect is lost in the columns' relative errors.
    """
    n_data, n_var = jacobian.shape
    lengths = np.linalg.norm(jacobian, axis=0)
    seen = (lengths > 0) & (column_errors < 0.3)
    lengths = np.where(seen, lengths, 1.0)
    _, effects, directions = np.linalg.svd(jacobian * seen / lengths, full_matrices=n_data < n_var)
    effects = np.pad(effects, (0, n_var - len(effects)))
    error_bound = np.linalg.norm(directions * np.where(seen, column_errors, 1e-8), axis=1)
    kept = effects > 2 * error_bound
    spread = directions[kept] / effects[kept, None]

    # The Jacobian's errors tilt the null directions towards parameters that have no part in them.
    tilt = 2 * error_bound[~kept].max(initial=0) * np.linalg.norm(spread, axis=0)
    null = _combinations(directions[~kept], np.clip(tilt, 1e-6, 0.5 / np.sqrt(n_var)), lengths)
    weak = _combinations(directions[kept & (effects < WEAK)], 0.2 / np.sqrt(n_var), lengths)
    covariance = (spread / lengths).T @ (spread / lengths)
    return Identifiability(int(kept.sum()), covariance, null, weak, lengths, directions[~kept])


def members(combinations: list[Combination], n_var: int) -> Mask:
    """Which parameters take part in any of the combinations."""
    return np.isin(np.arange(n_var), [i for one in combinations for i in one.members])


def _combinations(directions: Floats, least: Floats | float, lengths: Floats) -> list[Combination]:
    """The independent groups among the parameters whose share in `directions` exceeds `least`."""
    projector = directions.T @ directions
    share = np.sqrt(np.diag(projector))
    involved = np.flatnonzero(share > least)
    linked = np.abs(projector) > np.maximum(np.outer(share, least), np.outer(least, share))
    count, labels = connected_components(linked[np.ix_(involved, involved)])
    found = []
    for group in (involved[labels == label] for label in range(count)):
        n_free = max(round(float(np.sum(share[group] ** 2))), 1)
        change = projector[group, group[np.argmax(share[group])]] / lengths[group]
        found.append(Combination(group, n_free, change))
    return found

"""Where the chains try to go: independent draws from a mixture, and random walks."""

import warnings
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy.special import gammaln

from ...core.types import Floats, Mask
from .modes import Mode

_WIDE_SHARE, _WIDE_DOF, _WIDE_SCALE = 0.25, 3.0, 1.6  # DOF: degrees of freedom
_REDRAWS = 20


class Mixture:
    """Gaussians, each with a wider Student's t beside it so that no tail is undersampled."""

    def __init__(self, weights: Floats, centres: Floats, roots: Floats) -> None:

        self.weights, self.centres, self.roots = weights / weights.sum(), centres, roots
        self._whiteners = np.linalg.inv(roots)
        self._log_heights = np.log(self.weights) - np.linalg.slogdet(roots)[1]
        dim = self.dim = centres.shape[1]
        self._log_narrow = np.log(1 - _WIDE_SHARE) - dim / 2 * np.log(2 * np.pi)
        self._log_wide = (
            np.log(_WIDE_SHARE)
            + gammaln((_WIDE_DOF + dim) / 2)
            - gammaln(_WIDE_DOF / 2)
            - dim / 2 * np.log(_WIDE_DOF * np.pi * _WIDE_SCALE**2)
        )

    @classmethod
    def at_modes(cls, modes: list[Mode]) -> Self:
        """Laplace's approximation. Light modes get more than their share, in case it errs."""
        masses = np.exp([mode.log_mass - modes[0].log_mass for mode in modes])
        centres, roots, *_ = map(np.array, zip(*modes, strict=True))
        return cls(masses + 0.05, centres, roots)

    @classmethod
    def fitted(cls, U: Floats, rng: np.random.Generator) -> Self | None:
        """The mixture that describes the states best, or None if too few of them differ."""
        from sklearn.exceptions import ConvergenceWarning
        from sklearn.mixture import GaussianMixture

        dim, distinct = U.shape[1], len(np.unique(U, axis=0))
        if distinct < 5 * (dim + 1):
            return None
        U = U[:: max(1, len(U) // 1500)]
        centre = U.mean(axis=0)
        _, spreads, axes = np.linalg.svd((U - centre) / np.sqrt(len(U)), full_matrices=False)
        root = axes.T * np.maximum(spreads, 1e-12 * spreads[0])
        Z = np.linalg.solve(root, (U - centre).T).T
        best, best_score = None, -np.inf
        for count in (1, 2, 4, 8, 12):
            if count > 1 and distinct < 6 * count * (dim + 1):
                break
            fit = GaussianMixture(
                count,
                reg_covar=1e-4,
                tol=5e-3,
                init_params="k-means++",
                random_state=int(rng.integers(2**31)),
            )
            with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
                fit.fit(Z)
            # Akaike's criterion, doubled because neighbouring states are alike.
            score = fit.score(Z) - count * (dim + 1) * (dim + 2) / min(distinct, len(Z))
            if score > best_score:
                best, best_score = fit, score
        assert best is not None
        roots = 1.1 * root @ np.linalg.cholesky(best.covariances_)
        return cls(best.weights_, centre + best.means_ @ root.T, roots)

    def blend(self, other: "Mixture", share: float) -> "Mixture":
        """This mixture, with a share of its weight given to another."""
        return Mixture(
            np.r_[(1 - share) * self.weights, share * other.weights],
            np.vstack([self.centres, other.centres]),
            np.vstack([self.roots, other.roots]),
        )

    def log_density(self, U: Floats) -> Floats:
        offsets = np.einsum("kij,nkj->nki", self._whiteners, U[:, None] - self.centres)
        squares = np.sum(offsets**2, axis=2)
        tails = (_WIDE_DOF + self.dim) / 2 * np.log1p(squares / _WIDE_DOF / _WIDE_SCALE**2)
        each = np.logaddexp(self._log_narrow - squares / 2, self._log_wide - tails)
        return np.logaddexp.reduce(each + self._log_heights, axis=1)

    def draw(self, count: int, box: Floats, rng: np.random.Generator) -> Floats:
        """Draws inside the box, if a few tries find one. That scales the density by a constant."""
        total = count * _REDRAWS
        chosen, offsets = self.offsets(total, rng)
        stretch = _WIDE_SCALE * np.sqrt(_WIDE_DOF / rng.chisquare(_WIDE_DOF, total))
        stretch[rng.random(total) > _WIDE_SHARE] = 1.0
        tries = (self.centres[chosen] + stretch[:, None] * offsets).reshape(count, _REDRAWS, -1)
        inside = np.all((box[0] <= tries) & (tries <= box[1]), axis=2)
        return tries[np.arange(count), inside.argmax(axis=1)]

    def offsets(self, count: int, rng: np.random.Generator) -> tuple[Any, Floats]:
        """Components chosen by weight, and a Gaussian step in the shape of each."""
        chosen = np.searchsorted(self.weights.cumsum()[:-1], rng.random(count))
        normal = rng.standard_normal((count, self.dim))
        return chosen, np.einsum("nij,nj->ni", self.roots[chosen], normal)


@dataclass
class Proposal:
    """A random choice between a jump, which ignores the present state, and a step of a walk."""

    mixture: Mixture
    box: Floats
    jump_share: float = 0.9
    stride: float = 1.0

    def __call__(self, U: Floats, rng: np.random.Generator) -> tuple[Floats, Floats, Mask]:
        """Candidates, the log ratio of the densities back and forth, and which ones are jumps."""
        mixture, count = self.mixture, len(U)
        jumps = rng.random(count) < self.jump_share
        steps = 2.38 / np.sqrt(mixture.dim) * self.stride * mixture.offsets(count, rng)[1]
        candidates = np.where(jumps[:, None], mixture.draw(count, self.box, rng), U + steps)
        back, forth = mixture.log_density(np.vstack([U, candidates])).reshape(2, count)
        return candidates, np.where(jumps, back - forth, 0.0), jumps

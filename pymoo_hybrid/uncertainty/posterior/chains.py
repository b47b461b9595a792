"""Metropolis-Hastings chains that move in step, so that their proposals make one batch."""

from typing import NamedTuple

import numpy as np

from ...core.types import Floats, Mask
from .density import Target
from .proposals import Mixture, Proposal

_STAGES = np.array([1, 1, 2, 2, 3, 3]) / 12  # shares of the warm-up
_SHORTFALL = 0.25  # in log density: a proposal no thinner than this anywhere needs no adapting
_KEPT_RESIDUALS = 400
_FLATTENING = 0.7


class Trace(NamedTuple):
    """A run, by step and then by chain. `R` holds the residuals at a few steps only."""

    U: Floats
    log_density: Floats
    accepted: Mask
    jumps: Mask
    R: Floats


class Chains:
    """The present state of each chain.

    Parameters
    ----------
    screen : a cheap approximation of the target, positive wherever the target is. Candidates must
        pass it first, and the second test undoes its error (Christen and Fox, 2005).
    """

    def __init__(
        self, target: Target, U: Floats, rng: np.random.Generator, screen: Target | None = None
    ) -> None:
        self.target, self.screen, self.rng, self.U = target, screen, rng, U.copy()
        self.log_density, self.R = target(U)
        self.screened = screen(U).log_density if screen else np.zeros(len(U))

    def scatter(self, proposal: Proposal) -> None:
        """Move each chain to a draw of its own, if that is possible at all, to start them apart."""
        candidates = proposal.mixture.draw(len(self.U), proposal.box, self.rng)
        self._try(candidates, np.full(len(self.U), np.finfo(float).max / 2))

    def run(self, proposal: Proposal, n_steps: int) -> Trace:
        every = max(1, n_steps * len(self.U) // _KEPT_RESIDUALS)
        rows, residuals = [], []
        for step in range(n_steps):
            candidates, log_ratio, jumps = proposal(self.U, self.rng)
            accepted = self._try(candidates, log_ratio)
            rows.append((self.U.copy(), self.log_density.copy(), accepted, jumps))
            if step % every == 0:
                residuals.append(self.R.copy())
        U, log_density, accepted, jumps = map(np.array, zip(*rows, strict=True))
        return Trace(U, log_density, accepted, jumps, np.vstack(residuals))

    def warm_up(self, proposal: Proposal, n_steps: int) -> None:
        """Adapt the proposal in stages, and stop early once it is good. It then stays as it is."""
        first, history = proposal.mixture, []
        for steps in np.ceil(_STAGES * n_steps).astype(int) if n_steps else ():
            trace = self.run(proposal, steps)
            history.append(trace)
            jump_rate = _rate(trace.accepted[trace.jumps])
            if jump_rate > 0.5 and _covers(proposal.mixture, trace):
                proposal.jump_share = 0.95
                return
            proposal.stride *= np.exp(2 * (_rate(trace.accepted[~trace.jumps]) - 0.25))
            proposal.jump_share = float(np.clip(0.3 + 4 * jump_rate, 0.3, 0.9))
            recent = _flattened(history)
            if (fitted := Mixture.fitted(recent, self.rng)) is not None:
                # The first mixture stays in, so that a mode which no chain is on is not forgotten.
                proposal.mixture = fitted.blend(first, 0.1)

    def _try(self, candidates: Floats, log_ratio: Floats) -> Mask:
        """Accept or reject each candidate (Dulikravich, Eq. 27)."""
        count = len(candidates)
        rows, screened = np.arange(count), self.screened
        # A chain may start where the density is zero. It leaves for the first possible candidate.
        with np.errstate(invalid="ignore"):
            if self.screen is not None:
                screened = self.screen(candidates).log_density
                gain = screened - self.screened
                rows = rows[gain + log_ratio > -self.rng.exponential(size=count)]
                log_ratio = -gain
            found = self.target(candidates[rows])
            odds = found.log_density - self.log_density[rows] + log_ratio[rows]
            passed = odds > -self.rng.exponential(size=len(rows))
        moved = rows[passed]
        if len(moved):
            self.U[moved], self.screened[moved] = candidates[moved], screened[moved]
            self.log_density[moved], self.R[moved] = found.log_density[passed], found.R[passed]
        return np.isin(np.arange(count), moved)


def _covers(mixture: Mixture, trace: Trace) -> bool:
    """Whether the mixture follows the target's density wherever the chains have been."""
    heights = trace.log_density.ravel()
    if trace.accepted.sum() < 40 or np.isinf(heights).any():
        return False
    excess = heights - mixture.log_density(trace.U.reshape(-1, mixture.dim))
    return bool(excess.max() - np.median(excess) < _SHORTFALL)


def _flattened(history: list[Trace]) -> Floats:
    """The later states, resampled in favour of the tails, where a thin proposal traps chains."""
    U = np.vstack([trace.U for trace in history])
    heights = np.vstack([trace.log_density for trace in history])
    dim, first = U.shape[2], len(U) // 4
    U, heights = U[first:].reshape(-1, dim), heights[first:].ravel()
    heights = np.nan_to_num(heights, neginf=-1e300)
    depths = -heights.clip(np.quantile(heights, 0.02))
    weights = np.exp(_FLATTENING / np.sqrt(dim) * (depths - depths.max()))
    marks = (np.arange(len(U)) + 0.5) / len(U) * weights.sum()
    return U[np.searchsorted(weights.cumsum(), marks)]


def _rate(accepted: Mask) -> float:
    """The share accepted, drawn towards a quarter while there are few."""
    return float((accepted.sum() + 1) / (accepted.size + 4))

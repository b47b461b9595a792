"""The interpolated likelihood: a regressor of the residuals, trained where the posterior lies."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ...core.types import Floats
from ...models.regression import Regression
from .chains import Chains
from .density import Density, Target, Values
from .model import Outputs
from .modes import Mode
from .proposals import Mixture, Proposal

_MOST_COMPONENTS = 12
_NEGLIGIBLE = 0.003  # a component of the residuals this small, in units of the noise, is dropped
_TEMPERATURE = 2.0  # training designs come from a flatter posterior, to cover the tails
_TOLERANCE = 0.1
_PILOT_CHAINS, _PILOT_WARM_UP, _PILOT_STEPS = 48, 36, 12


class Round(NamedTuple):
    """How a model matched real evaluations that it had not seen.

    Attributes
    ----------
    n_trained, n_fresh : the evaluations behind the model, and those that tested it.
    error : the standard deviation, over the posterior, of its error in the log likelihood.
    impossible : the share of its posterior that really fails or breaks a constraint.
    """

    n_trained: int
    n_fresh: int
    error: float
    impossible: float

    @property
    def settled(self) -> bool:
        return self.error < _TOLERANCE and self.impossible < _TOLERANCE / 2


class Emulator:
    """A linear trend, and the regressor on the principal components of what that leaves."""

    def __init__(self, surrogate: Any, U: Floats, found: Outputs, noise: float, seed: int) -> None:
        worked = ~found.failed
        self._centre = U[worked].mean(axis=0)
        _, spreads, axes = np.linalg.svd(U[worked] - self._centre, full_matrices=False)
        self._whitener = axes.T / np.maximum(spreads, 1e-12 * spreads[0]) * np.sqrt(worked.sum())
        self._worked, self._tree = worked, KDTree(self._whiten(U))
        self._n_residuals = found.R.shape[1]

        Z, Y = self._whiten(U[worked]), np.hstack(found)[worked]
        self._trend = np.linalg.lstsq(_affine(Z), Y)[0]
        rest, rest_of_G = np.hsplit(Y - _affine(Z) @ self._trend, [self._n_residuals])
        _, sizes, components = np.linalg.svd(rest / np.sqrt(len(Z)), full_matrices=False)
        count = np.clip(np.sum(sizes > _NEGLIGIBLE * noise), 1, _MOST_COMPONENTS)
        self._components = components[:count]
        targets = np.hstack([rest @ self._components.T, rest_of_G])
        self._regression = Regression(surrogate, Z, targets, seed)

    def __call__(self, U: Floats) -> Outputs:
        """A design is taken to fail if the nearest training design did."""
        R, G = self._predict(U)
        if not self._worked.all():
            R[~self._worked[self._tree.query(self._whiten(U))[1]]] = np.nan
        return Outputs(R, G)

    def unrestricted(self, U: Floats) -> Outputs:
        """Residuals alone, which rule out nothing."""
        return Outputs(self._predict(U).R, np.empty((len(U), 0)))

    def _predict(self, U: Floats) -> Outputs:
        Z = self._whiten(U)
        R, G = np.hsplit(_affine(Z) @ self._trend, [self._n_residuals])
        scores, rest_of_G = np.hsplit(self._regression(Z), [len(self._components)])
        return Outputs(R + scores @ self._components, G + rest_of_G)

    def _whiten(self, U: Floats) -> Floats:
        return (U - self._centre) @ self._whitener


def _affine(Z: Floats) -> Floats:
    return np.column_stack([np.ones(len(Z)), Z])


def screen_for(emulator: Emulator, real: Density, top: float) -> Target:
    """The model's density with heavy tails, since a screen that is too thin there traps chains."""
    modelled = replace(real, outputs=emulator.unrestricted)

    def screen(U: Floats) -> Values:
        log_density, R = modelled(U)
        knee = top - U.shape[1]
        depth = np.maximum(knee - log_density, 0.0)
        return Values(np.maximum(log_density, knee) - np.log1p(depth), R)

    return screen


def round_size(dim: int) -> int:
    return max(20, 8 * dim)


def train(
    surrogate: Any, real: Density, modes: list[Mode], budget: int, rng: np.random.Generator
) -> tuple[Emulator, list[Round]]:
    """Fit, sample and test in rounds. The model returned is the one that the last round tested."""
    box, laplace = real.prior.box, Mixture.at_modes(modes)
    size, centres = min(round_size(laplace.dim), budget // 3), laplace.centres
    wide = Mixture(laplace.weights, centres, np.sqrt(_TEMPERATURE) * laplace.roots)
    U = np.vstack([centres, wide.draw(2 * size, box, rng).clip(*box)])[: 2 * size]
    found = real.outputs(U)
    if np.sum(~found.failed) < size // 2:
        raise ValueError("The model fails too often near the fit to train a surrogate there.")
    noise = real.likelihood.level(found.R[0])
    proposal, rounds = Proposal(wide, box), list[Round]()
    while True:
        emulator = Emulator(surrogate, U, found, noise, int(rng.integers(2**31)))
        modelled = replace(real, outputs=emulator)
        fresh = _pilot_run(modelled, centres, proposal, size, rng)
        checked = real.outputs(fresh)
        actual = real.prior(fresh) + real.likelihood(checked)
        rounds.append(_compare(modelled(fresh).log_density, actual, len(U)))
        U = np.vstack([U, fresh])
        twice = len(rounds) > 1 and rounds[-1].settled and rounds[-2].error < 3 * _TOLERANCE
        if twice or len(U) + size > budget:
            return emulator, rounds
        found = Outputs(*map(np.vstack, zip(found, checked, strict=True)))


def _pilot_run(
    modelled: Density, centres: Floats, proposal: Proposal, count: int, rng: np.random.Generator
) -> Floats:
    """Distinct draws from the model's flattened posterior."""

    def flattened(U: Floats) -> Values:
        log_density, R = modelled(U)
        return Values(log_density / _TEMPERATURE, R)

    chains = Chains(flattened, np.resize(centres, (_PILOT_CHAINS, centres.shape[1])), rng)
    chains.warm_up(proposal, _PILOT_WARM_UP)
    visited = chains.run(proposal, _PILOT_STEPS).U.reshape(-1, centres.shape[1])
    return np.unique(rng.permutation(visited)[:count], axis=0)


def _compare(predicted: Floats, actual: Floats, n_trained: int) -> Round:
    both = np.isfinite(actual) & np.isfinite(predicted)
    if both.sum() < 3:
        return Round(n_trained, len(actual), np.inf, float(np.mean(~both)))
    # The weights undo the flattening, for whichever density makes more of a design.
    heights = np.maximum(predicted, np.where(both, actual, -np.inf)) - predicted[both].max()
    weights = np.exp(np.minimum(heights, 0.0) * (1 - 1 / _TEMPERATURE))
    variance = np.cov(predicted[both] - actual[both], aweights=weights[both], ddof=0)
    impossible = weights[~both].sum() / weights.sum()
    return Round(n_trained, len(actual), float(np.sqrt(variance)), float(impossible))

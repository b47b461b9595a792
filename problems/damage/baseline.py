"""Correcting for the model's own errors with a test of the intact structure."""

from functools import lru_cache

import numpy as np
from scipy.optimize import least_squares

from .._shared.types import Floats
from .misfit import Misfit, Noise, pair
from .modes import Modes
from .structure import Structure

_MODEL_ERROR = 0.15  # the expected relative error of a member's stiffness
_MAX_ANALYSES = 25
_SAME_MODE = 0.6  # the least MAC


def correct(
    structure: Structure, intact: Modes, modes: Modes, noise: Noise
) -> tuple[Structure, Modes, int]:
    """The structure fitted to the intact test, `modes` less what that fit leaves, and its cost.

    What is left comes from errors that stiffness cannot explain, such as in masses or in sensors'
    gains, and is taken to be the same in both tests.
    """
    misfit = Misfit(intact, structure.readings(intact.sensors), noise)
    count = len(structure.members)

    @lru_cache(maxsize=1)
    def analyse(*logs: float) -> tuple[Floats, Floats]:
        factors = np.exp(logs)
        found = misfit.compare(structure.spectrum(1 - factors), jacobian=True)
        assert found.jacobian is not None
        return (
            np.concatenate([found.residuals, np.divide(logs, _MODEL_ERROR)]),
            np.vstack([-found.jacobian * factors, np.eye(count) / _MODEL_ERROR]),
        )

    fit = least_squares(
        lambda logs: analyse(*logs)[0],
        np.zeros(count),
        lambda logs: analyse(*logs)[1],
        ftol=1e-5,
        max_nfev=_MAX_ANALYSES,
    )
    n_modes = len(intact.frequencies)
    frequency_errors = fit.fun[:n_modes] * noise.frequencies
    shape_errors = np.zeros(intact.shapes.shape)
    shape_errors[misfit.read] = fit.fun[n_modes:-count] * misfit.sigma[misfit.read]

    before = np.full((n_modes, len(modes.sensors)), np.nan)
    errors = np.zeros(before.shape)
    _, here, there = np.intersect1d(
        structure.locate(modes.sensors), structure.locate(intact.sensors), return_indices=True
    )
    before[:, here], errors[:, here] = misfit.shapes[:, there], shape_errors[:, there]
    frequencies, shapes = modes.frequencies.copy(), modes.shapes.copy()
    pairs = pair(frequencies, shapes, intact.frequencies, before)
    for now, then, mac in zip(*pairs, strict=True):
        both = np.isfinite(shapes[now] * before[then])
        old = before[then, both]
        if old.any() and mac < _SAME_MODE:
            continue
        frequencies[now] *= np.exp(frequency_errors[then])
        if old.any():
            shapes[now] += errors[then] * (shapes[now, both] @ old) / (old @ old)
    corrected = Modes(frequencies, shapes, modes.sensors)
    return structure.stiffened(np.exp(fit.x)), corrected, analyse.cache_info().misses

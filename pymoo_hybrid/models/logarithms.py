"""Logarithms of the variables as a hypothesis, kept only where the results are likelier in them."""

import numpy as np

from ..core.types import Floats
from .embedding import Embedding
from .gaussian_process import MOST_LOG_STRETCH, GaussianProcess, exponential

# Settings
# Fits between two trials: response against time.
TRIAL_PERIOD = 2
# The log likelihood ratio that changes the hypothesis: lower follows chance more.
LEAST_EVIDENCE = 1.0
# Where the designs span less than this factor, a logarithm is too nearly linear to judge.
LEAST_SPAN = 1.5
# Errors below this share of the worst output's count as equal. So an output that is nearly exact
# either way cannot outvote a difficult one.
ERROR_FLOOR = 0.2


def other_logarithms(embedding: Embedding, U: Floats, n_fits: int) -> Embedding | None:
    """The embedding to try in this fit, if any. It changes in turn all variables, and one."""
    space, logarithms = embedding.space, embedding.logarithms.copy()
    if n_fits % TRIAL_PERIOD or not (wide := space.wide & ~space.categorical).any():
        return None
    sizes = np.abs(space.magnitudes(U))
    judged = np.flatnonzero(wide & (sizes.max(axis=0) > LEAST_SPAN * sizes.min(axis=0)))
    if len(judged) == 0:
        return None
    turn, single = divmod(n_fits // TRIAL_PERIOD, 2)
    changed = judged[[turn % len(judged)]] if single else judged
    logarithms[changed] = logarithms[changed].mean() < 0.5
    return Embedding(space, logarithms)


def stretched(log_metric: Floats, old: Floats, new: Floats) -> Floats:
    """The same metric for the `new` inputs of some designs as it was for their `old` ones."""
    stretch = (old.std(axis=0) + 1e-300) / (new.std(axis=0) + 1e-300)
    axes, roots, _ = np.linalg.svd(stretch[:, None] * exponential(log_metric / 2))
    logs = np.log(roots + 1e-300)
    logs = (logs - logs.mean(axis=1, keepdims=True)).clip(-MOST_LOG_STRETCH, MOST_LOG_STRETCH)
    return axes * 2 * logs[:, None] @ axes.mT


def is_likelier(new: GaussianProcess, old: GaussianProcess, Y: Floats) -> bool:
    """Whether the first of two models of the same results is clearly the better."""
    spreads = np.median(np.abs(Y - np.median(Y, axis=1, keepdims=True)), axis=1)
    spreads += 1e-9 * np.ptp(Y, axis=1) + 1e-300
    log_errors = -np.array([new.evidence, old.evidence]) / Y.shape[1] - np.log(spreads)
    log_errors = np.logaddexp(log_errors, log_errors.max() + np.log(ERROR_FLOOR))
    return bool(Y.shape[1] * np.sum(log_errors[1] - log_errors[0]) > LEAST_EVIDENCE)

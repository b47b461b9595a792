"""What the models of the objectives, constraints and failures expect a design to add to the front."""

import numpy as np

from ...core import Context, Points
from ...core.fronts import Scale, lead_over, squared_shortfall
from ...core.space import row_keys
from ...core.types import Floats, Indices
from ...local.on_model.acquisition import Acquisition
from ...local.on_model.subproblem import SAFE_SCORE
from ...models.evidence import usable_rows
from ...models.learnt import Learnt
from ...models.responses import Responses
from ...models.surfaces import imagined

# Settings
# The results in a model, and under noise: accuracy against time.
N_NODES, NOISY_NODES = 160, 400
# The least room for recent ones beside a large population: fresh data against time.
MIN_RECENT = 40
# The outcomes over which an improvement is averaged: its accuracy against time.
N_OUTCOMES = 8
OPTIMISM = 1.0


def fit_models(context: Context, kept: Points, learnt: Learnt, noisy: bool) -> Responses | None:
    """Model the `kept` designs and the latest others. None while there are too few results."""
    U, rows = context.ledger.entries.U, usable_rows(context.ledger, noisy)[::-1]
    keys = set(row_keys(kept.U))
    is_other = [key not in keys for key in row_keys(U[rows])]
    count = max(NOISY_NODES if noisy else N_NODES, len(keys) + MIN_RECENT)
    rows = rows[np.argsort(is_other, kind="stable")[:count]]
    return Responses.fit(context, rows, kept.U.mean(axis=0), learnt)


def objectives(models: Responses, warped: Floats) -> Floats:
    """Of shape (..., n, n_obj) in their own units, from outputs of shape (..., n_outputs, n)."""
    return models.process.warp.inverse(warped)[..., : models.n_obj, :].mT


def predicted(models: Responses, U: Floats) -> Points:
    """The models' means as results. A likely failure counts as a broken constraint."""
    U = models.embedding.space.snap(U)
    X = models.offsets(U)
    outputs = models(X)
    violation = models.excess(outputs).clip(0).sum(axis=0)
    if models.failures is not None:
        violation += (models.failures(X) - SAFE_SCORE).clip(0)
    return imagined(U, objectives(models, outputs), violation)


def most_promising(
    models: Responses,
    U: Floats,
    count: int,
    front: Points,
    scale: Scale,
    pending: Floats,
    rng: np.random.Generator,
) -> Indices:
    """One at a time, the row of `U` that is expected to add most to the front.

    The designs that are `pending`, and those chosen before, count as part of the front. All
    candidates share each outcome's deviates, so that a design's neighbours add little to it.
    """
    acquisition = Acquisition(models, np.vstack([pending, U]), feasible=False)
    log_chance = acquisition.log_feasibility()
    deviates = OPTIMISM * rng.standard_normal((N_OUTCOMES // 2, len(acquisition.mean), 1))
    outcomes = acquisition.mean + np.vstack([deviates, -deviates]) * np.sqrt(acquisition.variance)
    Z, known = scale(objectives(models, outcomes)), scale(front.F[front.cv == 0])
    added = np.array([squared_shortfall(each, known).min(axis=1, initial=1) for each in Z])
    # Where no outcome adds anything, the design nearest to the front is the best.
    lag = -lead_over(known, Z.mean(axis=0)).clip(None, 0) if len(known) else 0.0

    is_open, chosen = np.arange(len(log_chance)) >= len(pending), list[int]()
    for turn in range(len(pending) + count):
        row = turn
        if turn >= len(pending):
            value = np.log(np.sqrt(added).mean(axis=0) + 1e-9 / (1e-3 + lag)) + log_chance
            chosen.append(row := int(np.flatnonzero(is_open)[value[is_open].argmax()]))
        is_open[row] = False
        added = np.minimum(added, np.square((Z[:, [row]] - Z).clip(0)).sum(axis=2))
    return np.array(chosen) - len(pending)

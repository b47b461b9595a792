"""What the models expect a design to add to the front."""

from dataclasses import dataclass, field

import numpy as np

from ...core import Context, Points
from ...core.fronts import Scale, lead_over, squared_shortfall
from ...core.space import row_keys
from ...core.types import Floats
from ...local.on_model.acquisition import Acquisition
from ...local.on_model.subproblem import SAFE_SCORE
from ...models.evidence import usable_rows
from ...models.learnt import Learnt
from ...models.responses import Responses
from ...models.surfaces import imagined

# Settings
# The results in a model, and under noise: accuracy against time.
N_NODES, NOISY_NODES = 240, 400
# The least room for recent ones beside a large population: fresh data against time.
MIN_RECENT = 40
# The outcomes over which an improvement is averaged: its accuracy against time.
N_OUTCOMES = 8

_FAR = 1e6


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


@dataclass(eq=False)
class Outlook:
    """One round's models, and the front that they are measured against.

    Attributes
    ----------
    generations : those bred on the models so far, which the searches of a round share.
    """

    models: Responses
    front: Points
    scale: Scale
    rng: np.random.Generator
    generations: list[Points] = field(default_factory=list)

    def predicted(self, U: Floats) -> Points:
        """The means as results. A likely failure counts as a broken constraint."""
        models, U = self.models, self.models.embedding.space.snap(U)
        X = models.offsets(U)
        outputs = models(X)
        violation = models.excess(outputs).clip(0).sum(axis=0)
        if models.failures is not None:
            violation += (models.failures(X) - SAFE_SCORE).clip(0)
        return imagined(U, objectives(models, outputs), violation)

    def most_promising(self, U: Floats, count: int, pending: Floats, optimism: float) -> Floats:
        """One at a time, the design that is expected to add most to the front.

        The designs that are `pending`, and those chosen before, count as part of the front. All
        candidates share each outcome's deviates, so that a design's neighbours add little to it.
        The objectives' standard deviations are multiplied by `optimism`.
        """
        models, U = self.models, np.vstack([pending, U])
        acquisition = Acquisition(models, U, feasible=False)
        log_chance = acquisition.log_feasibility()
        mean = acquisition.mean
        deviates = optimism * self.rng.standard_normal((N_OUTCOMES // 2, len(mean), 1))
        outcomes = mean + np.vstack([deviates, -deviates]) * np.sqrt(acquisition.variance)
        Z = self.scale(objectives(models, outcomes)).clip(-_FAR, _FAR)
        known = self.scale(self.front.F[self.front.cv == 0])
        added = np.array([squared_shortfall(each, known).min(axis=1, initial=1) for each in Z])
        # Where no outcome adds anything, the design nearest to the front is the best.
        lag = -lead_over(known, Z.mean(axis=0)).clip(None, 0) if len(known) else 0.0

        is_open, chosen = np.arange(len(U)) >= len(pending), list[int]()
        for row in range(len(pending) + count):
            if row >= len(pending):
                value = np.log(np.sqrt(added).mean(axis=0) + 1e-9 / (1e-3 + lag)) + log_chance
                chosen.append(row := int(np.flatnonzero(is_open)[value[is_open].argmax()]))
            is_open[row] = False
            added = np.minimum(added, np.square((Z[:, [row]] - Z).clip(0)).sum(axis=2))
        return U[chosen]

"""The front of a noisy problem, as the models see it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core import Context, Points
from ...core.driver import Estimate
from ...core.fronts import representative_rows, representatives
from ...core.ledger import Ledger
from ...core.ranking import unbeaten
from ...core.types import Floats
from ...local.on_model.acquisition import Acquisition
from ...local.on_model.trust_region import LEAST_FEASIBILITY
from ...models.evidence import NOISE_TEST
from ...models.learnt import Learnt
from ...models.responses import Responses
from .outlook import fit_models, objectives

# Settings
# A result is corrected by at most this many times the scatter that the noise test saw. Higher lets
# a model's misfit pass for noise, and lower trusts the test's three draws too much.
MOST_CORRECTION = 10.0
# The fits that the models have had before they choose the answer: their accuracy against time.
LEAST_FITS = 8
# The noise test's designs lie within this share of the box of each other.
TWIN_DISTANCE = 1e-8


class Denoised(NamedTuple):
    """The modelled results with their objectives as estimated, and each estimate's error.

    A feasible result that the models think was only lucky counts as slightly infeasible.
    """

    points: Points
    estimate: Estimate

    @classmethod
    def of(cls, context: Context, models: Responses) -> "Denoised":
        seen, process, n_obj = models.points, models.process, models.n_obj
        acquisition = Acquisition(models, seen.U, feasible=True)
        mean, most = process(models.X), MOST_CORRECTION * _scatter(context.ledger)
        F = seen.F + np.clip(objectives(models, mean) - seen.F, -most, most)
        stretch = np.exp(-process.warp.log_slope(mean))[:n_obj].T
        std = np.minimum(stretch * np.sqrt(acquisition.variance[:n_obj].T), most)
        doubtful = acquisition.log_feasibility(crashes=False) < np.log(LEAST_FEASIBILITY)
        if doubtful[seen.cv == 0].all():
            doubtful[:] = False
        cv = np.maximum(seen.cv, np.finfo(float).tiny * doubtful)
        return cls(Points(seen.U, F, cv, seen.individuals), Estimate(F, std))


def rated_front(
    context: Context, population: Points, learnt: Learnt, size: int
) -> tuple[Points, Estimate] | None:
    """The results that best stand for the estimated front, if some are feasible."""
    kept = population + representatives(context.ledger.unbeaten(), size)
    learnt = replace(learnt, surrogate=None, regression=None)
    while (models := fit_models(context, kept, learnt, noisy=True)) is not None:
        if (learnt := models.learnt).n_fits >= LEAST_FITS:
            break
    if models is None or models.points.cv.min() > 0:
        return None
    points, estimate = Denoised.of(context, models)
    rows = unbeaten(points.F, points.cv)
    rows = rows[representative_rows(points.take(rows), size)]
    return models.points.take(rows), Estimate._make(field[rows] for field in estimate)


def _scatter(ledger: Ledger) -> Floats | float:
    """Each objective's standard deviation in the noise test, or infinity if there was none."""
    entries = ledger.entries
    twins = entries.U[entries.step == NOISE_TEST]
    if len(twins) == 0:
        return np.inf
    alike = np.abs(entries.U - twins[0]).max(axis=1) < TWIN_DISTANCE
    return entries.F[alike & np.isfinite(entries.cv)].std(axis=0)

"""SPEA (Zitzler and Thiele, 1999), one of the seven methods that the report sets MOHO against."""

import numpy as np
from pymoo.core.problem import Problem

from pymoo_hybrid.algorithms.moho.relay import clustered
from pymoo_hybrid.analysis.fronts import weakly_dominates
from pymoo_hybrid.core.ranking import non_dominated
from pymoo_hybrid.models.surfaces import imagined
from pymoo_hybrid.operators.variation import two_point_mask

POP_SIZE, ARCHIVE_SIZE = 80, 20
REAL_BITS, CROSSOVER_RATE, BIT_RATE = 30, 0.8, 0.01


def spea(problem: Problem, budget: int, seed: int, binary: bool) -> np.ndarray:
    """The objectives of all the non-dominated designs that a run evaluates."""
    rng, width = np.random.default_rng(seed), 1 if binary else REAL_BITS
    weights = 2.0 ** np.arange(width)[::-1] / (2**width - 1)
    bits = rng.random((POP_SIZE, problem.n_var * width)) < 0.5
    archive, seen = imagined(bits[:0], np.empty((0, problem.n_obj)), np.empty(0)), []
    for _ in range(budget // POP_SIZE):
        U = bits.reshape(POP_SIZE, -1, width) @ weights
        seen.append(
            F := problem.evaluate(bits if binary else problem.xl + U * (problem.xu - problem.xl))
        )
        archive += imagined(bits, F, np.zeros(POP_SIZE))
        archive = clustered(archive.take(_distinct_front(archive.F)), ARCHIVE_SIZE)

        covers = weakly_dominates(archive.F, F)
        strengths = covers.sum(axis=1) / (POP_SIZE + 1)
        pool, fitness = np.vstack([archive.U, bits]), np.r_[strengths, 1 + strengths @ covers]
        one, other = rng.integers(len(pool), size=(2, 2, POP_SIZE))
        first, second = pool[np.where(fitness[one] <= fitness[other], one, other)]
        crossed = two_point_mask(first.shape, rng) & (rng.random((POP_SIZE, 1)) < CROSSOVER_RATE)
        bits = np.where(crossed, second, first) ^ (rng.random(first.shape) < BIT_RATE)
    F = np.vstack(seen)
    return F[_distinct_front(F)]


def _distinct_front(F: np.ndarray) -> np.ndarray:
    rows = np.unique(F, axis=0, return_index=True)[1]
    return rows[non_dominated(F[rows])]

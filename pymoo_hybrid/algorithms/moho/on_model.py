"""MOHO's searches, run on a surrogate's models of the objectives and constraints."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core import Points
from ...core.fronts import Scale, lead_over, squared_shortfall, survivors
from ...core.ranking import unbeaten
from ...core.space import SearchSpace
from ...core.types import Floats, Immutable, Indices, Mask
from ...models.interpolation import squared_distances
from ...models.regression import Regression, warn_of_failed_fit
from ...models.surfaces import Limits, imagined, with_all_outputs
from .forecast import compressed
from .parents import FrontSearch, Parents
from .searches import coordinate, differential, genetic, screened, swarm

# Settings
# The evaluations that the surrogate is fitted to: accuracy against time.
N_POINTS = 300
# The population on the surrogate: coverage against convergence and time.
POP_SIZE = 50
# Each search's offspring in a generation there: thoroughness against time.
N_OFFSPRING = 40
# Generations on the surrogate: progress against exploiting its errors.
GENERATIONS = {"surrogate, near": 2, "surrogate, far": 20}
# The weight of a candidate that another dominates: spread against predicted quality.
DOMINATED_WEIGHT = 0.5


def model_searches(surrogate: Any) -> dict[str, FrontSearch]:
    """One search that stays near the known designs, and one that trusts the models further."""
    learner = _Learner(surrogate)
    return {name: _OnModel(learner, count) for name, count in GENERATIONS.items()}


@dataclass(frozen=True, eq=False)
class _Models(Immutable):
    regression: Regression
    limits: Limits
    space: SearchSpace
    n_obj: int

    def __call__(self, U: Floats) -> Points:
        """Predictions, with the objectives scaled as the real front's are."""
        U = self.space.snap(U)
        outputs = self.regression(_features(self.space, U))
        return imagined(U, outputs[:, : self.n_obj], self.limits.violation(outputs))


@dataclass(eq=False)
class _Learner:
    """Refits the models at most once a generation."""

    surrogate: Any
    models: _Models | None = None
    fitted_at: int = 0

    def current(self, parents: Parents) -> _Models | None:
        context = parents.context
        if self.fitted_at == len(context.ledger):
            return self.models
        last, self.models, self.fitted_at = self.models, None, len(context.ledger)
        known = parents.population + context.ledger.latest(N_POINTS)
        points = with_all_outputs(known, context.problem).take(slice(N_POINTS))
        if len(points) < 3:
            return None
        limits, seed = Limits.of(points, context.problem), int(context.rng.integers(2**31))
        X, Y = _features(context.space, points.U), compressed(parents.scale(points.F), limits)
        try:
            regression = Regression(self.surrogate, X, Y, seed, last.regression if last else None)
        except ValueError as error:
            warn_of_failed_fit(error)
            return None
        self.models = _Models(regression, limits, context.space, context.problem.n_obj)
        return self.models


@dataclass(eq=False)
class _OnModel:
    learner: _Learner
    n_generations: int

    def __call__(self, parents: Parents, count: int) -> Floats:
        models = self.learner.current(parents)
        if models is None:
            return screened(parents, count)
        context, operators = parents.context, (parents.crossover, parents.mutation)
        population = pool = models(parents.U)
        scale = Scale(np.zeros(models.n_obj), np.ones(models.n_obj))
        for _ in range(self.n_generations):
            inner = Parents(context, population, population, scale, *operators)
            searches = genetic, differential, swarm, coordinate
            offspring = models(np.vstack([search(inner, N_OFFSPRING) for search in searches]))
            pool = population + offspring
            population = survivors(pool, POP_SIZE, scale)
        pool = pool.take(context.novel(pool.U) & ~_near_failures(parents, pool.U))
        if len(pool) < count:
            return screened(parents, count)
        front = parents.scale(parents.front.F[parents.front.cv == 0])
        return pool.U[_most_promising(pool, front, count)]


def _most_promising(pool: Points, front: Floats, count: int) -> Indices:
    """One at a time, the design that adds most to the front and to those chosen before it."""
    chosen: list[int] = []
    best = np.isin(np.arange(len(pool)), unbeaten(pool.F, pool.cv))
    for _ in range(count):
        promise = best.astype(float)
        if len(front):
            added = np.sqrt(squared_shortfall(pool.F, front).min(axis=1))
            promise = np.where(
                added > 0, added * np.where(best, 1.0, DOMINATED_WEIGHT), lead_over(front, pool.F)
            )
        promise[chosen] = -np.inf
        cv = np.where(np.isfinite(promise), pool.cv, np.inf)
        chosen.append(int(np.lexsort((-promise, cv))[0]))
        front = np.vstack([front, pool.F[chosen[-1]]])
    return np.array(chosen)


def _near_failures(parents: Parents, U: Floats) -> Mask:
    """The models know nothing of failures, so designs nearest to one are left out."""
    recent = parents.context.ledger.latest(N_POINTS)
    return recent.failed[squared_distances(U, recent.U).argmin(axis=1)]


def _features(space: SearchSpace, U: Floats) -> Floats:
    """The unit box, with a choice among three or more options as one column for each."""
    spread = space.categorical & (space.levels > 2)
    columns = [
        np.floor(U[:, [column]] * levels) == np.arange(levels)
        for column, levels in zip(np.flatnonzero(spread), space.levels[spread], strict=True)
    ]
    return np.hstack([U[:, ~spread], *columns])

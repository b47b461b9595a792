"""MOHO's searches on models of the objectives, constraints and failures."""

from functools import partial

import numpy as np

from ...core.fronts import Scale, extremes, survivors
from ...core.types import Floats
from ...local.on_model.subproblem import Goal, model_minimum
from ...models.responses import Responses
from ...models.warp import Warp
from .outlook import Outlook
from .parents import Parents
from .searches import coordinate, differential, genetic, screened, swarm

# Settings
# The population on the models: coverage against convergence and time.
POP_SIZE = 50
# Each search's offspring in a generation there: thoroughness against time.
N_OFFSPRING = 40
# Generations on the models: progress against exploiting their errors.
NEAR_GENERATIONS, FAR_GENERATIONS = 2, 14
# Factors on the objectives' standard deviations: exploration against designs wasted in corners.
OPTIMISM, SCOUT_OPTIMISM = 0.3, 2.0
# The designs among which a scout is chosen: a better choice against time.
N_SCOUTED = 200
# A minimum's radius, in distances to the `dim`th nearest result, as a range of decades: the same.
RADIUS_DECADES = -0.8, 0.2
# Over what share of the front a minimum may slide along it: its place against SLSQP's iterations.
SOFTNESS = 0.005
# How much the other objectives count at an end of the front: its extent against being dominated.
END_WEIGHT = 1e-3


def near(parents: Parents, count: int) -> Floats:
    """The best of a short evolution on the models, which stays near the known designs."""
    return _best_evolved(parents, count, NEAR_GENERATIONS)


def far(parents: Parents, count: int) -> Floats:
    """The best of a longer one, which trusts the models' trends further."""
    return _best_evolved(parents, count, FAR_GENERATIONS)


def scout(parents: Parents, count: int) -> Floats:
    """One variable changed to where the models are unsure. It finds lost pieces of the front."""
    if parents.outlook is None:
        return coordinate(parents, count)
    U = parents.space.snap(coordinate(parents, N_SCOUTED + count))
    return _best_of(parents, parents.outlook, U, count, SCOUT_OPTIMISM)


def minimum(parents: Parents, count: int) -> Floats:
    """Promising designs and one end of the front, each taken down to the models' own front."""
    starts, outlook = near(parents, count), parents.outlook
    if outlook is None:
        return starts
    models, scale, rng = outlook.models, parents.scale, parents.rng
    references = scale(outlook.predicted(starts).F)
    merits = [partial(_achievement, models, scale, reference) for reference in references]
    end = int(rng.integers(models.n_obj))
    merits.append(partial(_lowest, models, scale, end))
    U = np.vstack([starts, parents.front.U[extremes(scale(parents.front.F))[end]]])

    minima, root = [], models.learnt.metric_root()
    for start, merit in zip(models.offsets(U), merits, strict=True):
        distances = np.sort(np.linalg.norm((models.X - start) @ root, axis=1))
        radius = distances[: len(start) + 3][-1] * 10 ** rng.uniform(*RADIUS_DECADES)
        axes = (radius + 1e-9) * np.linalg.inv(root)
        minima.append(model_minimum(models, start, axes, Goal(merit, start)))
    return _best_of(parents, outlook, np.vstack([minima, starts]), count)


def _best_evolved(parents: Parents, count: int, n_generations: int) -> Floats:
    if (outlook := parents.outlook) is None:
        return screened(parents, count)
    operators, generations = (parents.crossover, parents.mutation), outlook.generations
    if not generations:
        generations.append(outlook.predicted(parents.U))
    while len(generations) <= n_generations:
        population = survivors(generations[-1], POP_SIZE, parents.scale)
        inner = Parents(parents.context, population, population, parents.scale, *operators)
        searches = genetic, differential, swarm, coordinate
        U = np.vstack([search(inner, N_OFFSPRING) for search in searches])
        generations.append(population + outlook.predicted(U))
    return _best_of(parents, outlook, generations[n_generations].U, count)


def _best_of(
    parents: Parents, outlook: Outlook, U: Floats, count: int, optimism: float = OPTIMISM
) -> Floats:
    pending = parents.pending
    U = U[parents.context.novel(np.vstack([pending, U]))[len(pending) :]]
    if len(U) < count:
        U = np.vstack([U, coordinate(parents, count - len(U))])
    return outlook.most_promising(U, count, pending, optimism)


def _scaled(models: Responses, scale: Scale, warped: Floats) -> tuple[Floats, Floats]:
    """The scaled objectives, and their derivatives by the warped ones."""
    warp = Warp(*(field[: models.n_obj, 0] for field in models.process.warp))
    return scale(warp.inverse(warped)), np.exp(
        np.minimum(-warp.log_slope(warped) - np.log(scale.span), 50)
    )


def _achievement(
    models: Responses, scale: Scale, reference: Floats, warped: Floats
) -> tuple[float, Floats]:
    """A smooth maximum of the objectives' excesses over a reference point (Wierzbicki, 1980)."""
    Z, slopes = _scaled(models, scale, warped)
    worst = (Z - reference).max()
    weights = np.exp((Z - reference - worst) / SOFTNESS)
    return worst + SOFTNESS * np.log(weights.sum()), slopes * weights / weights.sum()


def _lowest(
    models: Responses, scale: Scale, objective: int, warped: Floats
) -> tuple[float, Floats]:
    Z, slopes = _scaled(models, scale, warped)
    weights = END_WEIGHT + (np.arange(len(Z)) == objective)
    return weights @ Z, slopes * weights

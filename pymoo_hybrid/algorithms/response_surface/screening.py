"""The global moves of H2's default form."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core import Batch, Context, Points, Search
from ...core.types import Immutable
from ...local.model_minimum import model_minimum
from ...models.surfaces import Surface
from ...operators.global_moves import flights, swarm_and_breeding
from ...operators.swarm import breeding

# Settings
# The latest evaluations that join the surface's fit: accuracy against time and locality.
N_POINTS = 60
# A particle's candidates from each of the two moves: more trusts the surface over diversity.
CANDIDATES_PER_MOVE = 3


@dataclass(frozen=True, eq=False)
class Screening(Immutable):
    """Each particle evaluates the best of its candidates as a surface judges them, and the last
    one the surface's own minimum.
    """

    surrogate: Any

    def __call__(self, context: Context, population: Points) -> Search[Points]:
        known = population + context.ledger.latest(N_POINTS)
        surface = Surface.fit(context, known, self.surrogate)
        if surface is None:
            return (yield from swarm_and_breeding(context, population))
        moves = [flights(context, population) for _ in range(CANDIDATES_PER_MOVE)]
        moves += [breeding(population.U, context.rng) for _ in range(CANDIDATES_PER_MOVE)]
        pool = context.space.snap(np.vstack(moves))
        places = surface.ranking(pool).argsort() + len(pool) * ~context.novel(pool)
        size, dim = population.U.shape
        U = pool[places.reshape(-1, size).argmin(axis=0) * size + np.arange(size)]
        axes = np.diag(population.U.std(axis=0) + 1e-6)
        U[-1] = model_minimum(surface, population.U[0], axes, dim**0.5)
        trials = yield Batch(U, ["screened swarm"] * (size - 1) + ["surface minimum"])
        return population.replace(trials.beats(population), trials)

"""The global moves of H2's default form."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core import Batch, Context, Points, Search
from ...core.types import Immutable
from ...local.on_model.subproblem import model_minimum
from ...models.embedding import Embedding
from ...models.evidence import usable_rows
from ...models.learnt import Learnt
from ...models.responses import Responses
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
        ledger, learnt = context.ledger, Learnt(Embedding(context.space), self.surrogate)
        own = [ledger.index[key] for key in context.space.keys(population.U) if key in ledger.index]
        rows = np.unique([*own, *usable_rows(ledger)[-N_POINTS:]])
        if (models := Responses.fit(context, rows, population.U[0], learnt)) is None:
            return (yield from swarm_and_breeding(context, population))
        moves = [flights(context, population) for _ in range(CANDIDATES_PER_MOVE)]
        moves += [breeding(population.U, context.rng) for _ in range(CANDIDATES_PER_MOVE)]
        pool = context.space.snap(np.vstack(moves))
        outputs = models(models.offsets(pool))
        violation = models.excess(outputs).clip(0).sum(axis=0)
        places = np.lexsort((outputs[0], violation, ~context.novel(pool))).argsort()
        size, dim = population.U.shape
        U = pool[places.reshape(-1, size).argmin(axis=0) * size + np.arange(size)]
        X = models.offsets(population.U)
        U[-1] = model_minimum(models, X[0], np.diag(X.std(axis=0) + 1e-6) * dim**0.5)
        trials = yield Batch(U, ["screened swarm"] * (size - 1) + ["surface minimum"])
        return population.replace(trials.beats(population), trials)

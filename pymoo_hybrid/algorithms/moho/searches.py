"""The searches of MOHO's default form."""

import numpy as np

from ...core.types import Floats
from ...operators.variation import (
    binomial_mask,
    change_one_variable,
    polynomial_mutation,
    simulated_binary_crossover,
    two_point_mask,
)
from .parents import Parents


def genetic(parents: Parents, count: int) -> Floats:
    """Crossover and mutation: simulated binary and polynomial, unless the user chose others."""
    space, rng, rows = parents.space, parents.rng, parents.pick(count)
    n_mates = 1 if parents.crossover is None else parents.crossover.n_parents - 1
    first, *mates = parents.U[[rows, *(parents.mates(rows, 0.5) for _ in range(n_mates))]]
    if parents.crossover is None:
        U = simulated_binary_crossover(first, mates[0], space, rng)
    else:
        U = parents.crossed(first, *mates)
    return polynomial_mutation(U, space, rng) if parents.mutation is None else parents.mutated(U)


def differential(parents: Parents, count: int) -> Floats:
    """DE/rand/1 in a few variables, for problems whose variables act one by one."""
    rng, U = parents.rng, parents.U
    base, plus, minus = U[rng.integers(len(U), size=(3, count))]
    mutant = base + rng.uniform(0.3, 1.0, (count, 1)) * (plus - minus)
    changed = binomial_mask(mutant.shape, 0.15, rng)
    if (unordered := parents.space.categorical).any():
        # Choices have no differences. They are taken from any other design, a run at a time.
        mutant[:, unordered] = base[:, unordered]
        changed[:, unordered] = two_point_mask(mutant.shape, rng)[:, unordered]
    return np.where(changed, mutant, U[parents.pick(count)])


def swarm(parents: Parents, count: int) -> Floats:
    """Flight towards or away from a neighbour, or along the line between two of them.

    All variables move together, so it follows a front that lies askew to the axes.
    """
    rng, U, rows = parents.rng, parents.U, parents.pick(count)
    ahead, behind = parents.mates(rows, 0.8), parents.mates(rows, 0.8)
    from_self, speed, side = rng.random((3, count))
    behind = np.where((from_self < 0.5) | (ahead == behind), rows, behind)
    velocity = np.copysign(0.2 + 0.8 * speed, side - 0.5)[:, None] * (U[ahead] - U[behind])
    return polynomial_mutation(U[rows] + velocity, parents.space, rng, per_design=0.2)


def coordinate(parents: Parents, count: int) -> Floats:
    """One variable changed. It leaves local fronts and finds lost pieces of the true one."""
    return change_one_variable(parents.U[parents.pick(count)], parents.space, parents.rng)


def screened(parents: Parents, count: int) -> Floats:
    """The most promising of six proposals by the other searches, as a local model judges them."""
    if parents.forecast is None:
        return coordinate(parents, count)
    pool = np.vstack([search(parents, 2 * count) for search in (genetic, differential, swarm)])
    return parents.forecast.most_promising(parents.space.snap(pool).reshape(6, count, -1))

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

# Settings
# How often a mate is a neighbour: refining the front against mixing its parts.
GENETIC_NEIGHBOUR_RATE = 0.5
# The range of differential evolution's F: refinement against exploration.
DIFFERENTIAL_WEIGHT_RANGE = 0.3, 1.0
# Differential evolution's CR: rotated problems against separable ones.
CROSSOVER_RATE = 0.15
# How often a flight is steered by neighbours: following the front against crossing it.
SWARM_NEIGHBOUR_RATE = 0.8
# How often its line runs through the particle: filling gaps against parallel moves.
SWARM_FROM_SELF_RATE = 0.5
# The shortest flight, as a part of that line: novelty against refinement.
MIN_SPEED = 0.2
# The variables mutated after a flight, on average: diversity against keeping its direction.
SWARM_MUTATIONS = 0.2
# Candidates from each search for one screened design: more trusts the model over diversity.
CANDIDATES_PER_SEARCH = 2


def genetic(parents: Parents, count: int) -> Floats:
    """Crossover and mutation: simulated binary and polynomial, unless the user chose others."""
    space, rng, rows = parents.space, parents.rng, parents.pick(count)
    n_mates = 1 if parents.crossover is None else parents.crossover.n_parents - 1
    first, *mates = parents.U[
        [rows, *(parents.mates(rows, GENETIC_NEIGHBOUR_RATE) for _ in range(n_mates))]
    ]
    if parents.crossover is None:
        U = simulated_binary_crossover(first, mates[0], space, rng)
    else:
        U = parents.crossed(first, *mates)
    return polynomial_mutation(U, space, rng) if parents.mutation is None else parents.mutated(U)


def differential(parents: Parents, count: int) -> Floats:
    """DE/rand/1 in a few variables, for problems whose variables act one by one."""
    rng, U = parents.rng, parents.U
    base, plus, minus = U[rng.integers(len(U), size=(3, count))]
    mutant = base + rng.uniform(*DIFFERENTIAL_WEIGHT_RANGE, (count, 1)) * (plus - minus)
    changed = binomial_mask(mutant.shape, CROSSOVER_RATE, rng)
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
    ahead, behind = (
        parents.mates(rows, SWARM_NEIGHBOUR_RATE),
        parents.mates(rows, SWARM_NEIGHBOUR_RATE),
    )
    from_self, speed, side = rng.random((3, count))
    behind = np.where((from_self < SWARM_FROM_SELF_RATE) | (ahead == behind), rows, behind)
    velocity = np.copysign(MIN_SPEED + (1 - MIN_SPEED) * speed, side - 0.5)[:, None] * (
        U[ahead] - U[behind]
    )
    return polynomial_mutation(U[rows] + velocity, parents.space, rng, per_design=SWARM_MUTATIONS)


def coordinate(parents: Parents, count: int) -> Floats:
    """One variable changed. It leaves local fronts and finds lost pieces of the true one."""
    return change_one_variable(parents.U[parents.pick(count)], parents.space, parents.rng)


def screened(parents: Parents, count: int) -> Floats:
    """The most promising of proposals by the other searches, as a local model judges them."""
    if parents.forecast is None:
        return coordinate(parents, count)
    searches = genetic, differential, swarm
    pool = np.vstack([search(parents, CANDIDATES_PER_SEARCH * count) for search in searches])
    return parents.forecast.most_promising(
        parents.space.snap(pool).reshape(-1, count, pool.shape[1])
    )

"""The report's three searches, with the settings of their sources where it gives none."""

import numpy as np
from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance

from ...core import Points
from ...core.ranking import dominates, pareto_ranks
from ...core.space import SearchSpace
from ...core.types import Floats, Indices, Mask
from ...models.interpolation import squared_distances
from ...operators.variation import binomial_mask, simulated_binary_crossover, two_point_mask
from .parents import Parents

_REAL_BITS, _CROSSOVER_RATE = 30, 0.8  # Zitzler, Deb and Thiele (2000)
_INERTIA, _ATTRACTION = 0.729, 1.494
_DIFFERENCE_WEIGHT, _MUTATION_RATE = 0.5, 0.1


def spea2(parents: Parents, count: int) -> Floats:
    """Binary tournaments on strength fitness, then two-point crossover and bit mutation."""
    space, rng, pool = parents.space, parents.rng, _mating_pool(parents)
    fitness = strength_fitness(parents.scale(pool.F), pool.cv)
    if parents.crossover is None:
        first, second = (
            to_gray_code(pool.U[_winners(fitness, count, rng)], space) for _ in range(2)
        )
        crossed = two_point_mask(first.shape, rng) & (rng.random((count, 1)) < _CROSSOVER_RATE)
        U = from_gray_code(np.where(crossed, second, first), space)
    else:
        mates = range(parents.crossover.n_parents)
        U = parents.crossed(*(pool.U[_winners(fitness, count, rng)] for _ in mates))
    if parents.mutation is not None:
        return parents.mutated(U)
    return from_gray_code(flipped(to_gray_code(U, space), rng), space)


def flipped(bits: Mask, rng: np.random.Generator) -> Mask:
    """Bit mutation, of one bit a string on average."""
    return bits ^ (rng.random(bits.shape) < 1 / max(bits.shape[1], 2))


class MOPSO:
    """A swarm in which each particle follows the nearest member of the front.

    The particles are the population. They start from rest whenever another search has made it.
    """

    def __init__(self) -> None:
        self._flown: Floats | None = None

    def __call__(self, parents: Parents, count: int) -> Floats:
        rng = parents.rng
        swarm = parents.population.take(np.arange(count) % len(parents.U))
        if self._flown is None or not np.array_equal(self._flown, swarm.U):
            self._velocity, self._own_best = np.zeros_like(swarm.U), swarm
        best = self._own_best
        self._own_best = best.replace(~dominates(best.F, best.cv, swarm.F, swarm.cv), swarm)
        distances = squared_distances(parents.scale(swarm.F), parents.scale(parents.front.F))
        leaders = parents.front.U[distances.argmin(axis=1)]

        own, social = _ATTRACTION * rng.random((2, *swarm.U.shape))
        pull = own * (self._own_best.U - swarm.U) + social * (leaders - swarm.U)
        self._velocity = _INERTIA * self._velocity + pull
        self._flown = parents.space.snap(swarm.U + self._velocity)
        return self._flown


def nsde(parents: Parents, count: int) -> Floats:
    """NSGA-II's survival, tournaments and crossover, then DE/rand/1 as its mutation.

    Like the mutation that it replaces, it changes only a few of a child's variables.
    """
    rng, pool = parents.rng, _mating_pool(parents)
    ranks, crowding = pareto_ranks(pool.F, pool.cv), np.zeros(len(pool))
    for rank in np.unique(ranks[pool.cv == 0]):
        crowding[ranks == rank] = calc_crowding_distance(pool.F[ranks == rank])
    U = pool.U[np.lexsort((-crowding, ranks))[: len(parents.U)]]

    first, second = (U[_winners(np.arange(len(U)), count, rng)] for _ in range(2))
    base, plus, minus = U[rng.integers(len(U), size=(3, count))]
    child = simulated_binary_crossover(first, second, parents.space, rng, eta=20)
    mutant = base + _DIFFERENCE_WEIGHT * (plus - minus)
    return np.where(binomial_mask(child.shape, _MUTATION_RATE, rng), mutant, child)


def strength_fitness(F: Floats, cv: Floats) -> Floats:
    """SPEA2's fitness, lower being better: the strengths of a design's dominators, plus density."""
    beats = dominates(F[:, None], cv[:, None], F, cv)
    kth = min(int(len(F) ** 0.5), len(F) - 1)
    distance = np.sqrt(np.partition(squared_distances(F, F), kth, axis=1)[:, kth])
    return beats.sum(axis=1) @ beats + 1 / (distance + 2)


def _mating_pool(parents: Parents) -> Points:
    pool = parents.population + parents.front
    return pool.take(np.unique(pool.U, axis=0, return_index=True)[1])


def _winners(fitness: Floats | Indices, count: int, rng: np.random.Generator) -> Indices:
    first, second = rng.integers(len(fitness), size=(2, count))
    return np.where(fitness[first] <= fitness[second], first, second)


def _layout(space: SearchSpace) -> tuple[Indices, Indices, Indices]:
    """The number of bits of each variable, and for each bit its variable and place from the top."""
    needed = np.ceil(np.log2(np.maximum(space.levels, 2)))
    widths = np.where(space.discrete, needed, _REAL_BITS).astype(np.intp)
    variable = np.repeat(np.arange(space.dim), widths)
    return widths, variable, np.arange(len(variable)) - (widths.cumsum() - widths)[variable] + 1


def to_gray_code(U: Floats, space: SearchSpace) -> Mask:
    """Each design as a string of bits, in which neighbouring values differ by one bit."""
    widths, variable, place = _layout(space)
    cells = (U.clip(0, 1 - 1e-15) * 2.0**widths).astype(np.int64)
    return _gray(cells)[:, variable] >> (widths[variable] - place) & 1 == 1


def from_gray_code(bits: Mask, space: SearchSpace) -> Floats:
    """The middle of the cell that each string of bits stands for."""
    widths, variable, place = _layout(space)
    cells = np.add.reduceat(bits << (widths[variable] - place), widths.cumsum() - widths, axis=1)
    return (_from_gray(cells) + 0.5) / 2.0**widths


def _gray(numbers: Indices) -> Indices:
    return numbers ^ (numbers >> 1)


def _from_gray(codes: Indices) -> Indices:
    for shift in (1, 2, 4, 8, 16, 32):
        codes = codes ^ (codes >> shift)
    return codes

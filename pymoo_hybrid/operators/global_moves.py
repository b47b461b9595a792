"""The global moves of the default forms. Each makes a generation from a ranked population.

They are stateless, and take their step sizes from the population, because a local search changes
it between their turns.
"""

from collections.abc import Callable

import numpy as np

from ..core import Batch, Context, Points, Search
from ..core.types import Floats
from .big_bang import centre_of_mass
from .harmony import improvise
from .jaya import jaya_move
from .mirror import mirror, opposites
from .swarm import breeding
from .variation import binomial_mask, change_one_variable

# Settings
# The share of recalled values that harmony adjusts: refinement against pure recombination.
PITCH_RATE = 0.3
# Harmony redraws one value in dim + this: more disrupts small problems less, and explores less.
MEMORY_OFFSET = 5
# The range of the floor under the spread: escape from a collapse against fine steps.
BANDWIDTH_FLOOR_LOG10 = -3, -1
# Mirrors pass through the best one in this many designs: more is greedier and less diverse.
MIRROR_ELITE_DIVISOR = 4
# The weight of two chains' difference in a jump: reach against the rate of acceptance.
ANNEALING_DIFFERENCE_WEIGHT = 0.6
# A jump's noise, in bandwidths: new directions against following the population's shape.
ANNEALING_NOISE = 0.1
# The share of chains that move in one variable: separable problems against rotated ones.
ANNEALING_COORDINATE_RATE = 0.4
# The mean loss of rank that a chain accepts, over its rank: escape against convergence.
ANNEALING_TEMPERATURE = 0.1
# An explosion's noise, in bandwidths: new directions against following the population's shape.
BIG_BANG_NOISE = 0.2
# One fragment in this many moves in one variable: more favours rotated over separable problems.
BIG_BANG_COORDINATE_EVERY = 3
# Leaders are the best one in this many particles: more is greedier and less diverse.
SWARM_ELITE_DIVISOR = 5
# The largest pull towards a leader: speed against premature convergence.
SWARM_ACCELERATION = 1.5
# The weight of two particles' difference in a flight: exploration against convergence.
SWARM_DIFFERENCE_WEIGHT = 0.5
# The share of particles that move in one variable: separable problems against rotated ones.
SWARM_COORDINATE_RATE = 0.25


def annealing(context: Context, chains: Points) -> Search[Points]:
    """Move each chain, in many variables or in one, and apply Metropolis' rule to the ranks.

    The leader is cold and the last chain hottest, so no cooling schedule or unit of cost is needed.
    """
    rng, size, shape = context.rng, len(chains), chains.U.shape
    first, second = chains.U[rng.integers(size, size=(2, size))]
    jumps = rng.random((size, 1)) * (chains.U[0] - chains.U) + ANNEALING_DIFFERENCE_WEIGHT * (
        first - second
    )
    jumps += ANNEALING_NOISE * _bandwidth(context, chains) * rng.standard_normal(shape)
    together = chains.U + binomial_mask(shape, rng.random((size, 1)), rng) * jumps
    singly = rng.random(size) < ANNEALING_COORDINATE_RATE
    U = np.where(singly[:, None], change_one_variable(chains.U, context.space, rng), together)
    trials = yield Batch(U, ["1-D annealing" if one else "annealing" for one in singly])

    places = np.arange(size)
    fall = np.array([sum(chain.beats(trial) for chain in chains) for trial in trials]) - places
    tolerated = (
        (fall < ANNEALING_TEMPERATURE * places * rng.exponential(size=size))
        & ~trials.failed
        & (places > 0)
    )
    return chains.replace(trials.beats(chains) | tolerated, trials)


def harmony_and_mirror(context: Context, memory: Points) -> Search[Points]:
    """Improvise new designs, and mirror the worse half through good ones."""
    rng, size = context.rng, len(memory)
    harmonies = yield from _harmonies(context, memory)
    failed = harmonies.ranked().U[size // 2 :]
    centres = memory.U[rng.integers(size // MIRROR_ELITE_DIVISOR + 1, size=len(failed))]
    images = yield Batch(mirror(failed, centres, rng.random((len(failed), 1))), "mirror")
    return (memory + harmonies + images).best(size)


def harmony_and_jaya(context: Context, memory: Points) -> Search[Points]:
    """Improvise new designs, and give the worse half a JAYA move."""
    size = len(memory)
    harmonies = yield from _harmonies(context, memory)
    failed = harmonies.ranked().U[size // 2 :]
    moved = yield Batch(jaya_move(failed, memory[0].u, memory[-1].u, context.rng), "jaya")
    return (memory + harmonies + moved).best(size)


def big_bang_big_crunch(context: Context, population: Points) -> Search[Points]:
    """Crunch to the centre of mass, and explode around it with the population's own shape.

    Some of the fragments are instead the best design, thrown out along one variable.
    """
    rng, size = context.rng, len(population)
    best, centre = population.U[0], centre_of_mass(population.U, np.arange(1.0, size + 1))
    origins = centre + rng.random((size, 1)) * (best - centre)
    blast = rng.standard_normal((size, size)) @ (population.U - centre) / np.sqrt(size)
    blast += BIG_BANG_NOISE * _bandwidth(context, population) * rng.standard_normal(blast.shape)
    U = origins + blast
    U[::BIG_BANG_COORDINATE_EVERY] = change_one_variable(
        np.tile(best, (len(U[::BIG_BANG_COORDINATE_EVERY]), 1)), context.space, rng
    )
    fragments = yield Batch(np.vstack([centre, U]), ["big crunch"] + size * ["big bang"])
    return (population + fragments).best(size)


def swarm_and_breeding(context: Context, population: Points) -> Search[Points]:
    """Fly towards the leaders, and let those that gain nothing breed by differential evolution."""
    return _swarm_then(context, population, "breeding", lambda U: breeding(U, context.rng))


def swarm_and_opposition(context: Context, population: Points) -> Search[Points]:
    """Fly towards the leaders, and try those that gain nothing opposite the population's centre."""
    rng = context.rng
    return _swarm_then(context, population, "opposition", lambda U: opposites(U, U.mean(0), rng))


def any_move(context: Context, population: Points) -> Search[Points]:
    """One of three unlike moves, drawn afresh for each generation."""
    moves = harmony_and_jaya, swarm_and_breeding, big_bang_big_crunch
    return moves[context.rng.integers(len(moves))](context, population)


def _swarm_then(
    context: Context, population: Points, step: str, move: Callable[[Floats], Floats]
) -> Search[Points]:
    flown = yield Batch(flights(context, population), "swarm")
    gained = flown.beats(population)
    population = population.replace(gained, flown)
    trials = yield Batch(move(population.U)[~gained], step)
    idle = population.take(~gained)
    return population.take(gained) + idle.replace(trials.beats(idle), trials)


def flights(context: Context, population: Points) -> Floats:
    """A swarm's move with no memory: the difference of two particles stands in for momentum."""
    rng, U = context.rng, population.U
    leaders = U[rng.integers(len(U) // SWARM_ELITE_DIVISOR + 1, size=len(U))]
    first, second = U[rng.integers(len(U), size=(2, len(U)))]
    moved = (
        U
        + SWARM_ACCELERATION * rng.random(U.shape) * (leaders - U)
        + SWARM_DIFFERENCE_WEIGHT * (first - second)
    )
    singly = rng.random((len(U), 1)) < SWARM_COORDINATE_RATE
    return np.where(singly, change_one_variable(U, context.space, rng), moved)


def _harmonies(context: Context, memory: Points) -> Search[Points]:
    # About one variable of each design is drawn anew.
    memory_rate = 1 - 1 / (context.space.dim + MEMORY_OFFSET)
    bandwidth = _bandwidth(context, memory)
    U = improvise(memory.U, len(memory), context.rng, memory_rate, PITCH_RATE, bandwidth)
    return (yield Batch(U, "harmony"))


def _bandwidth(context: Context, population: Points) -> Floats:
    """The population's spread, with a random floor for each design so that it never freezes."""
    return population.U.std(axis=0) + 10 ** context.rng.uniform(
        *BANDWIDTH_FLOOR_LOG10, (len(population), 1)
    )

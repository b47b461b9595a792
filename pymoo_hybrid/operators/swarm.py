"""Particle swarm and differential evolution."""

from dataclasses import dataclass

import numpy as np

from ..core import Batch, Points, Search
from ..core.types import Floats
from .variation import binomial_mask, distinct_rows

# Settings
# Differential evolution's F: exploration against speed of convergence.
DIFFERENTIAL_WEIGHT = 0.7
# Differential evolution's CR: rotated problems against separable ones.
CROSSOVER_RATE = 0.8

# Clerc and Kennedy's constriction (2002), written as inertia and pull.
INERTIA, PULL = 0.729, 1.494


@dataclass(eq=False)
class Swarm:
    """Particles at `U`, each with the best design that it has met."""

    bests: Points
    U: Floats
    velocity: Floats

    @classmethod
    def at_rest(cls, points: Points) -> "Swarm":
        return cls(points, points.U, np.zeros_like(points.U))

    @classmethod
    def of_best(cls, points: Points, size: int) -> "Swarm":
        """At rest at the best points. They keep their order, which makes them neighbours."""
        return cls.at_rest(points.take(np.sort(np.lexsort((points.f, points.cv))[:size])))

    def attraction(self, leaders: Floats, rng: np.random.Generator) -> Floats:
        """The next velocity, drawn towards each particle's own best and its leader."""
        own, social = PULL * rng.random((2, *self.U.shape))
        return INERTIA * self.velocity + own * (self.bests.U - self.U) + social * (leaders - self.U)

    def unified(self, unification: float, rng: np.random.Generator) -> Floats:
        """UPSO's velocity: a blend of those towards the swarm's best and a ring's neighbours'."""
        size, order = len(self.U), np.lexsort((self.bests.f, self.bests.cv))
        places = order.argsort()[(np.arange(size)[:, None] + np.arange(-1, 2)) % size]
        overall, nearby = self.bests.U[order[0]], self.bests.U[order[places.min(axis=1)]]
        local = self.attraction(nearby, rng)
        return local + unification * (self.attraction(overall, rng) - local)

    def fly(self, velocity: Floats, step: str = "swarm") -> Search[Points]:
        """Move, stopping at the walls of the box."""
        U = (self.U + velocity).clip(0, 1)
        self.U, self.velocity = U, np.where((U == 0) | (U == 1), 0, velocity)
        return (yield from self.try_out(U, step))

    def try_out(self, U: Floats, step: str) -> Search[Points]:
        """Evaluate one design for each particle, which keeps it if it is its best."""
        trials = yield Batch(U, step)
        self.bests = self.bests.replace(trials.beats(self.bests), trials)
        return trials


def breeding(
    U: Floats,
    rng: np.random.Generator,
    weight: float = DIFFERENTIAL_WEIGHT,
    rate: float = CROSSOVER_RATE,
) -> Floats:
    """DE/rand/1/bin: a child of each design and of three that differ from each other."""
    base, plus, minus = U[distinct_rows(len(U), 3, rng)]
    mutant = (base + weight * (plus - minus)).clip(0, 1)
    return np.where(binomial_mask(U.shape, rate, rng), mutant, U)

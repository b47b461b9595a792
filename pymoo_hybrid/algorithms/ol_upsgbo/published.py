"""OL-UPSGBO as the paper gives it (Figure 7), and its one amendment."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...core import Batch, Context, Form, Search
from ...core.context import uniform
from ...core.types import Floats
from ...operators.mirror import opposites
from ...operators.swarm import Swarm
from .gradient_based import gradient_based_move

_UNIFICATION = 0.5
_BOX_CENTRE = 0.5  # Eq. 43


@dataclass(eq=False)
class Published(Form):
    swarm: Swarm

    @classmethod
    def start(cls, context: Context, pop_size: int) -> Search[Self]:
        first = yield from context.first_population(pop_size, uniform)
        first = Swarm.of_best(first, pop_size).bests
        opposed = yield Batch(cls.opposed(first.U, context.rng), "opposition")
        swarm = Swarm.at_rest(first.replace(opposed.beats(first), opposed))
        return cls(swarm.bests, swarm)

    def cycle(self, context: Context) -> Search[None]:
        swarm, rng = self.swarm, context.rng
        yield from swarm.fly(swarm.unified(_UNIFICATION, rng))
        U = gradient_based_move(swarm.bests, context.space.origin, context.progress, rng)
        yield from swarm.try_out(U, "gbo")
        yield from swarm.try_out(self.opposed(swarm.bests.U, rng), "opposition")
        self.population = swarm.bests

    @staticmethod
    def opposed(U: Floats, rng: np.random.Generator) -> Floats:
        """Eq. 42."""
        return opposites(U, _BOX_CENTRE, rng)


class Amended(Published):
    """Opposition about the population's centre.

    Once the swarm has gathered, its opposites about the box's centre all land far from it, and a
    third of the budget buys nothing.
    """

    @staticmethod
    def opposed(U: Floats, rng: np.random.Generator) -> Floats:
        return opposites(U, U.mean(axis=0), rng)

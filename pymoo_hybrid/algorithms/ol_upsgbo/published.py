"""OL-UPSGBO as the paper gives it (Figure 7)."""

from dataclasses import dataclass
from typing import Self

from ...core import Batch, Context, Form, Search
from ...core.context import uniform
from ...operators.mirror import opposites
from ...operators.swarm import Swarm
from .gradient_based import gradient_based_move

_UNIFICATION = 0.5


@dataclass(eq=False)
class Published(Form):
    swarm: Swarm

    @classmethod
    def start(cls, context: Context, pop_size: int) -> Search[Self]:
        first = yield from context.first_population(pop_size, uniform)
        first = Swarm.of_best(first, pop_size).bests
        opposed = yield Batch(opposites(first.U, 0.5, context.rng), "opposition")
        swarm = Swarm.at_rest(first.replace(opposed.beats(first), opposed))
        return cls(swarm.bests, swarm)

    def cycle(self, context: Context) -> Search[None]:
        swarm, rng = self.swarm, context.rng
        yield from swarm.fly(swarm.unified(_UNIFICATION, rng))
        U = gradient_based_move(swarm.bests, context.space.origin, context.progress, rng)
        yield from swarm.try_out(U, "gbo")
        yield from swarm.try_out(opposites(swarm.bests.U, 0.5, rng), "opposition")
        self.population = swarm.bests

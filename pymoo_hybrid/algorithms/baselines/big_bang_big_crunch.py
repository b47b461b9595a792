"""Big bang-big crunch (Erol and Eksin, 2006), with Camp's (2007) pull towards the best design."""

from dataclasses import dataclass
from typing import Unpack

from ...core import Batch, Context, HybridAlgorithm, Options, Search, State
from ...core.checks import check_count, check_range
from ...operators.big_bang import centre_of_mass, explode, positive_costs


@dataclass(eq=False)
class Universe(State):
    """The latest fragments and the best design so far, ranked."""

    n_explosions: int = 1


class BigBangBigCrunch(HybridAlgorithm[Universe]):
    """The designs contract to their centre of mass, and scatter again ever less widely.

    Parameters
    ----------
    pop_size : the number of designs in an explosion.
    radius : the k-th explosion's deviation is `radius / k` of each variable's range.
    best_weight : how far the explosion's centre moves from the centre of mass to the best design.
    """

    def __init__(
        self,
        *,
        pop_size: int = 20,
        radius: float = 1.0,
        best_weight: float = 0.8,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(**options)
        self.pop_size = pop_size
        self.radius = radius
        self.best_weight = best_weight

    def _check_options(self) -> None:
        check_count("pop_size", self.pop_size, 2)
        for name in ("radius", "best_weight"):
            check_range(name, getattr(self, name), 0, 1)

    def _start(self, context: Context) -> Search[Universe]:
        first = yield from context.first_population(self.pop_size)
        return Universe(first.best(self.pop_size))

    def _cycle(self, context: Context, state: Universe) -> Search[None]:
        population = state.population
        centre = centre_of_mass(population.U, positive_costs(population))
        centre += self.best_weight * (population[0].u - centre)
        state.n_explosions += 1
        U = explode(centre, self.radius / state.n_explosions, self.pop_size, context.rng)
        fragments = yield Batch(U, "big bang")
        state.population = (population.take(slice(1)) + fragments).ranked()

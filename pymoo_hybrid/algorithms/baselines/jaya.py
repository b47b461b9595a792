"""JAYA (Rao, 2016)."""

from typing import Unpack

from ...core import Batch, Context, HybridAlgorithm, Options, Search, State
from ...core.checks import check_count
from ...operators.jaya import jaya_move


class Jaya(HybridAlgorithm[State]):
    """Every design moves towards the best and away from the worst, and stays if it gains.

    Parameters
    ----------
    pop_size : the number of designs.
    """

    def __init__(self, *, pop_size: int = 20, **options: Unpack[Options]) -> None:
        super().__init__(**options)
        self.pop_size = pop_size

    def _check_options(self) -> None:
        check_count("pop_size", self.pop_size, 2)

    def _start(self, context: Context) -> Search[State]:
        first = yield from context.first_population(self.pop_size)
        return State(first.ranked().take(slice(self.pop_size)))

    def _cycle(self, context: Context, state: State) -> Search[None]:
        population = state.population.ranked()
        best, worst = population[0], population[-1]
        trials = yield Batch(jaya_move(population.U, best.u, worst.u, context.rng), "jaya")
        state.population = population.replace(trials.beats(population), trials)

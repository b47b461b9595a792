"""Harmony search (Geem, Kim and Loganathan, 2001)."""

from typing import Unpack

import numpy as np

from ...core import Batch, Context, HybridAlgorithm, Options, Search, State
from ...core.checks import check_count, check_range
from ...operators.harmony import improvise


class HarmonySearch(HybridAlgorithm[State]):
    """New designs mix the values in a memory of the best, and replace its worst if they beat it.

    Parameters
    ----------
    pop_size : the number of designs in the memory.
    memory_rate : the chance that a value comes from the memory (HMCR).
    pitch_rate : the chance that such a value is then adjusted (PAR).
    bandwidth : the largest adjustment, as a share of the variable's range. A discrete variable
        can always reach its neighbouring values.
    n_offsprings : the designs improvised together. The classic method makes one at a time.
    """

    def __init__(
        self,
        *,
        pop_size: int = 20,
        memory_rate: float = 0.9,
        pitch_rate: float = 0.3,
        bandwidth: float = 0.05,
        n_offsprings: int = 1,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(**options)
        self.pop_size = pop_size
        self.memory_rate = memory_rate
        self.pitch_rate = pitch_rate
        self.bandwidth = bandwidth
        self.n_offsprings = n_offsprings

    def _check_options(self) -> None:
        check_count("pop_size", self.pop_size, 1)
        check_count("n_offsprings", self.n_offsprings, 1)
        for name in ("memory_rate", "pitch_rate", "bandwidth"):
            check_range(name, getattr(self, name), 0, 1)

    def _start(self, context: Context) -> Search[State]:
        first = yield from context.first_population(self.pop_size)
        return State(first.ranked().take(slice(self.pop_size)))

    def _cycle(self, context: Context, state: State) -> Search[None]:
        space, rates = context.space, (self.memory_rate, self.pitch_rate)
        bandwidth = np.maximum(self.bandwidth, space.discrete / np.maximum(space.levels, 1))
        # A generation is as many improvisations as the memory holds: pymoo's terminations count
        # generations without progress, and would give up after a few single designs.
        for _ in range(0, self.pop_size, self.n_offsprings):
            memory = state.population
            U = improvise(memory.U, self.n_offsprings, context.rng, *rates, bandwidth)
            trials = yield Batch(U, "harmony")
            state.population = (memory + trials).ranked().take(slice(self.pop_size))

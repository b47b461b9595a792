"""HFHS as Ficarella et al. print it. `docs/methods/hybrid-fast.md` lists the readings."""

from dataclasses import dataclass, field

from ...core import Batch, Context, Points, Search
from ...core.types import Floats
from ..lamberti.approximate_gradient import probe_descent_directions, sensitivities, steepest
from ..lamberti.descent_harmony import improvise_downhill, mirrored_memory_step
from ..lamberti.harmony_rates import HarmonyRates
from .local_annealing import AnnealedMemory


def first_follower(rank: int | None) -> int:
    """The place from which designs follow a trial of this rank, or one that missed the memory."""
    return 2 if rank is None else max(rank + 1, 2)


@dataclass(eq=False)
class Harmony(AnnealedMemory):
    """The harmony memory, and the history that steers the improvisation.

    Attributes
    ----------
    gradient : the sensitivities that this cycle measured.
    before : the memory when the cycle began.
    """

    rates: HarmonyRates = field(default_factory=HarmonyRates)
    gradient: Floats = field(init=False)
    before: Points = field(init=False)

    def _search(self, context: Context) -> Search[bool]:
        """Steps 1 and 2: improvise a design downhill, and let those below it follow."""
        best, memory = self.best, self.population
        probes = yield from probe_descent_directions(memory)
        self.before, self.gradient = memory, sensitivities(probes, best)
        u = improvise_downhill(
            memory.U, self.gradient, self.rates, context.rng, mirrored_memory_step, median=False
        )
        (trial,) = yield Batch(u, "harmony")
        if (probe := probes.ranked()[0]).beats(best):
            self._store(probe)
        rank = self._store(trial)
        yield from self._approach_best_two(context, first_follower(rank))
        return self.best.beats(best)

    def _approach_best_two(self, context: Context, first: int) -> Search[None]:
        """Eqs. 23 and 24, for the designs from place `first` on."""
        rest = self.population.take(slice(first, None))
        if not len(rest):
            return
        best, second = self.population.U[:2]
        fast = best - steepest(rest, self.best).u
        to_best, to_second, along_fast = context.rng.random((3, len(rest), 1))
        U = rest.U + to_best * (best - rest.U) + to_second * (second - rest.U) + along_fast * fast
        # A design that gains moves up, so those after it keep their places.
        for place, moved in enumerate((yield Batch(U, "approach")), first):
            self._store(moved, place)

    def _sensitivities(self) -> Floats:
        return self.gradient

    def _close(self, context: Context) -> Search[None]:
        """Step 4, and the history for Eqs. 17 and 18."""
        self.rates.compare(self.before, self.population)
        return super()._close(context)

"""HS-JAYA as Boccaccio et al. print it. `docs/methods/hs-jaya.md` lists the readings."""

from dataclasses import dataclass, field

import numpy as np

from ...core import Batch, Context, Search
from ...core.types import Floats
from ...operators.jaya import jaya_move
from ...operators.mirror import mirror
from ..lamberti.approximate_gradient import probe_descent_directions, sensitivities
from ..lamberti.descent_harmony import improvise_downhill
from ..lamberti.harmony_rates import HarmonyRates
from ..lamberti.memory import Memory, has_converged
from ..lamberti.rises import rise

_CONVERGED_CYCLES = 3
_ELITE = 2  # the best designs, which make no JAYA move


@dataclass(eq=False)
class Published(Memory):
    """The harmony memory, and the history that steers the improvisation.

    Attributes
    ----------
    n_converged : the cycles in a row after which Eq. 30 has held.
    """

    rates: HarmonyRates = field(default_factory=HarmonyRates)
    n_converged: int = 0

    def cycle(self, context: Context) -> Search[None]:
        """Steps 2 to 4: improvise one trial design, follow it up, and check for convergence."""
        best, before, rng = self.best, self.population, context.rng
        probes = yield from probe_descent_directions(before)
        gradient = sensitivities(probes, best)
        u = improvise_downhill(before.U, gradient, self.rates, rng, median=False)
        tried = yield Batch(u, "harmony")
        if not tried[0].beats(best):
            tried += yield Batch(mirror(tried.U, best.u, rng.random()), "mirror")  # Eq. 29

        if (probe := probes.ranked()[0]).beats(best):
            self._store(probe)
        rank = self._store(tried.ranked()[0])
        first = _ELITE if rank is None else max(rank + 1, _ELITE)
        # A design that gains only moves up, so those still waiting keep their places.
        for place in range(first, len(self.population)):
            yield from self._renew(context, place, gradient)

        self.rates.compare(before, self.population)
        self.n_converged = self.n_converged + 1 if has_converged(self.population) else 0
        if self.n_converged >= _CONVERGED_CYCLES:
            self._stop_if_converged()

    def _renew(self, context: Context, place: int, gradient: Floats) -> Search[None]:
        """Eq. 26, paid for only where the gradient foretells a gain (Eqs. 27 and 28)."""
        best, member, worst = self.best, self.population[place], self.population[-1]
        u = np.clip(jaya_move(member.u, best.u, worst.u, context.rng), 0.0, 1.0)
        threshold = min(float(gradient @ (member.u - best.u)), rise(member, best))
        if gradient @ (u - best.u) < threshold:
            (moved,) = yield Batch(u, "jaya")
            self._store(moved, place)

"""LSSO-HHSJA as Degertekin et al. (2021) print it. Its page in the manual lists the readings."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from ...core import Batch, Context, Converged, Point, Points, Search
from ...core.types import Floats
from ...local.linear_model import inequalities
from ...operators.jaya import jaya_move
from ...operators.mirror import mirror
from ..lamberti.descent_harmony import improvise_downhill
from ..lamberti.line_search import search_for_boundary
from ..lamberti.memory import Memory, has_converged
from .cost_gradient import CostGradient
from .improvisation import ValueCountingRates, bounded_memory_step
from .reflection import reflected

POP_SIZE = 20


@dataclass(eq=False)
class Published(Memory):
    """The harmony memory, best design first, and the history that steers the improvisation."""

    gradient: CostGradient = field(init=False)
    rates: ValueCountingRates = field(default_factory=ValueCountingRates)

    @classmethod
    def start(cls, context: Context, pop_size: int) -> Search[Self]:
        """Eq. 3: a random memory."""
        form = yield from super().start(context, pop_size)
        form.gradient = CostGradient(np.zeros(context.space.dim))
        return form

    def cycle(self, context: Context) -> Search[None]:
        """Improvise one trial design, follow it up, and check for convergence."""
        before = self.population
        trial = yield from self._improvise(context)

        if self._is_feasible(trial):
            yield from self._follow_feasible(context, trial)
        elif trial.f < self.best.f:
            yield from self._follow_lighter_infeasible(context, trial)
        else:
            yield from self._follow_heavier_infeasible(context, trial)

        self.rates.compare(before, self.population)
        if has_converged(self.population):  # Eq. 20
            raise Converged("The harmony memory has converged to one design.")

    def _improvise(self, context: Context) -> Search[Point]:
        """Step 1: a trial design downhill from the best one."""
        gradient = yield from self.gradient.at(context, self.best)
        memory, rng = self.population.U, context.rng
        u = improvise_downhill(memory, gradient, self.rates, rng, bounded_memory_step)
        (trial,) = yield Batch(reflected(u), "harmony", complete=True)
        return trial

    def _is_too_heavy(self, context: Context, u: Floats, rival: Point) -> bool:
        """Whether a design is known, without an analysis, to be no lighter than a feasible one."""
        if rival.cv > 0 or not self.gradient.is_exact_for(self.population):
            return False
        return bool(self.gradient.vector @ (context.space.snap(u[None])[0] - rival.u) >= 0)

    def _is_feasible(self, point: Point) -> bool:
        """The paper's best design is feasible. Until ours is, its violation is the limit."""
        return not point.failed and point.cv <= self.best.cv

    def _follow_feasible(self, context: Context, trial: Point) -> Search[None]:
        """Case 1, a new best design, and case 2, whose mirror image may be better (Eq. 15)."""
        if not trial.beats(self.best):
            u = reflected(mirror(trial.u, self.best.u, context.rng.random()))
            if not self._is_too_heavy(context, u, trial):
                (image,) = yield Batch(u, "mirror")
                trial = image if image.beats(trial) else trial
        yield from self._admit(context, trial)

    def _follow_lighter_infeasible(self, context: Context, trial: Point) -> Search[None]:
        """Case 3: stop short at the constraints or, failing that, turn back (Eq. 16)."""
        best, second, rng = self.best, self.population[1], context.rng
        if best.cv == 0:
            found = (yield from search_for_boundary(context, best, trial)).ranked()[0]
            if found.beats(best):
                yield from self._admit(context, found)
                return
        U = [mirror(trial.u, best.u, rng.random()), jaya_move(trial.u, best.u, second.u, rng)]
        retreats = yield Batch(reflected(np.array(U)), ["mirror", "jaya retreat"])
        if not (yield from self._follow_any_feasible(context, retreats)):
            yield from self._try_between_best_two(context)

    def _follow_heavier_infeasible(self, context: Context, trial: Point) -> Search[None]:
        """Case 4: mirror, then draw both designs in (Eq. 18), then flee from them (Eq. 19)."""
        best, rng = self.best, context.rng
        u = reflected(mirror(trial.u, best.u, rng.random()))
        (image,) = yield Batch(u, "mirror", complete=True)
        if self._is_feasible(image):
            yield from self._follow_feasible(context, image)
            return
        if image.f < best.f:
            yield from self._follow_lighter_infeasible(context, image)
            return

        U = [best.u + (point.u - best.u) / _overload(point) for point in (trial, image)]
        nearer = yield Batch(np.array(U), "contraction")
        if (yield from self._follow_any_feasible(context, nearer)):
            return
        mildest = (Points.of([trial]) + nearer).ranked()[0]
        fled = yield Batch(reflected(jaya_move(trial.u, best.u, mildest.u, rng)), "jaya retreat")
        if (yield from self._follow_any_feasible(context, fled)):
            return
        if self.population[-1].cv > 0:
            self._store((Points.of([mildest]) + fled).ranked()[0])
        else:
            yield from self._try_between_best_two(context)

    def _follow_any_feasible(self, context: Context, trials: Points) -> Search[bool]:
        """Treat the feasible designs as case 1 or 2, and say whether there were any."""
        feasible = [trial for trial in trials if self._is_feasible(trial)]
        for trial in feasible:
            yield from self._follow_feasible(context, trial)
        return bool(feasible)

    def _try_between_best_two(self, context: Context) -> Search[None]:
        """Eq. 17, the last resort."""
        best, second = self.population.U[:2]
        trials = yield Batch(best + context.rng.random() * (second - best), "between best two")
        if not (yield from self._follow_any_feasible(context, trials)):
            self._store(trials[0])

    def _admit(self, context: Context, trial: Point) -> Search[None]:
        """Store a design, and move each one that ranks below it and the best two (Eq. 14)."""
        rank = self._store(trial)
        if rank is None:
            return
        # A design that gains only moves up, so those still waiting keep their places.
        for place in range(max(rank + 1, 2), len(self.population)):
            U = self.population.U
            u = reflected(jaya_move(U[place], U[0], U[-1], context.rng))
            if not self._is_too_heavy(context, u, self.population[place]):
                (moved,) = yield Batch(u, "jaya")
                self._store(moved, place)


def _overload(point: Point) -> float:
    """The worst response over its limit, for constraints of the form `value / limit - 1`."""
    return 2.0 if point.failed else 1 + float(inequalities(point).max())

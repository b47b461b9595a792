"""HFBBBC as Ficarella et al. print it. `docs/methods/hybrid-fast.md` lists the readings."""

from dataclasses import dataclass

import numpy as np

from ...core import Batch, Context, Point, Search
from ...core.types import Floats
from ...operators.big_bang import centre_of_mass, positive_costs
from ...operators.mirror import mirror
from ..lamberti.approximate_gradient import steepest
from ..lamberti.rises import cost_ratio
from .local_annealing import AnnealedMemory

_LEAST_MOVE = 1e-4


@dataclass(eq=False)
class BigBang(AnnealedMemory):
    """The population, which explodes only when nothing else improves its best design."""

    @property
    def centre(self) -> Floats:
        """Eq. 26."""
        return centre_of_mass(self.population.U, positive_costs(self.population))

    def _search(self, context: Context) -> Search[bool]:
        """Steps 1 to 3: the centre of mass, its mirror image (Eq. 29), and Eq. 30."""
        rng = context.rng
        yield from self._try(context, self.centre, "big crunch")
        image = mirror(self.centre, self.best.u, rng.random())
        gained = yield from self._try(context, image, "mirror")
        if not gained:
            best, memory = self.best, self.population
            origins = [self.centre, memory[-1].u, memory[1].u, steepest(memory, best).u]
            u = best.u + rng.random(len(origins)) @ (best.u - np.array(origins))
            gained = yield from self._try(context, u, "descent")
        # A population that has collapsed on a slope gains in every cycle, and gets nowhere.
        return gained and bool(np.linalg.norm(self.best.u - self.opening.u) > _LEAST_MOVE)

    def _try(self, context: Context, u: Floats, step: str) -> Search[bool]:
        """If the design is a new best record, store it and renew the population around it."""
        (trial,) = yield Batch(u, step)
        if not trial.beats(self.best):
            return False
        self._store(trial)
        yield from self._renew(context)
        return True

    def _renew(self, context: Context) -> Search[None]:
        """Step 2: move the designs on estimated costs for as long as their centre gains."""
        first, U, costs = self.best, self.population.U, positive_costs(self.population)
        while found := (yield from self._tentative_centre(context, U, costs)):
            centre, U, costs = found
            kept = np.argsort(costs, kind="stable")[:-1]
            U = np.vstack([centre.u, U[kept]])
            costs = np.append(costs[0] / cost_ratio(self.best, centre), costs[kept])
            self._store(centre)
        if self.best.beats(first):
            self.population = (yield Batch(U, "renewal")).ranked()

    def _tentative_centre(
        self, context: Context, U: Floats, costs: Floats
    ) -> Search[tuple[Point, Floats, Floats] | None]:
        """Eqs. 27 and 28, then again without the moves past the best design, which is `U[0]`.

        Returns a centre that beats the best design, with the designs and costs behind it.
        """
        reach = context.rng.uniform(-1, 1, len(U))
        # Mirroring with a reach of -1 leaves a design where it is.
        for xi in (reach, np.where(reach < 0, reach, -1.0)):
            tentative = np.clip(mirror(U, U[0], xi[:, None]), 0.0, 1.0)
            estimates = costs[0] + np.abs(xi) * (costs - costs[0])
            (centre,) = yield Batch(centre_of_mass(tentative, estimates), "big crunch")
            if centre.beats(self.best):
                return centre, tentative, estimates
        return None

    def _follow_gain(self, context: Context) -> Search[None]:
        """Step 4: a gain in the 1-D annealing moves the centre, so try it and its image."""
        U = np.array([self.centre, mirror(self.centre, self.best.u, context.rng.random())])
        for trial in (yield Batch(U, ["big crunch", "mirror"])):
            self._judge(context, trial)

    def _close(self, context: Context) -> Search[None]:
        """Step 5: check for convergence after a gain, and otherwise explode (Eq. 31)."""
        if self.best.beats(self.opening):
            self._stop_if_converged()
            return
        best = self.best.u
        U = best - context.rng.uniform(0, 2, self.population.U.shape) * (best - self.centre)
        bounded = np.clip(U, 0.0, 1.0)
        self._merge((yield Batch(np.where(bounded == U, U, (bounded + best) / 2), "big bang")))

"""The search for large budgets on rugged functions: a population that shrinks on a schedule.

It is differential evolution whose step and greed follow its rate of success, after L-SRTDE
(Stanovov and Semenkin, 2024), whose formulas for both it uses.
"""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from ..core import Batch, Context, Points, Search
from ..core.types import Floats
from ..operators.variation import binomial_mask

# Settings
# The final population: diversity against last digits.
LAST_SIZE = 12
# Caps the first population: exploration against generations.
SIZE_PER_VARIABLE = 20
# Relative spread of the objective that ends it: last digits against restarts.
FLAT = 1e-12
# The same for the spread of the designs.
COLLAPSED = 1e-9


@dataclass(eq=False)
class Evolution:
    """
    Attributes
    ----------
    newest : the designs that last beat their parents, oldest first.
    elite : the best designs, best first.
    begins, ends : lengths of the ledger.
    crossover_rates : the rates that succeeded in the last generations.
    """

    newest: Points
    elite: Points
    begins: int
    ends: int
    first_size: int
    success: float = 0.5
    crossover_rates: Floats = field(default_factory=lambda: np.ones(5))
    done: bool = False

    @classmethod
    def start(cls, context: Context, budget: int) -> Search[Self]:
        """From new designs: an optimum among them would draw all the others to it."""
        size = min(int(budget**0.5), SIZE_PER_VARIABLE * (context.space.dim + 1))
        begins = len(context.ledger)
        first = yield Batch(context.sample(size), "evolution")
        return cls(first, first.ranked(), begins, begins + budget, size)

    def iterate(self, context: Context) -> Search[None]:
        rng, size, spent = context.rng, len(self.newest), len(context.ledger)
        parents = self.newest.take(rng.integers(size, size=size))
        rates = rng.normal(rng.choice(self.crossover_rates, (size, 1)), 0.05).clip(0, 1)
        changed = binomial_mask(parents.U.shape, rates, rng)
        trials = yield Batch(
            np.where(changed, self._mutants(parents.U, rng), parents.U), "evolution"
        )

        better = trials.beats(parents)
        self.success = float(better.mean())
        if better.any():
            self._remember(changed[better].mean(axis=1), parents.take(better), trials.take(better))
        kept = trials.take(~parents.beats(trials))
        left = max(self.ends - len(context.ledger), 0) / (self.ends - self.begins)
        next_size = LAST_SIZE + int((self.first_size - LAST_SIZE) * left)
        newest = self.newest.take(slice(len(kept), None)) + kept
        self.newest = newest.take(np.sort(np.lexsort((newest.f, newest.cv))[:next_size]))
        self.elite = (self.elite + kept).ranked().take(slice(next_size))

        best, worst = self.elite[0], self.newest.ranked()[-1]
        alike = best.cv == worst.cv < np.inf and worst.f - best.f <= FLAT * abs(best.f)
        collapsed = np.ptp(self.newest.U, axis=0).max() < COLLAPSED
        self.done = left == 0 or alike or collapsed or len(context.ledger) == spent

    def _mutants(self, U: Floats, rng: np.random.Generator) -> Floats:
        """Towards one of the best, and along the line from an elite design to a new one."""
        size = len(U)
        n_leaders = max(2, int(0.7 * np.exp(-7 * self.success) * size))
        leaders = self.elite.U[rng.integers(n_leaders, size=size)]
        favour = np.exp(-3 * np.arange(size) / size)
        plus = self.newest.ranked().U[rng.choice(size, size, p=favour / favour.sum())]
        minus = self.elite.U[rng.integers(size, size=size)]
        step = rng.normal(0.4 + 0.25 * np.tanh(5 * self.success), 0.02, (size, 1))
        mutants = U + step * (leaders - U + plus - minus)
        return np.where((mutants < 0) | (mutants > 1), rng.random(U.shape), mutants)

    def _remember(self, rates: Floats, parents: Points, trials: Points) -> None:
        """Blend the oldest crossover rate with those that paid, weighted by their gains."""
        feasible = not parents.cv.any()
        weights = rates * (parents.f - trials.f if feasible else 1)
        oldest, *others = self.crossover_rates
        self.crossover_rates = np.array([*others, (oldest + weights @ rates / weights.sum()) / 2])

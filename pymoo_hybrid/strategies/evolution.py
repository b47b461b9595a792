"""The search for large budgets on rugged functions: a population that shrinks on a schedule.

It is differential evolution whose step and greed follow its rate of success, after L-SRTDE
(Stanovov and Semenkin, 2024), whose formulas for both it uses.
"""

import math
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from ..core import Batch, Context, Points, Search
from ..core.types import Floats
from ..operators.variation import binomial_mask
from .searcher import Findings, Searcher

# Settings
# The share of the budget for the other searches first: it solves easy problems early.
OPENING = 0.05
# And last: final digits against exploration.
CLOSING = 0.03
# Below this budget, or this for each variable, a population cannot converge.
LEAST_BUDGET, LEAST_PER_VARIABLE = 5000, 1000
# The budget assumed if none is given: thoroughness against waiting.
UNLIMITED_PER_VARIABLE = 10_000
# The final population: diversity against last digits.
LAST_SIZE = 12
# Caps the first population: exploration against generations.
SIZE_PER_VARIABLE = 20
# Relative spread of the objective that ends it: last digits against restarts.
FLAT = 1e-12
# The same for the spread of the designs.
COLLAPSED = 1e-9


@dataclass(eq=False)
class ShrinkingPopulation:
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


@dataclass(eq=False)
class Evolution(Searcher):
    """A turn is a population's whole life. When the budget has room for one, it outranks all."""

    needs_refining = True

    current: ShrinkingPopulation | None = None
    n_runs: int = 0

    @property
    def population(self) -> Points | None:
        return self.current.elite if self.current else None

    def share(self, context: Context, findings: Findings) -> float:
        opened = len(context.ledger) >= OPENING * _horizon(context)
        return math.inf if opened and spare_budget(context) else 0.0

    def step(self, context: Context, findings: Findings) -> Search[bool]:
        if self.current is None or self.current.done:
            self.n_runs += 1
            self.current = yield from ShrinkingPopulation.start(context, _budget_left(context))
        else:
            yield from self.current.iterate(context)
        return self.current.done


def spare_budget(context: Context) -> int:
    """What a population could spend from now on, or 0 if that is too little."""
    budget = _budget_left(context)
    return budget * (budget >= max(LEAST_BUDGET, LEAST_PER_VARIABLE * context.space.dim))


def _budget_left(context: Context) -> int:
    return int((1 - CLOSING) * _horizon(context)) - len(context.ledger)


def _horizon(context: Context) -> float:
    assumed = max(2 * len(context.ledger), UNLIMITED_PER_VARIABLE * context.space.dim)
    return assumed if context.horizon == math.inf else context.horizon

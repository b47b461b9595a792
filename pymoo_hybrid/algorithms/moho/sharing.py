"""MOHO's default form: all searches at once, each with a share that follows its gains."""

from dataclasses import dataclass

import numpy as np

from ...core import Batch, Context, Points, Search
from ...core.fronts import Scale, best_subset, squared_shortfall, survivors, thin
from ...core.ranking import unbeaten
from ...core.types import Floats, Mask
from ...operators.variation import change_one_variable
from ...strategies.shares import Shares
from .form import FrontForm, Settings
from .parents import proposals

# Settings
# The first population: coverage against evaluations spent before any search.
START_SIZE = 48
# With a surrogate it is dim + this: a sounder first fit against an earlier one.
FRUGAL_START_EXTRA = 12
# The sample of the front that gains are measured on: resolution against time.
WORKING_FRONT = 200
# How far it may outgrow that size: rarer thinning against slower comparisons.
THINNING_THRESHOLD = 1.3
# Attempts to make a repeated design new: full batches against time.
N_NUDGES = 4
# Credit for beating the median and the least violation: steady progress against records.
MEDIAN_CREDIT, RECORD_CREDIT = 0.3, 0.7
# The power of a design's squared lead that is its gain: lucky leaps against steady work.
GAIN_EXPONENT = 0.25
# The limits of the population for two objectives: convergence against coverage.
POP_SIZE_RANGE = 36, 250
# How it grows with the front's dimension: coverage against convergence.
OBJECTIVES_EXPONENT = 0.3
# The limits of a batch: frequent feedback against overhead.
MIN_BATCH, MAX_BATCH = 32, 256
# A batch over the root of the evaluations spent: overhead against frequent feedback.
BATCH_GROWTH = 2.5
# The line that caps that growth in long runs, for the same trade.
LATE_BATCH_BASE, LATE_BATCH_DIVISOR = 128, 400
# With a surrogate, the evaluations spent over a batch: fresher models against time in fits.
FRUGAL_BATCH_DIVISOR = 12
# Batches are multiples of this: whole rounds for 2, 4 or 8 workers against finer growth.
BATCH_MULTIPLE = 8


@dataclass(eq=False)
class Sharing(FrontForm):
    """`front` is here a working sample of the non-dominated designs. The ledger has them all."""

    scale: Scale
    shares: Shares

    @classmethod
    def start(cls, context: Context, settings: Settings) -> Search["Sharing"]:
        size = (
            min(context.space.dim + FRUGAL_START_EXTRA, START_SIZE)
            if settings.frugal
            else START_SIZE
        )
        first = yield from context.first_population(settings.pop_size or size)
        front = context.ledger.unbeaten()
        shares = Shares.even(len(settings.searches))
        state = cls(first, front, settings, Scale.of(first), shares)
        state._keep_best(context, first, front)
        return state

    def cycle(self, context: Context) -> Search[None]:
        searches, parents = self.settings.searches, self.parents(context, self.scale)
        counts = self.shares.split(self._batch_size(context), context.rng)
        asked = zip(searches.items(), counts.tolist(), strict=True)
        U = np.vstack([proposals(*search, parents, count) for search, count in asked if count])
        novel = _make_novel(U, context)
        if not novel.any():
            return
        names, authors = list(searches), np.repeat(np.arange(len(counts)), counts)[novel]
        offspring = yield Batch(U[novel], [names[author] for author in authors.tolist()])

        gains = np.bincount(authors, self._gains(offspring), len(counts)).astype(float)
        self.shares = self.shares.after(gains, counts)
        for name, score in zip(names, (gains / (gains.sum() or 1)).tolist(), strict=True):
            context.note(name, score=score)
        self._keep_best(context, self.population + offspring, self.front + offspring)

    def answer(self, context: Context) -> Points:
        return representatives(context.ledger.unbeaten(), self.settings.front_size)

    def _keep_best(self, context: Context, candidates: Points, front: Points) -> None:
        self.scale = Scale.of(candidates)
        self.population = survivors(candidates, self._pop_size(context), self.scale)
        self.front = front.take(unbeaten(front.F, front.cv))
        if len(self.front) > THINNING_THRESHOLD * WORKING_FRONT:
            self.front = self.front.take(thin(self.scale(self.front.F), WORKING_FRONT))

    def _gains(self, offspring: Points) -> Floats:
        """What each new design adds to the front or, while there is none, to feasibility."""
        least = self.front.cv[0]
        if least > 0:
            below_median = offspring.cv < np.median(self.population.cv)
            return MEDIAN_CREDIT * below_median + RECORD_CREDIT * (offspring.cv < least)
        added = squared_shortfall(self.scale(offspring.F), self.scale(self.front.F)).min(axis=1)
        return np.where(offspring.cv == 0, added**GAIN_EXPONENT, 0.0)

    # Both sizes grow with what is spent, not with the budget. Small ones converge soonest, and a
    # longer run begins exactly as a shorter one.

    def _pop_size(self, context: Context) -> int:
        breadth = max(context.problem.n_obj - 1, 1) ** OBJECTIVES_EXPONENT
        grown = np.clip(len(context.ledger) ** 0.5, *POP_SIZE_RANGE)
        return self.settings.pop_size or int(breadth * grown)

    def _batch_size(self, context: Context) -> int:
        spent = len(context.ledger)
        grown = np.clip(
            min(BATCH_GROWTH * spent**0.5, LATE_BATCH_BASE + spent / LATE_BATCH_DIVISOR),
            MIN_BATCH,
            MAX_BATCH,
        )
        if self.settings.frugal:
            grown = np.clip(spent / FRUGAL_BATCH_DIVISOR, BATCH_MULTIPLE, MAX_BATCH)
        return self.settings.pop_size or int(grown) // BATCH_MULTIPLE * BATCH_MULTIPLE


def representatives(front: Points, size: int) -> Points:
    """At most `size` designs that stand for the front, in order of the first objective."""
    if len(front) > size:
        front = front.take(best_subset(Scale.of(front)(front.F), size))
    return front.ranked()


def _make_novel(U: Floats, context: Context) -> Mask:
    """Nudge repeats in place, and say which designs are new in the end."""
    novel = context.novel(U)
    for _ in range(N_NUDGES):
        if novel.all():
            break
        U[~novel] = change_one_variable(U[~novel].clip(0, 1), context.space, context.rng)
        novel = context.novel(U)
    return novel

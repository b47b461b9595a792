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

_START_SIZE = 48
_WORKING_FRONT = 200
_NUDGES = 4


@dataclass(eq=False)
class Sharing(FrontForm):
    """`front` is here a working sample of the non-dominated designs. The ledger has them all."""

    scale: Scale
    shares: Shares

    @classmethod
    def start(cls, context: Context, settings: Settings) -> Search["Sharing"]:
        size = min(context.space.dim + 12, _START_SIZE) if settings.frugal else _START_SIZE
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
        if len(self.front) > 1.3 * _WORKING_FRONT:
            self.front = self.front.take(thin(self.scale(self.front.F), _WORKING_FRONT))

    def _gains(self, offspring: Points) -> Floats:
        """What each new design adds to the front or, while there is none, to feasibility."""
        least = self.front.cv[0]
        if least > 0:
            return 0.3 * (offspring.cv < np.median(self.population.cv)) + 0.7 * (
                offspring.cv < least
            )
        added = squared_shortfall(self.scale(offspring.F), self.scale(self.front.F)).min(axis=1)
        # The root of the distance, so that one lucky leap does not outweigh steady work.
        return np.where(offspring.cv == 0, added**0.25, 0.0)

    # Both sizes grow with what is spent, not with the budget. Small ones converge soonest, and a
    # longer run begins exactly as a shorter one.

    def _pop_size(self, context: Context) -> int:
        breadth = max(context.problem.n_obj - 1, 1) ** 0.3
        grown = np.clip(len(context.ledger) ** 0.5, 36, 250)
        return self.settings.pop_size or int(breadth * grown)

    def _batch_size(self, context: Context) -> int:
        spent = len(context.ledger)
        grown = np.clip(min(2.5 * spent**0.5, 128 + spent / 400), 32, 256)
        if self.settings.frugal:
            grown = np.clip(spent / 12, 8, 256)
        return self.settings.pop_size or int(grown) // 8 * 8  # whole rounds for 2, 4 or 8 workers


def representatives(front: Points, size: int) -> Points:
    """At most `size` designs that stand for the front, in order of the first objective."""
    if len(front) > size:
        front = front.take(best_subset(Scale.of(front)(front.F), size))
    return front.ranked()


def _make_novel(U: Floats, context: Context) -> Mask:
    """Nudge repeats in place, and say which designs are new in the end."""
    novel = context.novel(U)
    for _ in range(_NUDGES):
        if novel.all():
            break
        U[~novel] = change_one_variable(U[~novel].clip(0, 1), context.space, context.rng)
        novel = context.novel(U)
    return novel

"""MOHO's default form: all searches at once, each with a share that follows its gains."""

import math
from dataclasses import dataclass
from itertools import compress

import numpy as np

from ...core import Batch, Context, Points, Search
from ...core.driver import Estimate
from ...core.fronts import Scale, representatives, squared_shortfall, survivors, thin
from ...core.ranking import unbeaten
from ...core.types import Floats, Mask
from ...models.embedding import Embedding
from ...models.evidence import NOISE_TEST
from ...models.learnt import Learnt
from ...operators.variation import change_one_variable
from ...strategies.noise import NoiseTest, deviation
from ...strategies.shares import Shares
from .denoising import Denoised, rated_front
from .form import FrontForm, Settings
from .outlook import Outlook, fit_models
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
# Nudges to a repeated design before a random one takes its place: its worth against time.
N_NUDGES = 4
# Credit for beating the median and the least violation: steady progress against records.
MEDIAN_CREDIT, RECORD_CREDIT = 0.3, 0.7
# The power of a design's squared lead that is its gain: lucky leaps against steady work.
GAIN_EXPONENT = 0.25
# The limits of the population for two objectives: convergence against coverage.
POP_SIZE_RANGE = 36, 250
# How it grows with the front's dimension: coverage against convergence.
OBJECTIVES_EXPONENT = 0.3
# The first round and the largest: frequent feedback against overhead.
MIN_ROUND, MAX_ROUND = 32, 192
# The evaluations spent for each design by which it grows, and with a surrogate: the same trade.
ROUND_DIVISOR, FRUGAL_ROUND_DIVISOR = 16, 12
# Without a `batch_size`, rounds are multiples of this: work for 2, 4 or 8 against finer growth.
ROUND_MULTIPLE = 8


@dataclass(eq=False)
class Sharing(FrontForm):
    """It learns from the ledger alone, so results may come late, in any order and from anywhere.

    Attributes
    ----------
    front : a working sample of the non-dominated designs. The ledger has them all.
    learnt : what the last fit of the models hands on to the next.
    n_seen : the rows of the ledger that it has taken in.
    """

    scale: Scale
    shares: Shares
    noise: NoiseTest
    learnt: Learnt
    n_seen: int

    @classmethod
    def start(cls, context: Context, settings: Settings) -> Search["Sharing"]:
        size = START_SIZE
        if settings.frugal:
            size = min(context.space.dim + FRUGAL_START_EXTRA, START_SIZE)
        given = context.warm_start.U[: None if context.generation == 1 else 0]
        n_known = len(given) - int(context.novel(given).sum())
        n_new = max(settings.pop_size or size, len(given)) - n_known
        size = n_known + _rounded_up(n_new, settings.batch_size)
        first = yield from context.first_population(size)
        return cls.around(context, settings, first)

    @classmethod
    def around(cls, context: Context, settings: Settings, first: Points) -> "Sharing":
        """From the results that are known already, with `first` as the population."""
        noise, front = settings.noise, context.ledger.unbeaten()
        test = NoiseTest.given(None if noise is None else bool(np.any(noise)), context)
        regressor = None if settings.surrogate is True else settings.surrogate
        deviations = np.array([*map(deviation, np.ravel(np.array(noise, dtype=object)))])
        learnt = Learnt(Embedding(context.space), regressor, deviations, additive=True)
        shares = Shares.even(len(settings.searches))
        state = cls(
            first, front, settings, Scale.of(first), shares, test, learnt, len(context.ledger)
        )
        state._keep_best(context, first, front)
        return state

    def cycle(self, context: Context) -> Search[None]:
        batch = self.propose(context, self._round_size(context), context.under_way)
        if len(batch.U):
            yield batch
            self._take_in(context)

    def propose(self, context: Context, count: int, pending: Floats) -> Batch:
        """`count` new designs, in view of all results and of the designs still being evaluated.

        There are fewer only if a finite space runs out of them.
        """
        self._take_in(context)
        twin, outlook = self.noise.propose(context), self._outlook(context)
        parents = self.parents(context, self.scale)
        parents.outlook, parents.pending = outlook, np.vstack([pending, twin])
        steps, counts = [NOISE_TEST] * len(twin), self.shares.split(count - len(twin), context.rng)
        for (name, search), own in zip(
            self.settings.searches.items(), counts.tolist(), strict=True
        ):
            if own:
                U = context.space.snap(proposals(name, search, parents, own))
                parents.pending = np.vstack([parents.pending, U])
                steps += [name] * own
        U = parents.pending
        novel = _make_novel(U, len(pending), context)
        return Batch(U[len(pending) :][novel], list(compress(steps, novel)))

    def spare(self, context: Context, count: int) -> Batch:
        return self.propose(context, count, context.under_way)

    def answer(self, context: Context) -> Points:
        """The designs that best stand for the front. Under noise the models choose them."""
        if (rated := self._rated_front(context)) is not None:
            return rated[0]
        return representatives(context.ledger.unbeaten(), self.settings.front_size)

    def estimate(self, context: Context) -> Estimate | None:
        rated = self._rated_front(context)
        return None if rated is None else rated[1]

    def _rated_front(self, context: Context) -> tuple[Points, Estimate] | None:
        """Under noise, the answer and its true objectives. It changes nothing in the run."""
        if not self.noise.noisy:
            return None
        return rated_front(context, self.population, self.learnt, self.settings.front_size)

    def _outlook(self, context: Context) -> Outlook | None:
        """Refit the models, if any. Under noise their estimates then stand in for the results."""
        if not self.settings.frugal:
            return None
        if (models := fit_models(context, self.population, self.learnt, self.noise.noisy)) is None:
            return None
        self.learnt = models.learnt
        if self.noise.noisy:
            estimated = Denoised.of(context, models).points
            self._keep_best(context, estimated, estimated)
        return Outlook(models, self.front, self.scale, context.rng)

    def _take_in(self, context: Context) -> None:
        """Credit each new result to the search that proposed it, and keep the best."""
        new, steps = context.ledger.since(self.n_seen), context.ledger.entries.step[self.n_seen :]
        self.n_seen += len(new)
        if (twins := steps == NOISE_TEST).any():
            for twin in new.take(twins):
                self.noise.receive(context, twin)
            new, steps = new.take(~twins), steps[~twins]
        if len(new) == 0:
            return
        authors = np.array(list(self.settings.searches), dtype=object)[:, None] == steps
        gains = authors @ self._gains(new)
        self.shares = self.shares.after(gains, authors.sum(axis=1))
        for name, score in zip(self.settings.searches, gains / (gains.sum() or 1), strict=True):
            context.note(name, score=float(score))
        self._keep_best(context, self.population + new, self.front + new)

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

    def _round_size(self, context: Context) -> int:
        spent = len(context.ledger)
        grown = (
            spent // FRUGAL_ROUND_DIVISOR
            if self.settings.frugal
            else MIN_ROUND + spent // ROUND_DIVISOR
        )
        size, workers = self.settings.pop_size, self.settings.batch_size
        multiple = ROUND_MULTIPLE if workers == 1 else workers
        return (
            _rounded_up(size, workers)
            if size
            else max(min(grown, MAX_ROUND) // multiple, 1) * multiple
        )


def _rounded_up(count: int, multiple: int) -> int:
    return math.ceil(count / multiple) * multiple


def _make_novel(U: Floats, n_pending: int, context: Context) -> Mask:
    """Nudge in place the repeats that follow the pending rows, and say which are new in the end."""
    own, novel = U[n_pending:], context.novel(U)[n_pending:]
    for attempt in range(N_NUDGES + 1):
        if novel.all():
            break
        repeats = own[~novel]
        if attempt < N_NUDGES:
            own[~novel] = change_one_variable(repeats, context.space, context.rng)
        else:
            drawn = context.sample(len(U) + len(repeats))
            fresh = drawn[context.novel(np.vstack([U, drawn]))[len(U) :]]
            own[~novel] = np.vstack([fresh, repeats])[: len(repeats)]
        novel = context.novel(U)[n_pending:]
    return novel

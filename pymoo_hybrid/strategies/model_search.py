"""The search on models: one trust region leads, scouts look around, and another challenges it."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np

from ..core import Batch, Context, Form, Points, Search
from ..core.context import latin_hypercube
from ..core.driver import Estimate
from ..core.space import SearchSpace
from ..core.types import Floats
from ..local.on_model import trust_region
from ..local.on_model.trust_region import TrustRegion
from ..models.embedding import Embedding
from ..models.evidence import NOISE_TEST, failed_rows
from ..models.learnt import Learnt
from . import scouting
from .noise import Noise, NoiseTest, deviation
from .scouting import Scouts

# Settings
# The share of each range that the first designs cover: coverage against wasted corners.
FIRST_WIDTH = 0.7
# The first radius of the leader and of a challenger, over the box's diagonal: reach against speed.
FIRST_RADIUS, CHALLENGER_RADIUS = 0.15, 0.08
# The leader has settled once it promises less than this share of the objective's spread, and moves
# by less than this share of the box. It then gets only half: last digits against other valleys.
SETTLED, SETTLED_DRIFT = 1e-4, 5e-3
# Before that, the share of a batch that it leaves to the others: the same trade.
SPARE_SHARE = 0.25
# Under noise it never ends, and keeps this share.
NOISY_SHARE = 0.8
# There a round adds this share to the results: our own time against evaluations.
NOISY_ROUND = 0.04
# The scouts before each challenger, and more for each variable: better starts against more.
LEAST_SCOUTS, SCOUTS_PER_VARIABLE = 2, 0.5
# A challenger gives up once it promises less than this share of its lag: patience against restarts.
HOPELESS = 3e-3
# Or once the leader lies within this share of its radius.
MERGED = 0.5
# The challengers that a finished leader must beat for the run to count as converged.
CONVINCING = 3
# Under noise, every gain must instead have been hidden for half of the run, and this much more.
HIDDEN_PER_VARIABLE = 30
# Evaluations in a generation: fewer make terminations that count generations fire early.
CYCLE_LENGTH = 8

_CHALLENGER = "model challenger"


@dataclass(eq=False)
class ModelSearch(Form):
    """It learns from the ledger alone, so results may come late, in any order and from anywhere.

    Attributes
    ----------
    n_seen : the rows of the ledger that it has taken in.
    credit : the evaluations that the leader is owed.
    n_scouted : the scouts that have come back since the last challenger began.
    n_beaten : the challengers that the present leader has beaten.
    last_promise : the ledger's length when the leader last expected a gain above the noise.
    """

    leader: TrustRegion
    scouts: Scouts
    noise: NoiseTest
    batch_size: int
    n_seen: int
    challenger: TrustRegion | None = None
    credit: float = 0.0
    n_scouted: int = 0
    n_beaten: int = 0
    last_promise: int = 0

    @classmethod
    def start(
        cls,
        context: Context,
        count: int | None,
        surrogate: Any = None,
        batch_size: int = 1,
        noise: Noise = None,
    ) -> Search[Self]:
        """From `count` first designs, by default just enough for a plane and its error."""
        count = count or math.ceil((Embedding(context.space).dim + 3) / batch_size) * batch_size
        sampler = partial(central_designs, context.space)
        yield from context.first_population(count, sampler, natural=True)
        return cls.around(context, surrogate, batch_size, noise)

    @classmethod
    def around(
        cls, context: Context, surrogate: Any = None, batch_size: int = 1, noise: Noise = None
    ) -> Self:
        """From the results that are known already."""
        ledger, test = context.ledger, NoiseTest.given(noise, context)
        learnt = Learnt(Embedding(context.space), surrogate, deviation(noise))
        radius = FIRST_RADIUS * context.space.dim**0.5
        leader = TrustRegion(ledger.best(), radius, learnt, noisy=test.noisy)
        return cls(_population(context), leader, Scouts(learnt), test, batch_size, len(ledger))

    def cycle(self, context: Context) -> Search[None]:
        proposed, first = 0, len(context.ledger)
        # In an asynchronous run, the results of spare designs count too.
        while max(proposed, len(context.ledger) - first) < CYCLE_LENGTH:
            proposed += (count := self._round_size(context))
            yield self.propose(context, count, context.under_way)
        self._take_in(context)
        self.population = _population(context)

    def propose(self, context: Context, count: int, pending: Floats) -> Batch:
        """New designs, chosen in view of all results and of the designs still being evaluated."""
        self._take_in(context)
        twin = self.noise.propose(context)
        U, steps = np.vstack([pending, twin]), [NOISE_TEST] * len(twin)

        def add(batch: Batch, name: str | None = None) -> int:
            nonlocal U
            U = np.vstack([U, batch.U])
            steps.extend(batch.step if name is None else [name] * len(batch.U))
            return count - len(steps)

        left = count - len(twin)
        if _gives_no_lead(context):
            add(Batch(context.sample(left), [scouting.STEP] * left))
            return Batch(U[len(pending) :], steps)
        self.credit += self._leader_share(context, count + len(pending)) * left
        if own := min(round(self.credit), left):
            self.credit -= own
            left = add(self.leader.propose(context, own, U))
        if left and self.challenger is not None:
            left = add(self.challenger.propose(context, left, U), _CHALLENGER)
        if left:
            add(self.scouts.propose(context, self.leader.centre, left, U))
        return Batch(U[len(pending) :], steps)

    def spare(self, context: Context, count: int) -> Batch:
        return self.propose(context, count, context.under_way)

    def answer(self, context: Context) -> Points:
        """The best result; the models decide under noise, and among results printed alike."""
        entries, best = context.ledger.entries, context.ledger.unbeaten()
        tied = np.count_nonzero((entries.F[:, 0] == best.f[0]) & (entries.cv == 0)) > 1
        if self.leader.noisy or (tied and not self.leader.resolved):
            rated = self.leader.rate_best(context)
            if rated is not None and (self.leader.noisy or not best[0].beats(rated[0])):
                return Points.of([rated[0]]) if rated[0].cv <= best.cv[0] else best
        return best

    def estimate(self, context: Context) -> Estimate | None:
        rated = self.leader.rate_best(context) if self.leader.noisy else None
        return None if rated is None or rated[0].cv > 0 else rated[1]

    def has_converged(self, context: Context) -> bool:
        if self.leader.noisy:
            hidden = len(context.ledger) - self.last_promise
            return hidden >= self.last_promise + HIDDEN_PER_VARIABLE * context.space.dim
        return self.leader.done and self.n_beaten >= CONVINCING

    def has_settled(self, context: Context) -> bool:
        """Whether the leader expects no gain that matters."""
        leader, entries = self.leader, context.ledger.entries
        first = entries.F[~failed_rows(context.ledger), 0][: 2 * context.space.dim + 6]
        spread = np.median(np.abs(first - leader.centre.f)) if len(first) else 0.0
        rounded_away = not leader.resolved and not leader.noisy
        still = leader.promise < SETTLED * spread and leader.drift < SETTLED_DRIFT
        return bool(leader.done or rounded_away or still)

    def _round_size(self, context: Context) -> int:
        """Under noise one result changes little, so a fit serves several. The last is fresh."""
        size, spent = self.batch_size, len(context.ledger)
        if self.leader.noisy and not self.leader.resolved:
            wanted = NOISY_ROUND * min(spent, trust_region.NOISY_NODES)
            wanted = min(wanted, (context.horizon - spent) / 2)
            size *= max(int(wanted / size), 1)
        return size

    def _leader_share(self, context: Context, count: int) -> float:
        if self.leader.done:
            return 0.0
        if 0 < context.horizon - len(context.ledger) <= count + 1:
            return 1.0
        if self.leader.noisy and not self.leader.resolved:
            return NOISY_SHARE
        return 0.5 if self.has_settled(context) else 1 - int(SPARE_SHARE * count) / count

    def _take_in(self, context: Context) -> None:
        """Hand each new result to the part that proposed it, and review the standings."""
        new, steps = context.ledger.since(self.n_seen), context.ledger.entries.step[self.n_seen :]
        if len(new) == 0:
            return
        self.n_seen += len(new)
        twins, challenges = steps == NOISE_TEST, steps == _CHALLENGER
        own = (steps == trust_region.MINIMUM) | (steps == trust_region.SAMPLE)
        for twin in new.take(twins):
            self.noise.receive(context, twin)
        self.leader.noisy = self.noise.noisy
        self.last_promise = self.n_seen if self.leader.resolved else self.last_promise
        self.leader.receive(new.take(own))
        if self.challenger is not None:
            self.challenger.receive(new.take(challenges))
        self.n_scouted += int(np.sum(~(twins | challenges | own)))
        # Under noise one result proves nothing, and the leader's models weigh them all.
        if not twins.all() and (not self.leader.noisy or self.leader.centre.failed):
            self._review(context, new.take(~twins))

    def _review(self, context: Context, new: Points) -> None:
        leader, challenger, dim = self.leader, self.challenger, context.space.dim
        if (best := new.ranked()[0]).beats(leader.centre):
            if challenger is not None and not best.beats(challenger.centre):
                self.leader, self.challenger, self.n_beaten = challenger, None, 0
                challenger.keeps_choices = False
            elif leader.distances(best.u[None])[0] > leader.radius:
                self.leader = TrustRegion(best, CHALLENGER_RADIUS * dim**0.5, self.scouts.learnt)
                self.n_beaten = 0
            else:
                leader.centre = best
        elif challenger is not None and _has_lost(challenger, leader):
            self.challenger, self.n_beaten = None, self.n_beaten + 1
        if self.challenger is None and self.n_scouted >= LEAST_SCOUTS + SCOUTS_PER_VARIABLE * dim:
            self.n_scouted = 0
            if (start := self.scouts.next_start(context)) is not None:
                radius, learnt = CHALLENGER_RADIUS * dim**0.5, self.scouts.learnt
                self.challenger = TrustRegion(start, radius, learnt, keeps_choices=True)


def central_designs(space: SearchSpace, count: int, dim: int, rng: np.random.Generator) -> Floats:
    """The centre, and designs that shun the corners. Every other one is spread in logarithms."""
    U = latin_hypercube(count, dim, rng)
    U = np.where(space.categorical, U, 0.5 + FIRST_WIDTH * (U - 0.5))
    U[0] = 0.5
    U[1::2] = Embedding(space, space.wide & ~space.discrete).out_of_logarithms(U[1::2])
    return U


def _gives_no_lead(context: Context) -> bool:
    """Whether all designs break the constraints alike, as under a test of pass or fail."""
    violations = context.ledger.entries.cv
    violations = violations[np.isfinite(violations)]
    return bool(len(violations) and 0 < violations.min() == violations.max())


def _has_lost(challenger: TrustRegion, leader: TrustRegion) -> bool:
    lag = challenger.centre.f - leader.centre.f if challenger.centre.cv == 0 else 0.0
    merged = challenger.distances(leader.centre.u[None])[0] < MERGED * challenger.radius
    return bool(challenger.done or challenger.promise < HOPELESS * lag or merged)


def _population(context: Context) -> Points:
    return context.ledger.unbeaten() + context.ledger.latest(20)

"""Choosing the next local search, and where it starts."""

from dataclasses import dataclass, field

import numpy as np

from ..core import Batch, Context, Point, Points, Search
from ..core.types import Floats, Mask
from ..local.cma_es import CMAES
from ..local.coordinates import Coordinates
from ..local.derivatives import Derivatives, next_cells
from ..local.gauss_newton import GaussNewton
from ..local.linear_model import constraint_names
from ..local.search import LocalSearch
from ..local.sqp import SQP
from ..operators.variation import binomial_mask

_N_OPTIMA = 8
_N_NEIGHBOURS = 8
_N_CANDIDATES = 8
_SAME_PLACE = 1e-3
_MAX_CMAES_DIM = 100


@dataclass(eq=False)
class Launcher:
    """What a run has learnt from its local searches.

    Attributes
    ----------
    optima : the best distinct designs at which they have ended.
    rough_credit : evaluations owed to CMA-ES. The others' costs add to it, at a
        `rough_rate` that follows which kind last improved the best optimum.
    idle : the variables that did not act at the best optimum. Such a plateau is left by drawing
        them anew.
    paused : a CMA-ES run that has used up its credit, and will go on.
    unpolished : whether the best optimum may lack its last digits.
    polish_at : the number of the search that takes up a crawl which was put off.
    came_back : whether the last search found nothing new, so that the next starts from afar.
    offered : a design that another search found, from which the next one starts.
    untried : the discrete variables, each with a side, whose next value is yet to be tried with the
        real variables fitted to it. The local model would round alike each time.
    """

    derivatives: Derivatives | None = None
    optima: Points | None = None
    n_searches: int = 0
    n_rough_searches: int = 0
    rough_credit: float = 0.0
    rough_rate: float = 1.0
    idle: Mask | None = None
    paused: CMAES | None = None
    unpolished: bool = False
    polish_at: int = 0
    came_back: bool = False
    offered: Point | None = None
    untried: list[tuple[int, int]] = field(default_factory=list)

    def launch(self, context: Context, leader: Point) -> Search[LocalSearch | CMAES | None]:
        """Start from the leader if it is a new best, else in turn near an optimum and afresh."""
        space, self.n_searches = context.space, self.n_searches + 1
        exact = self.derivatives is not None and bool(self.derivatives.exact)
        # Without derivatives to tell, logarithms are a guess, which every third search drops.
        coordinates = Coordinates(space, logarithms=exact or self.n_searches % 3 > 0)
        if (offered := self.offered) is not None:
            self.offered = None
            return self._smooth(context, coordinates, offered)
        if self.optima is None or leader.beats(self.optima[0]):
            return self._smooth(context, coordinates, leader)
        if self.unpolished:
            return self._smooth(context, Coordinates(space, reals_only=True), self.optima[0])
        if 0 < self.polish_at <= self.n_searches and self.derivatives is not None:
            best, self.polish_at = self.optima[0], 0
            return GaussNewton(coordinates, self.derivatives, best, best, patient=True)
        rough_is_due = self.rough_credit > 0 and self.n_searches > 1 + self._has_residuals
        if rough_is_due and self._may_be_rough(context):
            search = self.paused or (yield from self._rough(context, coordinates, self.optima[0]))
            search.pause_at = len(context.ledger) + max(int(self.rough_credit), 10 * search.size)
            return search

        if self.untried:
            (which, side), *self.untried = self.untried
            U = next_cells(context, self.optima[0].u, np.array([which]), side)
            coordinates = Coordinates(space, reals_only=True)
        elif self.idle is not None and self.came_back:
            U = _fresh(context, coordinates, 1)
        elif self.idle is not None and self.idle.any() and context.rng.random() < 0.6:
            U = np.where(self.idle, _fresh(context, coordinates, 1), self.optima[0].u)
        elif self.n_searches % 2 == 0:
            U = _kick(context, coordinates, self.optima)
        else:
            U = _fresh(
                context, coordinates, 1 if context.problem.has_constraints() else _N_CANDIDATES
            )
        starts = yield Batch(U, "restart", gradients=exact and U.size == space.dim)
        return self._smooth(context, coordinates, starts.ranked()[0])

    def finish(self, context: Context, search: LocalSearch | CMAES, cost: int) -> bool:
        """Take note of a search that has ended. Returns whether its optimum is a new one."""
        found, old, rough = search.best, self.optima, isinstance(search, CMAES)
        latest = Points.of([found])
        same = (
            np.zeros(0, dtype=bool)
            if old is None
            else np.abs(old.U - found.u).max(axis=1) < _SAME_PLACE
        )
        if old is not None:
            latest = old.take(~same) + (old.take(same) + latest).best(1)
        self.optima = latest.best(_N_OPTIMA)

        advanced = old is None or (found.beats(old[0]) and not same[0])
        if advanced and old is not None:
            least = 0.25 if self._has_residuals else 1.0
            self.rough_rate = min(max(self.rough_rate * (4 if rough else 0.5), least), 16)
        self.rough_credit += -cost if rough else self.rough_rate * cost
        if isinstance(search, CMAES):
            self.paused = None if search.ended else search
        rounded = bool((search.coordinates.movable & context.space.discrete).any())
        self.unpolished = advanced and (rough or rounded) and not context.space.discrete.all()
        if advanced and not context.space.discrete.all():
            moves = [
                (int(i), side) for i in np.flatnonzero(context.space.discrete) for side in (1, -1)
            ]
            self.untried = [moves[i] for i in context.rng.permutation(len(moves))[:_N_NEIGHBOURS]]
        if isinstance(search, GaussNewton) and not self.optima[0].beats(found):
            self.idle = search.idle
        if isinstance(search, GaussNewton) and search.crawling and advanced:
            self.polish_at = self.n_searches + 4
        self.came_back = not advanced and not self.came_back
        if isinstance(search, GaussNewton) and search.misled:
            self.derivatives, self.unpolished = Derivatives(("F",)), True
        return not same.any()

    @property
    def _has_residuals(self) -> bool:
        """Such problems are seldom rough, and their smooth searches are cheap."""
        return self.derivatives is not None and "R" in self.derivatives.names

    def _smooth(
        self, context: Context, coordinates: Coordinates, start: Point
    ) -> LocalSearch | None:
        if start.failed or not coordinates.movable.any():
            self.unpolished = False
            return None
        if self.derivatives is None:
            constraints = constraint_names(context.problem)
            residuals = () if start.output("R") is None else ("R",)
            only_residuals = residuals and not constraints
            self.derivatives = Derivatives(
                residuals if only_residuals else ("F", *constraints, *residuals)
            )
            self.rough_rate = 0.1 if residuals else 6.0
        if self.derivatives.names == ("R",):
            return GaussNewton(coordinates, self.derivatives, start, start)
        return SQP(coordinates, self.derivatives, start, start, last_restored=len(context.ledger))

    def _may_be_rough(self, context: Context) -> bool:
        """Constraints and choices are served better by the other searches."""
        space = context.space
        plain = not context.problem.has_constraints() and not space.categorical.any()
        return plain and space.dim <= _MAX_CMAES_DIM

    def _rough(self, context: Context, coordinates: Coordinates, best: Point) -> Search[CMAES]:
        """In turn a small sample near the best design, and an ever larger one from anywhere."""
        rng, size = context.rng, 4 + int(3 * np.log(context.space.dim))
        doublings, wide = divmod(self.n_rough_searches, 2)
        self.n_rough_searches += 1
        if not wide:
            return CMAES(
                coordinates, best, 10 ** rng.uniform(-1.7 if doublings else -1, -0.7), size
            )
        (start,) = yield Batch(
            coordinates.unit(rng.uniform(0.2, 0.8, len(best.u)) * coordinates.upper), "restart"
        )
        return CMAES(coordinates, start, 0.25, size * 2 ** min(doublings + 1, 7))


def _fresh(context: Context, coordinates: Coordinates, count: int) -> Floats:
    """Random designs, spread evenly either in the box or in the coordinates."""
    U = context.rng.random((count, context.space.dim))
    return coordinates.unit(U * coordinates.upper) if context.rng.random() < 0.75 else U


def _kick(context: Context, coordinates: Coordinates, optima: Points) -> Floats:
    """The best optimum, moved towards another and disturbed in some of its variables."""
    rng, upper = context.rng, coordinates.upper
    best, other = coordinates(optima.U[[0, int(rng.integers(len(optima)))]])
    y = best + rng.random() * (other - best)
    moved = binomial_mask((1, len(y)), 10 ** rng.uniform(-1.5, 0), rng)[0]
    y = y + moved * rng.standard_normal(len(y)) * upper * 10 ** rng.uniform(-1, -0.3)
    return coordinates.unit(upper - np.abs(upper - np.abs(y)))

"""Gauss-Newton or SQP from one start after another."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..core import Batch, Context, Point, Points, Search
from ..core.types import Floats, Mask
from ..local.coordinates import Coordinates
from ..local.derivatives import Derivatives, next_cells
from ..local.gauss_newton import GaussNewton
from ..local.linear_model import constraint_names
from ..local.logarithms import Logarithms
from ..local.search import LocalSearch
from ..local.sqp import SQP
from ..operators.variation import binomial_mask
from .searcher import Findings, Searcher, same_place

# Settings
# The optima that are kept, towards which a kick moves: variety against quality.
N_OPTIMA = 8
# Every so many starts, one is far from the record: other valleys against better neighbours.
FAR_PERIOD = 2
# For a plain objective, that start is the best of so many: better starts against more.
N_CANDIDATES = 8
# Every so many, one sets out without logarithms, since those steer descents to the same optima.
LINEAR_PERIOD = 3
# The share of far starts that are even in the coordinates, not the box: small values against large.
LOGARITHMIC_STARTS = 0.75
# The share of near starts that draw the record's idle variables anew, which leaves a plateau.
REDRAWN_STARTS = 0.6
# The next values of discrete variables that are tried at a new record: thoroughness against cost.
N_NEIGHBOURS = 8
# Other starts before a crawl goes on to its last digits, since it hints at a better minimum.
CRAWL_DELAY = 3


class Start(NamedTuple):
    """Candidates for the first design of a descent, and how it is to go on from the best."""

    U: Floats
    reals_only: bool = False
    patient: bool = False


@dataclass(eq=False)
class Descents(Searcher):
    """A turn is one descent. Planned starts come first, and then near and far ones alternate.

    Attributes
    ----------
    agenda : the planned starts. None stands for an ordinary one.
    optima : the best distinct designs at which descents have ended.
    idle : the variables that did not act at the best of them.
    n_restarts : the ordinary starts since the last progress.
    n_returns : those that have ended at the record again.
    was_planned : whether the latest start was.
    """

    agenda: list[Start | None] = field(default_factory=list)
    current: LocalSearch | None = None
    optima: list[Point] = field(default_factory=list)
    idle: Mask | None = None
    n_restarts: int = 0
    n_returns: int = 0
    was_planned: bool = False

    def share(self, context: Context, findings: Findings) -> float:
        return float(Coordinates(context.space).movable.any())

    def step(self, context: Context, findings: Findings) -> Search[bool]:
        search = self.current = self.current or (yield from self._begin(context, findings))
        if search is None:
            return True
        yield from search.iterate(context, findings.record)
        if search.done:
            self.current = None
            self._finish(context, findings, search)
        return search.done

    def hear(self, found: Point, is_progress: bool) -> None:
        if is_progress:
            self.agenda, self.n_restarts, self.n_returns = [Start(found.u)], 0, 0

    def _begin(self, context: Context, findings: Findings) -> Search[LocalSearch | None]:
        planned = self.agenda.pop(0) if self.agenda else None
        start = planned or Start(self._restart(context, findings))
        self.was_planned = planned is not None
        alone = start.U.size == context.space.dim
        first = yield Batch(start.U, "restart", gradients=findings.has_derivatives and alone)
        point = first.ranked()[0]
        coordinates = findings.logarithms.coordinates(context.space, start.reals_only)
        if point.failed or not coordinates.movable.any():
            return None
        findings.derivatives = findings.derivatives or Derivatives(_outputs(context, point))
        shared = coordinates, findings.derivatives, findings.logarithms, findings.batch_size
        if findings.derivatives.names == ("R",):
            return GaussNewton(*shared, point, point, patient=start.patient)
        return SQP(*shared, point, point, last_restored=len(context.ledger))

    def _restart(self, context: Context, findings: Findings) -> Floats:
        rng, record = context.rng, findings.record
        self.n_restarts += 1
        linear = (
            self.n_restarts % LINEAR_PERIOD == LINEAR_PERIOD - 1 and not findings.has_derivatives
        )
        findings.logarithms = Logarithms(kept=not linear)
        coordinates = findings.logarithms.coordinates(context.space)
        if record is None or record.failed or self.n_restarts % FAR_PERIOD == 0:
            plain = not (context.problem.has_constraints() or findings.has_residuals)
            return _anywhere(context, coordinates, N_CANDIDATES if plain else 1)
        if self.idle is not None and self.idle.any() and rng.random() < REDRAWN_STARTS:
            return np.where(self.idle, _anywhere(context, coordinates, 1), record.u)
        other = self.optima[rng.integers(len(self.optima))] if self.optima else record
        return _kick(context, coordinates, record, other)

    def _finish(self, context: Context, findings: Findings, search: LocalSearch) -> None:
        found, record, old = search.best, findings.record, self.optima
        others = [optimum for optimum in old if not same_place(optimum, found)]
        self.optima = list(Points.of([found, *others]).best(N_OPTIMA))
        leads = record is None or not record.beats(found)
        if leads and (not old or (found.beats(old[0]) and not same_place(found, old[0]))):
            self.agenda, self.n_restarts, self.n_returns = _sequels(context, search), 0, 0
        elif record is not None and not self.was_planned:
            self.n_returns += same_place(found, record)
        if isinstance(search, GaussNewton):
            self.idle = search.idle if leads else self.idle
            if search.misled:
                findings.derivatives, self.agenda = Derivatives(("F",)), [Start(found.u)]


def _outputs(context: Context, point: Point) -> tuple[str, ...]:
    """Those whose derivatives a descent needs."""
    constraints = constraint_names(context.problem)
    residuals = () if point.output("R") is None else ("R",)
    return residuals if residuals and not constraints else ("F", *constraints, *residuals)


def _sequels(context: Context, search: LocalSearch) -> list[Start | None]:
    """The starts that should follow a new record."""
    u, discrete, starts = search.best.u, context.space.discrete, list[Start | None]()
    if discrete.any() and not discrete.all():
        # The local model would round alike each time, so the next values are tried one by one.
        cells = [next_cells(context, u, np.flatnonzero(discrete), side) for side in (1, -1)]
        U = context.rng.permutation(np.vstack(cells))[:N_NEIGHBOURS]
        rounded = [u] if search.coordinates.movable[discrete].any() else []
        starts += [Start(design, reals_only=True) for design in (*rounded, *U)]
    if isinstance(search, GaussNewton) and search.crawling:
        starts += [*[None] * CRAWL_DELAY, Start(u, patient=True)]
    return starts


def _anywhere(context: Context, coordinates: Coordinates, count: int) -> Floats:
    U = context.rng.random((count, context.space.dim))
    even = context.rng.random() < LOGARITHMIC_STARTS
    return coordinates.unit(U * coordinates.upper) if even else U


def _kick(context: Context, coordinates: Coordinates, best: Point, other: Point) -> Floats:
    """The best optimum, moved towards another and disturbed in some of its variables."""
    rng, upper, y = context.rng, coordinates.upper, coordinates(best.u)
    y = y + rng.random() * (coordinates(other.u) - y)
    moved = binomial_mask((1, len(y)), 10 ** rng.uniform(-1.5, 0), rng)[0]
    y = y + moved * rng.standard_normal(len(y)) * upper * 10 ** rng.uniform(-1, -0.3)
    return coordinates.unit(upper - np.abs(upper - np.abs(y)))

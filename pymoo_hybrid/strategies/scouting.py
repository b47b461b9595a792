"""Looking over the whole box for valleys that a trust region has not seen."""

from dataclasses import dataclass, field

import numpy as np

from ..core import Batch, Context, Point
from ..core.types import Floats, History, Indices
from ..local.on_model.acquisition import Acquisition
from ..local.on_model.trust_region import OPTIMISM
from ..models.evidence import usable_rows
from ..models.interpolation import squared_distances
from ..models.learnt import Learnt
from ..models.responses import Responses
from ..operators.variation import change_one_variable

# Settings
# The model of the whole box keeps the best result in each cell: detail against balance.
CELLS_PER_VARIABLE = 20
# Its results at most, half of them the best: accuracy against time.
MOST_NODES = 120
# Candidates of each kind for a scout: a better choice against time.
N_CANDIDATES = 80
# Some scatter by this share of the box around so many of the best results: reach against focus.
SCATTER, N_PARENTS = 0.15, 8
# Nearer to the best design than this is the trust region's ground.
LEAST_DISTANCE = 0.05
# Every so many scouts, one moves a single variable to its least tried value, whatever the model
# says. That finds the valleys which a smooth model rules out too early.
BLIND_PERIOD = 2
# How much a poor rank counts against a start: low tries remote places, high promising ones.
RANK_WEIGHT = 0.7

STEP = "model scout"


@dataclass(eq=False)
class Scouts:
    """Single designs anywhere in the box, by their expected improvement on a model of all of it.

    Attributes
    ----------
    starts : where other trust regions have begun.
    """

    learnt: Learnt
    n_sent: int = 0
    starts: History[Floats] = field(default_factory=History)

    def propose(self, context: Context, best: Point, count: int, pending: Floats) -> Batch:
        space, rng, rows = context.space, context.rng, self._overview(context)
        if (models := Responses.fit(context, rows, best.u, self.learnt)) is None:
            return Batch(context.sample(count), ["sobol"] * count)
        self.learnt, size = models.learnt, N_CANDIDATES + 5 * count
        parents = context.ledger.entries.U[rng.choice(rows[:N_PARENTS], size)]
        lines = change_one_variable(np.tile(best.u, (size, 1)), space, rng)
        others = [lines, rng.normal(parents, SCATTER), context.sample(size)]
        U = space.snap(np.vstack([best.u, pending, *others]))
        acquisition = Acquisition(models, U, best.cv == 0, len(pending))
        distances = np.linalg.norm(models.offsets(U), axis=1)
        acquisition.taken |= ~context.novel(U) | (distances < LEAST_DISTANCE)

        on_line = np.isin(np.arange(len(U)), 1 + len(pending) + np.arange(size))
        X = models.embedding(U)
        known = models.embedding(np.vstack([context.ledger.entries.U[rows], pending]))
        room, chosen = squared_distances(X, known).min(axis=1), list[int]()
        while len(chosen) < count and not acquisition.taken.all():
            self.n_sent += 1
            if self.n_sent % BLIND_PERIOD:
                chosen.append(acquisition.take_best(acquisition.log_improvement(OPTIMISM)))
            else:
                chosen.append(acquisition.take_best(room * on_line))
            room = np.minimum(room, np.square(X - X[chosen[-1]]).sum(axis=1))
        U = np.vstack([U[chosen], context.sample(count)])[:count]
        return Batch(U, [STEP] * count)

    def next_start(self, context: Context) -> Point | None:
        """A good result far from any better one, as in nearest-better clustering (Preuss, 2010)."""
        points = context.ledger.points(self._overview(context))
        if len(points := points.take(~points.failed)) < 2:
            return None
        X = self.learnt.embedding(points.U)
        squares = squared_distances(X, self.learnt.embedding(np.vstack([points.U, *self.starts])))
        squares[np.triu_indices(len(X))] = np.inf
        weights = 1 - RANK_WEIGHT * np.arange(len(X)) / len(X)
        start = points[1 + int((np.sqrt(squares.min(axis=1)) * weights)[1:].argmax())]
        self.starts = self.starts.then(start.u, keep=MOST_NODES)
        return start

    def _overview(self, context: Context) -> Indices:
        """Rows of the ledger that are spread over the box, best first."""
        entries, rows = context.ledger.entries, usable_rows(context.ledger)
        rows = rows[np.lexsort((entries.F[rows, 0], entries.cv[rows]))]
        cells = np.round(self.learnt.embedding(entries.U[rows]) * CELLS_PER_VARIABLE).astype("i1")
        keys = np.ascontiguousarray(cells).view(f"V{cells.shape[1]}")
        rows = rows[np.sort(np.unique(keys, return_index=True)[1])]
        if len(rows) > MOST_NODES:
            half = MOST_NODES // 2
            rest = np.sort(context.rng.choice(len(rows) - half, half, replace=False))
            rows = np.r_[rows[:half], rows[half + rest]]
        return rows

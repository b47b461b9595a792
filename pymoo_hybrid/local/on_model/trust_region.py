"""A trust region on models of the results nearest to its centre."""

from dataclasses import dataclass, replace

import numpy as np

from ...core import Batch, Context, Point, Points
from ...core.driver import Estimate
from ...core.types import Floats, Indices
from ...models.evidence import failed_rows, usable_rows
from ...models.learnt import Learnt
from ...models.responses import Responses
from ...operators.variation import change_one_variable
from .acquisition import Acquisition
from .subproblem import model_minimum

# Settings
# Results in a model: some, and a multiple of a quadratic's terms. Accuracy against time.
LEAST_NODES, NODES_PER_TERM = 20, 1.4
# The same trade: at least with discrete variables, at most, and under noise.
DISCRETE_NODES, MOST_NODES, NOISY_NODES = 80, 250, 500
# Results further than this many radii are left out, since they would cost the last digits.
NODE_REACH = 30.0
# Designs among which each evaluation is chosen, and the decades that their distances span.
N_CANDIDATES, DECADES = 120, 1.5
# In a batch, the radii within which the models' minimum is also tried.
OTHER_RADII = 0.4, 2.5
# A factor on the objective's standard deviation. A model fitted along the search's own path is too
# sure of itself, and at 1 the search crawls in narrow valleys. Higher explores more.
OPTIMISM = 3.0
# That factor for a step which is to gain rather than to teach.
CAUTION = 0.3
# The radius after a gain: this many lengths of the step, or this share of the old one.
GROWTH, DECAY = 2.0, 0.8
# What is left of it after about the root of the dimension in failures: speed against collapse.
SHRINKAGE = 0.5
# A step that crashed, or broke a limit by less than the last, has taught the models. It counts as
# this much of a failure.
LESSON = 0.3
# What is left of it after a step whose gain noise or rounding hides. Long steps keep it wide.
UNRESOLVED_DECAY = 0.98
# Of such steps, every so many go to the models' minimum: a fresh answer against learning.
ANSWER_PERIOD = 10
# It is done at this radius, or when its promise is this share of the objective: the last digits.
LEAST_RADIUS, LEAST_PROMISE = 1e-10, 1e-14
# Or after so many steps in a row, for each variable, whose promise rounding hides.
PATIENCE = 4
# What the memory of a move keeps after the root of the dimension in steps.
DRIFT_DECAY = 0.4
# Under noise, the least chance that the answer's constraints truly hold.
LEAST_FEASIBILITY = 0.6

MINIMUM, SAMPLE = "model minimum", "model sample"


@dataclass(eq=False)
class TrustRegion:
    """An ellipsoid in the metric that the models have learnt.

    Attributes
    ----------
    centre : its best result or, under noise, the one that the models rate best.
    radius : the geometric mean of its half-axes, as a share of the box.
    keeps_choices : whether its unordered choices stay as they are.
    promise : what the last proposal was expected to gain, in the objective's units.
    resolved : whether that gain would show above noise and rounding. If not, designs are chosen
        for what they teach about the place of the minimum.
    n_idle : the proposals in a row that promised nothing measurable.
    overshoot : the violation of the last step that broke a limit.
    drift : how far the centre has lately moved, as a share of the box.
    """

    centre: Point
    radius: float
    learnt: Learnt
    noisy: bool = False
    keeps_choices: bool = False
    promise: float = np.inf
    resolved: bool = True
    n_proposed: int = 0
    n_idle: int = 0
    overshoot: float = np.inf
    drift: float = 1.0

    @property
    def done(self) -> bool:
        patience = PATIENCE * (1 if self.resolved else len(self.centre.u))
        return not self.noisy and (self.radius < LEAST_RADIUS or self.n_idle >= patience)

    def distances(self, U: Floats) -> Floats:
        """From the centre, in the metric."""
        embedding = self.learnt.embedding
        offsets = (embedding(U) - embedding(self.centre.u[None])) @ self.learnt.metric_root()
        return np.sqrt(np.einsum("ij,ij->i", offsets, offsets))

    def propose(self, context: Context, count: int, pending: Floats) -> Batch:
        """At most `count` new designs, chosen in view of those that are being evaluated."""
        models = Responses.fit(context, self._nodes(context), self.centre.u, self.learnt)
        if models is None:
            return Batch(pending[:0], [])
        self.learnt = models.learnt
        if self.noisy:
            self.centre = _rated_best(models)[0]
        minima, samples = self._candidates(context, models, count + len(pending))
        U = np.vstack([self.centre.u, pending, minima, samples])
        acquisition = Acquisition(models, U, self.centre.cv == 0, len(pending))
        acquisition.taken |= ~context.novel(U)
        is_minimum = np.isin(np.arange(len(U)), 1 + len(pending) + np.arange(len(minima)))
        optimism = 1.0 if self.noisy else OPTIMISM
        self._weigh_promise(models, acquisition.log_improvement(optimism).max(), acquisition)
        # What the last evaluations teach comes too late, so they go for the answer.
        left = context.horizon - len(context.ledger) - len(pending)
        closing = 0 < left <= count + context.problem.has_constraints()
        if left > 0:
            optimism = np.interp(left - count, [0, 2 * context.space.dim], [CAUTION, optimism])

        chosen: list[int] = []
        while len(chosen) < count and not acquisition.taken.all():
            self.n_proposed += 1
            answering = closing or self.n_proposed % ANSWER_PERIOD == 0
            if self.centre.cv > 0:
                values = np.where(is_minimum, np.inf, acquisition.log_improvement(optimism))
            elif self.resolved:
                # A batch can afford to begin with a safe step.
                values = acquisition.log_improvement(optimism if chosen or count == 1 else CAUTION)
            elif answering and (is_minimum & ~acquisition.taken).any():
                values = 1.0 * is_minimum
            else:
                values = acquisition.log_knowledge()
            chosen.append(acquisition.take_best(values, last=len(chosen) == count - 1))
        if not chosen:
            self.n_idle += 1
        return Batch(U[chosen], [MINIMUM if is_minimum[row] else SAMPLE for row in chosen])

    def receive(self, results: Points) -> None:
        """Move to the best of some results if it gains, and resize the region."""
        if len(results) == 0:
            return
        best, dim = results.ranked()[0], len(self.centre.u)
        length, gained = float(self.distances(best.u[None])[0]), best.beats(self.centre)
        if not self.resolved:
            self.radius = max(UNRESOLVED_DECAY * self.radius, min(GROWTH * length, dim**0.5 / 2))
            gained = not self.noisy and not self.centre.beats(best)
        elif gained:
            self.radius = min(max(DECAY * self.radius, GROWTH * length), dim**0.5)
        else:
            overshot = self.centre.cv < best.cv < self.overshoot and best.f < self.centre.f
            taught = best.failed or overshot
            if self.centre.cv < best.cv < np.inf:
                self.overshoot = best.cv
            failures = (LESSON if taught else 1) * (len(results) / (dim + 2)) ** 0.5
            self.radius *= SHRINKAGE**failures
        self.drift *= DRIFT_DECAY ** (len(results) / dim**0.5)
        if gained:
            self.drift = max(self.drift, float(np.abs(best.u - self.centre.u).max()))
            self.centre = best

    def rate_best(self, context: Context) -> tuple[Point, Estimate] | None:
        """The result that the Gaussian processes rate best. It changes nothing in the run."""
        learnt = replace(self.learnt, surrogate=None, regression=None)
        models = Responses.fit(context, self._nodes(context), self.centre.u, learnt)
        return None if models is None else _rated_best(models)

    def _nodes(self, context: Context) -> Indices:
        """The ledger's rows to model: the nearest results, and the failures among them."""
        ledger, space, dim = context.ledger, context.space, context.space.dim
        rows, distances = usable_rows(ledger, self.noisy), self.distances(ledger.entries.U)
        rows = rows[distances[rows].argsort(kind="stable")]
        failed = failed_rows(ledger)[rows]
        good, bad = rows[~failed], rows[failed]
        count = LEAST_NODES + int(NODES_PER_TERM * (dim + 1) * (dim + 2) / 2)
        count = min(max(count, DISCRETE_NODES if space.discrete.any() else 0), MOST_NODES)
        count = NOISY_NODES if self.noisy else count
        near = np.count_nonzero(distances[good] < NODE_REACH * self.radius)
        good = good[: min(count, max(near, 2 * dim + 4))]
        reach = max(distances[good].max(initial=0), 2 * self.radius)
        return np.r_[good, bad[distances[bad] <= 2 * reach][: min(count, MOST_NODES)]]

    def _candidates(self, context: Context, models: Responses, count: int) -> tuple[Floats, Floats]:
        """Minima of the models, and designs at all distances from them and from the centre."""
        rng, space, size = context.rng, context.space, N_CANDIDATES + 10 * count
        axes = self.radius * self.learnt.metric_root(-1)
        here = models.offsets(self.centre.u[None])[0]
        radii = (1.0, *OTHER_RADII)[: (count + 1) // 2 if self.resolved else 1]
        minima = [model_minimum(models, here, radius * axes) for radius in radii]

        origins = np.array([here, *models.offsets(minima[0][None])])[rng.integers(2, size=size)]
        directions = rng.standard_normal(origins.shape)
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        lengths = 10 ** rng.uniform(-DECADES, 0.2 * DECADES, (size, 1)).clip(None, 0)
        U = models.designs(origins + (lengths * directions) @ axes)
        if space.discrete.any():
            changed = np.where(space.discrete, change_one_variable(U, space, rng), U)
            modelled = self.distances(changed) <= self.distances(models.points.U).max()
            U = np.where(modelled[:, None] | space.discrete.all(), changed, U)
            U = space.snap(np.where(space.categorical & self.keeps_choices, self.centre.u, U))
            # The best other combination deserves real variables that suit it.
            rivals = np.vstack([self.centre.u, U[(minima[0] != U)[:, space.discrete].any(axis=1)]])
            if len(rivals) > 1 and not space.discrete.all():
                acquisition = Acquisition(models, rivals, self.centre.cv == 0)
                best = acquisition.log_improvement(OPTIMISM).argmax()
                minima.append(model_minimum(models, models.offsets(rivals[[best]])[0], axes))
        return np.array(minima), U

    def _weigh_promise(self, models: Responses, log_gain: float, acquisition: Acquisition) -> None:
        self.promise = acquisition.gain(log_gain)
        if self.noisy:
            self.resolved = bool(2 * log_gain > np.log(models.process.noise[0]))
        else:
            self.resolved = models.rounding == 0 or self.promise > models.rounding
        idle = self.promise <= max(models.rounding, LEAST_PROMISE * abs(self.centre.f))
        self.n_idle = self.n_idle + 1 if idle else 0


def _rated_best(models: Responses) -> tuple[Point, Estimate]:
    """Of the results that were feasible, the lowest by its posterior mean that is likely to be."""
    points, process = models.points, models.process
    acquisition = Acquisition(models, points.U, feasible=True)
    doubtful = acquisition.log_feasibility(crashes=False) < np.log(LEAST_FEASIBILITY)
    best = np.lexsort((acquisition.mean[0], doubtful, points.cv))[0]
    posterior = process.posterior(models.X[[best]])
    stretch = np.exp(-process.warp.log_slope(posterior.mean))[0, 0]
    std = stretch * np.sqrt(posterior.variance[:1, 0])
    return points[best], Estimate(process.warp.inverse(posterior.mean)[:1, 0], std)

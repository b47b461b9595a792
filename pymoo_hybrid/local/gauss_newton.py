"""The local search for residuals: Gauss-Newton steps in a trust region."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core import Context, Point, Search
from ..core.types import Floats, Mask
from .damped_step import damped_step
from .derivatives import outputs
from .search import LocalSearch

# Settings
# Longer steps cross plateaus sooner, but overshoot more.
LARGEST_RADIUS = 4.0
# Rejected steps before giving up: persistence against wasted evaluations.
SHRINKS = 8
# Larger finds a gaining step sooner, but a shorter one.
SHRINK_FACTOR = 3
# Second-order corrections follow a curved valley, at one evaluation each.
CORRECTIONS = 3
# Each correction's length over the last: larger risks divergence.
CORRECTION_DECAY = 0.7
# More spare Jacobians, but rest on an older one.
BROYDEN_STEPS = 6
# Above it, parallel Jacobians are preferred to serial Broyden steps.
BROYDEN_MAX_DIM = 12
# Lower keeps an updated Jacobian for longer, for smaller gains.
BROYDEN_LEAST_FALL = 0.1
# Actual over predicted reduction that widens the region: lower is bolder.
GOOD_RATIO = 0.5
# The ratio that narrows it: higher is more cautious.
POOR_RATIO = 0.2
# Share of the largest effect that counts as none: higher redraws more variables.
IDLE_EFFECT = 0.01
# Least predicted relative reduction: last digits against evaluations.
CONVERGED = 1e-11
# Relative gain that counts as slow: higher restarts sooner, and polishes later.
CRAWL = 3e-4
# Longest step of a crawl: higher may mistake a plateau for one.
CRAWL_STRIDE = 0.05
# Gains that shrink by less than this factor converge slowly: higher restarts more.
CRAWL_CONVERGENCE = 20
# The ratio at which a short step counts as final: lower gives up on rivals sooner.
SETTLING_RATIO = 0.3
# A fall of the squares, with a rise of F, that ends trust in R: lower is warier.
MISLEADING_FALL = 1e-3


class _Trial(NamedTuple):
    """`fall` and `promised` are fractions of the sum of squares."""

    point: Point
    step: Floats
    residuals: Floats
    fall: float
    promised: float


@dataclass(eq=False)
class GaussNewton(LocalSearch):
    """
    Attributes
    ----------
    misled : whether `F` rose where the sum of squares fell, so that `R` is not what is behind it.
    idle : the variables that are on a bound or hardly act at the current design.
    patient : whether to go on to the last digits, however slowly they come.
    crawling : whether it gave up for that reason. Slow convergence with idle variables, or
        along a wall of failures, hints that there is a better minimum elsewhere.
    stride : the furthest that a variable moved in the last iteration.
    """

    misled: bool = False
    idle: Mask | None = None
    patient: bool = False
    crawling: bool = False
    stride: float = 0.0

    def iterate(self, context: Context, rival: Point | None) -> Search[None]:
        began = len(context.ledger)
        yield from super().iterate(context, rival)
        if not (self.done or self.patient) and len(self.gains) > 1:
            before, last = self.gains[-2:]
            behind = rival is not None and not self.point.beats(rival)
            hindered = bool(np.any(self.idle) or context.ledger.since(began).failed.any())
            slow = behind or (last > before / CRAWL_CONVERGENCE and hindered)
            # On a plateau the gains are as small, but the steps are long.
            settled = self.stride < CRAWL_STRIDE and max(before, last) < CRAWL * abs(self.point.f)
            self.done = self.crawling = slow and settled

    def _step(self, context: Context) -> Search[float]:
        start = self.point
        jacobian = yield from self._jacobian(context)
        effects = np.abs(jacobian).max(axis=0)
        self.idle = (effects <= IDLE_EFFECT * effects.max()) | (start.u == 0) | (start.u == 1)
        for _ in range(SHRINKS):
            trial = yield from self._try(context, jacobian)
            if trial is None or trial.fall > 0:
                break
            self.radius = min(self.radius, float(np.linalg.norm(trial.step))) / SHRINK_FACTOR

        # Broyden's update gives further steps for one evaluation each, while they pay. They come
        # one after another, so with many variables they are few, to keep workers busy.
        extra = (
            0
            if self.derivatives.exact or context.space.dim < self.batch_size
            else 1
            if context.space.dim > BROYDEN_MAX_DIM
            else BROYDEN_STEPS
        )
        fresh = True
        while trial is not None and trial.fall > 0:
            surprise = trial.residuals - _residuals(self.point) - jacobian @ trial.step
            self._accept(trial, fresh)
            fresh = False
            if extra == 0 or trial.fall < BROYDEN_LEAST_FALL:
                break
            jacobian = jacobian + np.outer(surprise, trial.step / (trial.step @ trial.step))
            trial, extra = (yield from self._try(context, jacobian, correct=False)), extra - 1
        self.stride = float(
            np.abs(np.subtract(*map(self.coordinates, (start.u, self.point.u)))).max()
        )
        return 0.0 if self.misled else start.f - self.point.f

    def _accept(self, trial: _Trial, fresh: bool) -> None:
        ratio, length = trial.fall / trial.promised, float(np.linalg.norm(trial.step))
        self.settling = fresh and ratio > SETTLING_RATIO and length < self.radius / 2
        if ratio > GOOD_RATIO:
            self.radius = min(max(self.radius, 2 * length), LARGEST_RADIUS)
        elif ratio < POOR_RATIO and fresh:
            self.radius = length / 2
        if trial.point.f > self.point.f:
            self.misled = trial.fall > MISLEADING_FALL and not self.derivatives.noise
        else:
            self.point = trial.point

    def _try(
        self, context: Context, jacobian: Floats, *, correct: bool = True
    ) -> Search[_Trial | None]:
        """Take a step, with second-order corrections. None if the model promises nothing."""
        coordinates, y = self.coordinates, self.coordinates(self.point.u)
        residuals = _residuals(self.point)
        size = np.abs(residuals).max()
        if size == 0:
            return None
        scaled, scaled_jacobian = residuals / size, jacobian / size  # so that no square overflows
        bounds = -y * coordinates.movable, (coordinates.upper - y) * coordinates.movable
        step, inverse = damped_step(scaled_jacobian, scaled, self.radius, *bounds)
        change = scaled_jacobian @ step
        promised = float(-change @ (2 * scaled + change) / (scaled @ scaled))
        if abs(promised) < CONVERGED or np.abs(step).max() < 1e-15:
            return None

        def fall_at(point: Point) -> float:
            reached = outputs(point, "R")
            if reached is None or np.abs(reached).max() > 1e50 * size:
                return -np.inf
            return 1 - float(np.sum((reached / size) ** 2) / (scaled @ scaled))

        def attempt(step: Floats) -> Search[_Trial]:
            point = yield from self._move(context, step, fall_at)
            if (fall := fall_at(point)) == -np.inf:
                return _Trial(point, step, residuals, fall, promised)
            reached = _residuals(point)
            taken = coordinates(point.u) - y
            return _Trial(point, taken if taken.any() else step, reached, fall, abs(promised))

        best = trial = yield from attempt(step)
        straight, limit = trial.step, CORRECTION_DECAY * np.linalg.norm(step)
        for _ in range(CORRECTIONS if correct else 0):
            if not -np.inf < trial.fall < GOOD_RATIO * promised:
                break
            # What the linear model missed is the residuals' curvature along the step.
            correction = -inverse @ (trial.residuals / size - scaled - scaled_jacobian @ straight)
            if not 1e-4 * limit < np.linalg.norm(correction) < limit:
                break
            trial, limit = (
                (yield from attempt(trial.step + correction)),
                CORRECTION_DECAY * np.linalg.norm(correction),
            )
            best = max(best, trial, key=lambda one: one.fall)
        return best


def _residuals(point: Point) -> Floats:
    residuals = outputs(point, "R")
    assert residuals is not None
    return residuals

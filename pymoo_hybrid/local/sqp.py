"""The local search for a scalar objective: sequential quadratic programming in a trust region.

Without constraints it is a quasi-Newton method.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..core import Batch, Context, Point, Search
from ..core.types import Floats
from .curvature import Curvature, bfgs_update
from .derivatives import finest_step, outputs
from .linear_model import Constraints
from .quadratic_model import QuadraticModel
from .quadratic_program import Solution
from .search import STEP, LocalSearch
from .stale_columns import StaleColumns

# Settings
# Longer steps travel faster, but outrun the linearised constraints.
LARGEST_RADIUS = 1.5
# Last digits against evaluations.
SMALLEST_RADIUS = 1e-10
# Rejected steps before giving up: persistence against wasted evaluations.
SHRINKS = 8
# Larger finds a gaining step sooner, but a shorter one.
SHRINK_FACTOR = 4
# Actual over predicted reduction that widens the region: lower is bolder.
GOOD_RATIO = 0.5
# The ratio that narrows it: higher is more cautious.
POOR_RATIO = 0.2
# Distance kept inside the constraints: feasibility against the objective.
MARGIN = 1e-12
# From here, sizing reuses Jacobian columns: fewer evaluations, less accuracy.
MANY_VARIABLES = 20
# Steps before curvature and columns are reused: reliability against savings.
SETTLING_STEPS = 5
# Curvature for each unit of gradient in sizing: higher shortens steps.
SIZING_CURVATURE = 0.4
# From here a Jacobian costs enough to be worth extra trial steps.
EXPENSIVE_DIM = 8
# Those extra steps: more progress for each Jacobian, at an evaluation or more each.
BOLDER_STEPS = 3
# The ratio that earns one: lower wastes more of them.
BOLDER_RATIO = 0.7
# Evaluations between restorations: fewer keep the answer fresh, at a cost.
RESTORE_EXACT = 8
# The same, with finite differences.
RESTORE_DIFFERENCED = 30
# Higher reaches feasibility sooner, at a worse objective.
RESTORE_OVERSHOOT = 0.3
# Pull of all terms over the objective's that marks active constraints: lower finds more.
HELD_PULL = 1.5
# Share of logarithmic variables that marks sizing: lower applies its curvature more widely.
SIZING_SHARE = 0.5
# For variables that hardly act: higher holds them stiller.
LEAST_SIZING_CURVATURE = 1e-4
# The most that the region exceeds the last step: lower fails less, and regrows slower.
RADIUS_OVER_STEP = 8
# Second-order corrections after rounding: feasibility, at an evaluation each.
DISCRETE_CORRECTIONS = 6
# The same with finite differences, where they save whole Jacobians.
MOST_CORRECTIONS = 4
# The ratio that then needs no correction: higher buys more of them.
GOOD_DIFFERENCED_RATIO = 0.8
# Share of the promise lost to constraints that earns one: lower buys more.
CORRECTABLE_LOSS = 0.1
# Steps of one restoration: feasibility against evaluations.
RESTORE_STEPS = 4


class _Trial(NamedTuple):
    point: Point
    length: float
    solution: Solution
    gain: float
    promised: float


class _LastStep(NamedTuple):
    """Where it began, the Lagrangian's gradient there, and its multipliers in the user's units."""

    y: Floats
    lagrangian: Floats
    multipliers: Floats


@dataclass(eq=False)
class SQP(LocalSearch):
    """
    Attributes
    ----------
    last_restored : the ledger's length when the search last looked for a feasible design.
    hessian : without constraints, the curvature from all steps. With them old steps mislead, as
        the multipliers change.
    """

    curvature: Curvature = field(default_factory=Curvature)
    last: _LastStep | None = None
    columns: StaleColumns | None = None
    last_restored: int = 0
    hessian: Floats | None = None

    def _step(self, context: Context) -> Search[float]:
        model, radius = (yield from self._model(context)), self.radius
        trial = yield from self._best_trial(context, model)
        if trial is None and self.columns is not None and self.columns.ages.any():
            self.columns, self.radius = None, radius
            return (yield from self._step(context))
        if trial is None:
            yield from self._restore(context, model)
            return 0.0
        self.point = trial.point
        if trial.solution.excess > 0:
            self.last = None  # these multipliers belong to the excess, not the objective
            return np.inf
        multipliers, constraints = trial.solution.multipliers, model.constraints
        lagrangian = model.gradient + multipliers @ constraints.normals
        self.last = _LastStep(model.y, lagrangian, multipliers / constraints.sizes)
        if len(context.ledger) - self.last_restored > (
            RESTORE_EXACT if self.derivatives.exact else RESTORE_DIFFERENCED
        ):
            yield from self._restore(context, model)
        return trial.gain

    def _model(self, context: Context) -> Search[QuadraticModel]:
        coordinates, point, columns = self.coordinates, self.point, self.columns
        measured = coordinates.movable
        if columns is not None and len(self.gains) >= SETTLING_STEPS:
            measured = columns.due()
        plain = not context.problem.has_constraints()
        jacobian = yield from self._jacobian(context, measured)
        if self.coordinates is not coordinates:  # old steps say nothing of the curvature in these
            coordinates, self.curvature = self.coordinates, Curvature()
            columns = self.last = self.hessian = None
        if columns is not None:
            jacobian[:, ~measured] = columns.jacobian[:, ~measured]
        y, gradient = coordinates(point.u), jacobian[0].copy()
        first_residual = 1 + context.problem.n_constr
        constraints = Constraints.at(point, jacobian[1:first_residual], context.problem.n_eq_constr)

        pulls, likely, held = np.abs(gradient), None, len(constraints.values) > 0
        if self.last is not None:
            multipliers = self.last.multipliers * constraints.sizes
            likely = np.flatnonzero(multipliers > 1e-7 * multipliers.max(initial=0))
            change = gradient + multipliers @ constraints.normals - self.last.lagrangian
            self.curvature = self.curvature.with_pair(y - self.last.y, change)
            pulls = pulls + multipliers[likely] @ np.abs(constraints.normals[likely])
            held = pulls.sum() > HELD_PULL * np.abs(gradient).sum()

        typical, self.columns = pulls.mean() or 1.0, None
        if len(jacobian) > first_residual and (residuals := outputs(point, "R")) is not None:
            hessian = _gauss_newton(gradient, jacobian[first_residual:], residuals, typical)
        elif held and coordinates.logarithmic.mean() > SIZING_SHARE:
            # A sizing problem. Its terms are near power laws, whose curvature in the logarithms
            # is about their gradient, so the gradients say more than old steps do.
            diagonal = (
                SIZING_CURVATURE * np.where(coordinates.logarithmic, pulls, typical)
                + LEAST_SIZING_CURVATURE * typical
            )
            many = len(y) >= MANY_VARIABLES
            recent = self.curvature.latest(SETTLING_STEPS) if many else self.curvature
            hessian = recent.matrix(diagonal, rescale=False)
            if many and self.last is not None and not self.derivatives.exact:
                stakes = pulls * np.abs(y - self.last.y)
                self.columns = StaleColumns.after(columns, jacobian, measured, stakes)
        elif self.hessian is not None and len(self.curvature.pairs) >= SETTLING_STEPS:
            hessian = self.hessian = bfgs_update(self.hessian, *self.curvature.pairs[-1])
        else:
            hessian = self.curvature.matrix(np.full(len(y), typical), rescale=True)
            self.hessian = hessian if plain else None
        if self.hessian is not None:
            # Chosen a step ahead, so that spare workers can take the next differences early.
            self.finest = finest_step(point.f, self.hessian.diagonal().max())
        margin = MARGIN + 2 * self.derivatives.noise
        return QuadraticModel(
            coordinates, y, point.f, gradient, hessian, constraints, margin, likely
        )

    def _best_trial(self, context: Context, model: QuadraticModel) -> Search[_Trial | None]:
        """Shrink the region until a step gains. Try bolder ones if gradients are expensive."""
        for _ in range(SHRINKS):
            trial = yield from self._corrected(context, model, self.radius)
            if trial is None or trial.gain > 0:
                break
            self.radius = min(self.radius, trial.length) / SHRINK_FACTOR
            if self.radius < SMALLEST_RADIUS:
                break
        if trial is None or trial.gain <= 0:
            return None

        expensive = (
            not self.derivatives.exact and context.space.dim >= EXPENSIVE_DIM * self.batch_size
        )
        for _ in range(BOLDER_STEPS if expensive else 0):
            if trial.gain < BOLDER_RATIO * trial.promised:
                break
            model = replace(model, hessian=model.hessian / 2)
            bolder = yield from self._corrected(
                context, model, 2 * min(trial.length, LARGEST_RADIUS)
            )
            if bolder is None or bolder.gain <= trial.gain:
                break
            trial = bolder

        ratio = trial.gain / trial.promised
        growth = 2.0 if ratio > GOOD_RATIO else 1.0 if ratio > POOR_RATIO else 0.5
        self.radius = min(
            growth * max(self.radius, trial.length), RADIUS_OVER_STEP * trial.length, LARGEST_RADIUS
        )
        return trial

    def _corrected(
        self, context: Context, model: QuadraticModel, radius: float
    ) -> Search[_Trial | None]:
        """A step, solved again with the constraints' observed error for as long as that helps.

        Returns None if the model promises nothing.
        """
        solution = model.solve(radius)
        step, error, best = solution.step, np.zeros_like(model.constraints.values), None
        promised = model.gain(*model.predict(step), solution)
        if promised <= (0 if solution.excess else 1e-14 * abs(model.f)):
            return None
        exact, discrete = self.derivatives.exact, context.space.discrete.any()
        corrections = (
            DISCRETE_CORRECTIONS
            if discrete
            else 1
            if exact
            else min(1 + context.space.dim // EXPENSIVE_DIM, MOST_CORRECTIONS)
        )

        def gain_at(point: Point) -> float:
            return (
                -np.inf
                if point.failed
                else model.gain(point.f, model.constraints.of(point), solution)
            )

        for remaining in reversed(range(1 + corrections)):
            point = yield from self._move(context, step, gain_at)
            if point.failed:
                return best or _Trial(point, np.abs(step).max(), solution, -np.inf, promised)
            step, reached = self.coordinates(point.u) - model.y, model.constraints.of(point)
            gain, linear = model.gain(point.f, reached, solution), model.predict(step)[1]
            if best is None or gain > best.gain:
                best = _Trial(point, np.abs(step).max(), solution, gain, promised)
            elif not discrete:
                break
            lost_to_constraints = model.gain(point.f, linear, solution) - gain
            good = gain > (GOOD_RATIO if exact else GOOD_DIFFERENCED_RATIO) * promised
            if good or lost_to_constraints < CORRECTABLE_LOSS * promised or not remaining:
                break
            # With discrete values the errors must add up, or two designs could take turns.
            error = np.maximum(error, reached - linear) if discrete else reached - linear
            step = model.solve(radius, error).step
        return best

    def _restore(self, context: Context, model: QuadraticModel) -> Search[None]:
        """Find a feasible design near the current one, so that a run may end at any time."""
        self.last_restored, point = len(context.ledger), self.point
        for _ in range(RESTORE_STEPS):
            if point.cv == 0 or point.failed:
                return
            y, values = self.coordinates(point.u), model.constraints.of(point)
            back = replace(model, y=y, gradient=np.zeros_like(y))
            solution = back.solve(
                1.0, values + RESTORE_OVERSHOOT * values.clip(0) - model.constraints.values
            )
            if solution.excess > 0:
                return
            (point,) = yield Batch(self.coordinates.unit(y + solution.step), STEP, complete=True)
            self._keep_best(point)


def _gauss_newton(gradient: Floats, jacobian: Floats, residuals: Floats, floor: float) -> Floats:
    """The curvature of an objective that rises with the residuals' sum of squares."""
    squares = residuals @ jacobian
    ratio = np.linalg.norm(gradient) / (np.linalg.norm(squares) or 1.0)
    return ratio * jacobian.T @ jacobian + 1e-3 * floor * np.eye(len(gradient))

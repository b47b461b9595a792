"""LSSO-HHSJA with one amendment: on sizing problems, the constraints steer the trial design."""

from dataclasses import dataclass, field

import numpy as np

from ...core import Batch, Context, Point, Search
from ...core.types import Floats
from ...local.coordinates import Coordinates
from ...local.derivatives import Derivatives
from ...local.linear_model import inequalities
from .published import Published
from .resizing import Sensitivities, resized, updated_multipliers


@dataclass(eq=False)
class Amended(Published):
    """The published form, whose Step 1 resizes the best design by an optimality criterion.

    Attributes
    ----------
    multipliers : the logarithms of the constraints' multipliers.
    measured_for : the best design when the sensitivities were taken.
    measured_after : the evaluations made by then.
    resized_from : the best design, if the last trial design was a resizing of it.
    """

    derivatives: Derivatives = field(default_factory=lambda: Derivatives(("F", "G")))
    sensitivities: Sensitivities | None = None
    multipliers: Floats = field(default_factory=lambda: np.zeros(1))
    measured_for: Point | None = None
    measured_after: int = 0
    resized_from: Point | None = None

    def _improvise(self, context: Context) -> Search[Point]:
        """A resizing or, if there is none or the last one led to no gain, the paper's Step 1."""
        stalled = self.resized_from is not None and not self.best.beats(self.resized_from)
        self.resized_from = None
        trial = None if stalled else (yield from self._resize(context))
        return trial or (yield from super()._improvise(context))

    def _resize(self, context: Context) -> Search[Point | None]:
        space, best = context.space, self.best
        if best.cv > 0 or not _has_sizes_and_limits(context):
            return None
        if ((yield from self.gradient.at(context, best)) <= 0).any():
            return None
        if self._needs_sensitivities(context):
            yield from self._measure(context)
        if self.sensitivities is None:
            return None
        (sizes,) = space.magnitudes(best.u[None])
        new = resized(sizes, self.sensitivities, self.multipliers, context.rng.random())
        if new is None:
            return None
        (trial,) = yield Batch(space.nearest(new[None]), "resizing", complete=True)
        self.resized_from = best
        if not trial.failed:
            G = inequalities(trial)
            self.multipliers = updated_multipliers(self.multipliers, G, self.sensitivities)
        return trial

    def _needs_sensitivities(self, context: Context) -> bool:
        """Waiting for as many evaluations as differences cost leaves the search half the budget."""
        if self.measured_for is None:
            return True
        waited = len(context.ledger) - self.measured_after >= context.space.dim
        return waited and self.best.beats(self.measured_for)

    def _measure(self, context: Context) -> Search[None]:
        """Take the sensitivities at the best design, from `dG` if possible."""
        coordinates = Coordinates(context.space)
        at = yield from self.derivatives.begin(context, coordinates, self.best)
        if not at.failed:
            jacobian = yield from self.derivatives.jacobian(context, coordinates, at)
            (sizes,), G = context.space.magnitudes(at.u[None]), inequalities(at)
            jacobian *= sizes / coordinates.stretch(coordinates(at.u))
            self.sensitivities = Sensitivities.at(sizes, G, jacobian)
            self.multipliers = updated_multipliers(self.multipliers, G, self.sensitivities)
        self.measured_for, self.measured_after = self.best, len(context.ledger)


def _has_sizes_and_limits(context: Context) -> bool:
    """Whether all variables are positive magnitudes, and the constraints are inequalities."""
    problem, space = context.problem, context.space
    least = space.magnitudes(np.zeros((1, space.dim)))
    sizes = (least > 0).all() and not space.categorical.any()
    return bool(sizes and problem.n_ieq_constr and not problem.n_eq_constr)

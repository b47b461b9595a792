"""Derivatives: the problem's own where it has them, else differences sized to its noise."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core import Batch, Context, Point, Search
from ..core.types import Floats, Mask
from .coordinates import Coordinates

# Settings
# The difference for a smooth model: truncation error against rounding.
FINEST_STEP = 1e-7
# The largest difference: it outgrows more noise, but sees less of the tangent.
COARSEST_STEP = 0.05
# The floor in a steep valley: last digits against rounding.
STEEP_VALLEY_STEP = 1e-10
# The fall of the noise that reopens a search: lower reopens more of them.
NOISE_DROP = 30
# Second over first difference that counts as noise: lower mistakes curvature for it.
LEAST_ROUGHNESS = 1e-4
# Above it a longer probe is tried: a surer estimate, at two evaluations.
TRUSTED_ROUGHNESS = 0.2

_GOLDEN = 1.618  # unevenly spaced probes, so that rounding errors cannot line up


def outputs(point: Point, names: Sequence[str]) -> Floats | None:
    """The named outputs end to end, or None if the evaluation failed."""
    parts = [point.output(name) for name in names]
    if point.failed or any(part is None for part in parts):
        return None
    return np.concatenate([np.ravel(part) for part in parts if part is not None])


@dataclass(eq=False)
class Derivatives:
    """What a run has learnt about getting the Jacobian of some outputs.

    Attributes
    ----------
    names : the outputs, such as ("F", "G").
    exact : whether the problem gives their derivatives. None until it has been asked.
    noise : the distance over which the outputs change by as much as their noise.
    """

    names: tuple[str, ...]
    exact: bool | None = None
    noise: float = 0.0
    finest: float = FINEST_STEP

    @property
    def step(self) -> float:
        """The difference that balances noise against curvature."""
        return float(np.clip(2 * self.noise**0.5, self.finest, COARSEST_STEP))

    def evaluate(self, u: Floats, step: str) -> Search[Point]:
        """Evaluate a design, with its derivatives if they are to be had."""
        (point,) = yield Batch(u, step, gradients=bool(self.exact), complete=True)
        return point

    def begin(self, context: Context, coordinates: Coordinates, start: Point) -> Search[Point]:
        """Return the start, or a point next to it, ready for `jacobian`."""
        if self.exact is None:
            direction = self._inwards(context, coordinates, start)
            # Asked at a new point, so that the call is not wasted if there are no derivatives.
            u = coordinates.unit(coordinates(start.u) + FINEST_STEP * direction)
            if not direction.any():
                u = next_cells(context, start.u, np.flatnonzero(coordinates.movable)[:1])[0]
            known = len(context.ledger)
            (near,) = yield Batch(u, "differences", gradients=True)
            if len(context.ledger) > known and not near.failed:
                self.exact = all(near.output(f"d{name}") is not None for name in self.names)
            if self.exact:
                return near
            start = yield from self.evaluate(start.u, "local start")
            yield from self._measure_noise(coordinates, start, direction)
            return start
        start = yield from self.evaluate(start.u, "local start")
        yield from self.find_less_noise(context, coordinates, start)
        return start

    def find_less_noise(
        self, context: Context, coordinates: Coordinates, at: Point
    ) -> Search[bool]:
        """Measure any noise again, since it may have been that of a plateau or of a large value."""
        before = self.noise
        if before:
            yield from self._measure_noise(coordinates, at, self._inwards(context, coordinates, at))
        return self.noise < before / NOISE_DROP

    def jacobian(
        self, context: Context, coordinates: Coordinates, at: Point, wanted: Mask | bool = True
    ) -> Search[Floats]:
        """The derivatives by the coordinates, of shape (n_outputs, dim).

        Differences are taken only for the `wanted` variables. The other columns are zero.
        """
        y, space = coordinates(at.u), context.space
        given = [at.output(f"d{name}") for name in self.names] if self.exact else [None]
        blocks = [block.reshape(-1, len(space.lower)) for block in given if block is not None]
        if len(blocks) == len(given):
            jacobian = np.concatenate(blocks, dtype=float)
            jacobian = jacobian if space.dim == len(space.lower) else jacobian[:, space.free]
            jacobian *= coordinates.stretch(y) * coordinates.movable
            return jacobian

        centre = outputs(at, self.names)
        assert centre is not None
        columns = np.zeros((space.dim, len(centre)))
        missing = np.flatnonzero(coordinates.movable & wanted)
        for side in (1, -1):  # the other side only where the first one fails
            U = self.neighbours(context, coordinates, at.u, missing, side)
            points = yield Batch(U, "differences", complete=True)
            distances = (coordinates(points.U) - y)[np.arange(len(missing)), missing]
            found = np.zeros(len(missing), dtype=bool)
            for row, point in enumerate(points):
                if distances[row] and (values := outputs(point, self.names)) is not None:
                    columns[missing[row]], found[row] = (values - centre) / distances[row], True
            missing = missing[~found]
            if len(missing) == 0:
                break
        return columns.T

    def neighbours(
        self, context: Context, coordinates: Coordinates, u: Floats, which: np.ndarray, side: int
    ) -> Floats:
        """The designs that give the differences at `u` for some variables."""
        y, rows = coordinates(u), np.arange(len(which))
        steps = side * np.where(y + self.step > coordinates.upper, -self.step, self.step)
        U = next_cells(context, u, which, side)
        smooth = ~context.space.discrete[which]
        U[rows[smooth], which[smooth]] = coordinates.unit(y + steps)[which[smooth]]
        return U

    def _inwards(self, context: Context, coordinates: Coordinates, start: Point) -> Floats:
        """A random direction among the real variables that leads away from the nearer bounds."""
        sides = np.where(2 * coordinates(start.u) > coordinates.upper, -1, 1)
        return sides * context.rng.uniform(0.5, 1, len(sides)) * ~context.space.discrete

    def _measure_noise(
        self, coordinates: Coordinates, start: Point, direction: Floats
    ) -> Search[None]:
        """Compare the outputs' second difference along a short line with their first."""
        centre, y = outputs(start, self.names), coordinates(start.u)
        for length in (FINEST_STEP, 1e-5, 1e-3) if direction.any() else ():
            U = coordinates.unit(y + np.outer([length, (1 + _GOLDEN) * length], direction))
            near, far = (
                outputs(p, self.names) for p in (yield Batch(U, "differences", complete=True))
            )
            if centre is None or near is None or far is None:
                return
            rise = np.abs(far - centre)
            second_difference = np.abs(far - near - _GOLDEN * (near - centre))
            if rise.any():
                # Most outputs may be rounded to no change at all; the others show the rounding.
                roughness = float(np.median(second_difference[rise > 0] / rise[rise > 0]))
                self.noise = (
                    length * roughness if roughness > LEAST_ROUGHNESS or length > FINEST_STEP else 0
                )
                if roughness < TRUSTED_ROUGHNESS:
                    return
            else:
                self.noise = length


def finest_step(f: float, curvature: float) -> float:
    """A difference so fine that a steep valley's truncation error is no more than rounding."""
    return float(np.clip(2 * (1e-15 * abs(f) / curvature) ** 0.5, STEEP_VALLEY_STEP, FINEST_STEP))


def next_cells(context: Context, u: Floats, which: np.ndarray, side: int = 1) -> Floats:
    """For each of some variables, the design with that variable at its next value."""
    cell = 1 / np.maximum(context.space.levels[which], 1)
    U = np.tile(u, (len(which), 1))
    U[np.arange(len(which)), which] += side * np.where(u[which] + cell > 1, -cell, cell)
    return U

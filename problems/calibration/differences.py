"""A Jacobian by differences whose steps suit the model's noise, with an estimate of its error."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.linalg import norm
from numpy.polynomial.polynomial import polyvander
from tqdm import tqdm

from .._shared.types import Floats, Mask
from .._shared.variables import Variables

FIRST_STEP = 1e-3  # of a parameter's size
GOOD_ENOUGH = 1e-5  # a column's relative error
LEAST_ERROR = 1e-6  # what truncation may cost even where no curvature is seen
STEP_TRIES = 4
TOLERANCE = 0.01  # the relative error at which a given derivative counts as wrong
PROBE = np.array([0, 0.11, 0.27, 0.48, 0.61, 0.83, 1])  # uneven, so that rounding has no pattern


class Stencil(NamedTuple):
    """The parabola through three values along one parameter."""

    step: float  # signed towards a side where the model works
    derivative: Floats
    bend: float  # the size of the second difference
    noise_gain: float  # the error in derivative * step for each unit of noise

    def errors(self, noise: float) -> tuple[float, float]:
        """The derivative's relative errors from noise and from truncation."""
        change = float(norm(self.derivative) * abs(self.step))
        if change == 0:
            return np.inf, 0.0
        return self.noise_gain * noise / change, (max(self.bend - 5 * noise, 0) / change) ** 2 / 3


class Differences:
    """Differences of `function` around `x`, where it gives `centre`, all within the bounds.

    Attributes
    ----------
    resolution : the absolute error of each column that `jacobian` has found.
    """

    def __init__(
        self, function: Callable[[Floats], Floats], x: Floats, centre: Floats, box: Variables
    ) -> None:
        self.function, self.x, self.centre, self.box = function, x, centre, box
        self.resolution = np.full(len(x), np.inf)
        width = box.upper - box.lower
        self._size = np.minimum(np.maximum(np.abs(x), ~box.one_signed * 1e-3 * width), width)
        self._longest = np.minimum(width / 4, np.where(box.one_signed, np.abs(x) / 2, np.inf))

    def jacobian(self, columns: list[int]) -> tuple[Floats, Floats]:
        """The columns, NaN where the model fails on both sides, and each one's relative error."""
        progress = tqdm(columns, desc="Differences", unit="parameter", delay=3, leave=False)
        first = {i: self._first_stencil(i) for i in progress}
        usable = {i: stencil for i, stencil in first.items() if stencil is not None}
        noise = self._noise(usable) if usable else 0.0
        derivatives = np.full((len(self.centre), len(self.x)), np.nan)
        errors = np.zeros(len(self.x))
        for i in tqdm(usable, desc="Refining steps", unit="parameter", delay=3, leave=False):
            best = self._refine(i, usable[i], noise)
            derivatives[:, i], errors[i] = best.derivative, sum(best.errors(noise))
            truncation = best.errors(noise)[1] * norm(best.derivative)
            self.resolution[i] = best.noise_gain * noise / abs(best.step) + truncation
        return derivatives[:, columns], np.clip(errors[columns], LEAST_ERROR, 1)

    def confirm(self, derivatives: Floats, columns: Mask) -> bool:
        """Whether one difference, along a line that moves all these parameters, agrees with them.

        Each moves so as to have about the same effect, so that no column hides behind another.
        None of them may be zero.
        """
        claimed = np.where(columns, derivatives, 0)
        lengths = np.where(columns, norm(claimed, axis=0), np.inf)
        least = np.min(FIRST_STEP * self._size[columns] * lengths[columns])
        inwards = np.where(self.box.upper - self.x > self.x - self.box.lower, 1, -1)
        uneven = 0.5 + np.arange(1, len(self.x) + 1) * 0.618 % 1  # so that no two errors cancel
        line = least / lengths * inwards * uneven
        for stretch in (1, 10):  # the longer line sees through a model's rounding
            if (near := self._change(stretch * line)) is None:
                return False
            if (far := self._change(2 * stretch * line)) is None:
                return False
            if norm((4 * near - far) / (2 * stretch) - claimed @ line) <= TOLERANCE * least:
                return True
        return False

    def _first_stencil(self, i: int) -> Stencil | None:
        step = FIRST_STEP * self._size[i]
        return self._stencil(i, step) or self._stencil(i, step / 100)

    def _refine(self, i: int, stencil: Stencil, noise: float) -> Stencil:
        """Move the step towards where noise and truncation balance, and keep the best."""
        tried = [stencil]
        for _ in range(STEP_TRIES):
            noisy, truncated = tried[-1].errors(noise)
            step = abs(tried[-1].step)
            factor = np.cbrt(noisy / (2 * truncated)) if truncated else np.inf
            better = min(step * np.clip(factor, 0.02, 8 if noisy < 1 else 100), self._longest[i])
            if noisy + truncated < GOOD_ENOUGH or 0.6 < better / step < 1.6:
                break
            if (latest := self._stencil(i, better)) is None:
                break
            tried.append(latest)
        return min(tried, key=lambda one: sum(one.errors(noise)))

    def _stencil(self, i: int, step: float) -> Stencil | None:
        """Central if the model works on both sides, and else one-sided, of the same order."""
        axis = np.eye(1, len(self.x), i)[0]
        ahead, behind = self._change(step * axis), self._change(-step * axis)
        if ahead is not None and behind is not None:
            return Stencil(step, (ahead - behind) / (2 * step), float(norm(ahead + behind)), 0.7)
        near, step = (behind, -step) if ahead is None else (ahead, step)
        if near is None or (far := self._change(2 * step * axis)) is None:
            return None
        return Stencil(step, (4 * near - far) / (2 * step), float(norm(far - 2 * near)), 2.5)

    def _noise(self, stencils: dict[int, Stencil]) -> float:
        """The size of the noise in the function's value: its scatter about a cubic on a line."""
        line = np.zeros(len(self.x))
        line[list(stencils)] = [stencil.step for stencil in stencils.values()]
        line *= np.linspace(1, 0.5, len(line))  # unequal, so that no two effects cancel
        changes = self._along(line)
        if changes is not None and np.count_nonzero(changes[1]) < len(self.centre) / 2:
            longer = self._along(10 * line)  # the steps may be lost in the model's rounding
            changes = changes if longer is None else longer
        if changes is None:
            return min(stencil.bend for stencil in stencils.values()) / np.sqrt(6)
        cubic = polyvander(PROBE, 3)
        scatter = changes - cubic @ np.linalg.lstsq(cubic, changes)[0]
        return float(norm(scatter)) / np.sqrt(len(PROBE) - 4)

    def _along(self, line: Floats) -> Floats | None:
        changes = [np.zeros_like(self.centre)]
        for fraction in PROBE[:0:-1]:
            if (change := self._change(fraction * line)) is None:
                return None
            changes.insert(1, change)
        return np.array(changes)

    def _change(self, offset: Floats) -> Floats | None:
        """The function's change from the centre: None outside the bounds or where it fails."""
        point = self.x + offset
        if np.any((point < self.box.lower) | (point > self.box.upper)):
            return None
        values = self.function(point)
        return values - self.centre if np.isfinite(values).all() else None

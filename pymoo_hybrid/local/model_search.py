"""The search for the smallest budgets: CMA-ES on a model, with a few real evaluations a generation.

The normal distribution gives the model its metric and its neighbourhood. The more that new results
upset the model's ranking, the more samples are really evaluated.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..core import Batch, Context, Point, Points, Search
from ..core.types import Floats, History, Indices
from ..models.surfaces import Surface
from .cma_es import CMAES
from .model_minimum import model_minimum

# Settings
# Designs in the model: accuracy against time.
MOST_NODES = 320
# The latest designs, from which those are chosen: the same trade.
RECENT = 800
# Standard deviations within which the model's minimum is sought: speed against error.
REACH = 1.4
# The least chance of evaluating it: recovery against waste.
LEAST_TRUST = 0.15
# Above it the mean jumps to the best design: speed against robustness.
HIGH_TRUST = 0.4
# Equal results that end a search: depth against restarts.
FLAT_STEPS = 4
# How fast trust follows success: response against steadiness.
TRUST_RATE = 0.25
# The same for the disorder of the ranking.
DISORDER_RATE = 0.3

_MINIMUM = "model minimum"


@dataclass(eq=False)
class ModelSearch(CMAES):
    """
    Attributes
    ----------
    surrogate : a scikit-learn regressor, or None for a `KernelModel`.
    batch_size : evaluations come in multiples of it.
    disorder : how much new results have lately changed the model's ranking, from 0 to 1.
    trust : the chance that the model's own minimum is evaluated. It follows its successes.
    spreads : how far the latest results lay from the best one.
    """

    surrogate: Any = None
    batch_size: int = 1
    surface: Surface | None = None
    disorder: float = 0.2
    trust: float = 0.5
    spreads: History[float] = field(default_factory=History)

    def iterate(self, context: Context, rival: Point | None) -> Search[None]:
        dim, surface = len(self.mean), self.surface or self._fit(context)
        axes = self.sigma * self.axes * self.scales
        X = (self.mean + context.rng.standard_normal((self.size, dim)) @ axes.T).clip(0, 1)
        predicted = order = np.arange(self.size)
        steps, count = ["model sample"] * self.size, self.size
        if surface is not None:
            order = surface.ranking(X, optimistic=True)
            if context.rng.random() < self.trust or self.batch_size > 1:
                order = np.roll(order, 1)
                X[order[0]] = model_minimum(surface, self.mean, axes, REACH * dim**0.5)
                steps[order[0]] = _MINIMUM
            predicted = surface.ranking(X)
            count = 1 + round(0.5 * self.size * np.clip(1.5 * (self.disorder - 0.1), 0, 1))
        U = self.coordinates.unit(X * self.coordinates.upper)
        chosen = order[context.novel(U[order])][: -(-count // self.batch_size) * self.batch_size]
        if len(chosen):
            names = [steps[row] for row in chosen]
            self._take_note((yield Batch(U[chosen], names)), names[0] == _MINIMUM)
        self.surface = self._fit(context) if len(chosen) else None
        if self.surface is not None:
            self._follow(X, predicted, self.surface.ranking(X))
            if self.trust > HIGH_TRUST:
                # As in a trust region: a mean of samples would lag behind in a curved valley.
                self.mean = self._place(self.best.u)
        self.ended = self.done = self.surface is None or self._is_spent(rival)

    def _take_note(self, points: Points, led_by_minimum: bool) -> None:
        if led_by_minimum:
            self.trust += TRUST_RATE * (max(points[0].beats(self.best), LEAST_TRUST) - self.trust)
        leader = points.ranked()[0]
        feasible = self.best.cv == 0 and not points.cv.any()
        spread = float(np.abs(points.f - self.best.f).max()) if feasible else np.inf
        self.spreads = self.spreads.then(spread, keep=FLAT_STEPS)
        if leader.beats(self.best):
            self.best = leader
        self.leaders = self.leaders.then((self.best.cv, self.best.f), keep=self._patience + 1)

    def _follow(self, X: Floats, predicted: Indices, ranking: Indices) -> None:
        """Adapt the distribution to the refitted model's ranking of the samples."""
        dim = len(self.mean)
        moved = np.abs(predicted.argsort() - ranking.argsort())[ranking[: self.size // 2]]
        self.disorder += DISORDER_RATE * (2 * moved.mean() / self.size - self.disorder)
        normal = (X[ranking] - self.mean) @ (self.axes / self.scales) / self.sigma + 1e-12
        # The model's minimum is no sample, so its length is cut to that of a long one.
        longest = dim**0.5 + 2 * dim / (dim + 2)
        normal *= np.minimum(1, longest / np.linalg.norm(normal, axis=1, keepdims=True))
        self._adapt(normal, (normal * self.scales) @ self.axes.T)

    @property
    def _patience(self) -> int:
        return 15 + 3 * len(self.mean)

    def _is_spent(self, rival: Point | None) -> bool:
        """Whether it has collapsed, or gains too slowly to matter or to catch the rival."""
        if self.sigma * self.scales.max() < 1e-11 or self.scales.max() > 1e7 * self.scales.min():
            return True
        (old_cv, old_f), (cv, f) = self.leaders[0], self.leaders[-1]
        behind = f - rival.f if rival is not None and rival.cv == cv < np.inf else 0.0
        negligible = max(behind / 100, 1e-11 * abs(f))
        if len(self.spreads) == FLAT_STEPS and max(self.spreads) < negligible:
            return True
        if len(self.leaders) <= self._patience or cv < old_cv:
            return False
        return not old_f - f > negligible

    def _place(self, U: Floats) -> Floats:
        return self.coordinates(U) / self.coordinates.upper

    def _fit(self, context: Context) -> Surface | None:
        """Model the evaluations nearest to the mean: half as many again as a quadratic needs."""
        ledger, dim = context.ledger, len(self.mean)
        whitening = (self.axes / self.scales) @ self.axes.T
        rows = np.arange(max(len(ledger) - RECENT, 0), len(ledger))
        # Differences lie so close together that they would fill the model with one place.
        rows = rows[ledger.entries.step[rows] != "differences"]
        offsets = (self._place(ledger.entries.U[rows]) - self.mean) @ whitening
        count = min(20 + int(0.7 * (dim + 1) * (dim + 2)), MOST_NODES)
        near = ledger.points(rows[np.einsum("ij,ij->i", offsets, offsets).argsort()[:count]])
        return Surface.fit(
            context, near, self.surrogate, place=self._place, whitening=whitening, last=self.surface
        )

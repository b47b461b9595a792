"""H1, H2 and H3 as the report gives them (its Figures 9 and 10, and its seven steps)."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ...core import Batch, Context, Form, Points, Search
from ...core.context import sobol, uniform
from ...core.types import Floats
from ...local.coordinates import Coordinates
from ...local.derivatives import Derivatives
from ...local.linear_model import constraint_names
from ...local.sqp import SQP
from ...models.surfaces import run_on_model
from ...operators.swarm import Swarm, breeding
from .surface import Surface
from .surface_minimum import lowest_point

_SETTLED_SHARE = 0.7
_SURFACE_POINTS = 100
_SURFACE_GENERATIONS = 10
_SOBOL_STOCK = 256
_REBIRTH_SPREAD = 0.1


def swarm_then_breed(swarm: Swarm, rng: np.random.Generator) -> Search[bool]:
    """One generation of H1 up to BFGS. Returns whether it is BFGS's turn."""
    before = swarm.bests
    yield from swarm.fly(swarm.attraction(before.ranked().U[0], rng))
    leader = swarm.bests.ranked()[0]
    if leader.beats(before.ranked()[0]) or swarm.bests.beats(before).mean() > 1 - _SETTLED_SHARE:
        return False
    children = yield from swarm.try_out(breeding(swarm.bests.U, rng), "breeding")
    return not children.ranked()[0].beats(leader)


def surface_minimum(context: Context, points: Points, surrogate: Any) -> Floats | None:
    """One pass of H1 on a surface through the points, within the box that they span."""
    low, high, rng = points.U.min(axis=0), points.U.max(axis=0), context.rng
    surface = Surface.fit(context, points, surrogate)
    if surface is None:
        return None
    swarm = Swarm.at_rest(surface.predict(uniform(40, len(low), rng)))
    for _ in range(_SURFACE_GENERATIONS):
        if run_on_model(swarm_then_breed(swarm, rng), surface.predict):
            break
    start = swarm.bests.ranked().U[0]
    return low + (high - low) * lowest_point(surface, start, np.eye(len(low)) / 10, 100.0)


def box_around(centre: Floats, U: Floats) -> tuple[Floats, Floats]:
    """The bounds of step 6: as wide as the designs span, and cut off at the unit box.

    A point from the whole box would be the farthest, and so the next to be dropped. The designs'
    own box can only shrink, so it could not follow a valley.
    """
    reach = np.ptp(U, axis=0) / 2
    return (centre - reach).clip(0, 1), (centre + reach).clip(0, 1)


@dataclass(eq=False)
class PublishedH1(Form):
    swarm: Swarm
    derivatives: Derivatives
    bfgs: SQP | None = None

    @classmethod
    def start(cls, context: Context, pop_size: int, **fields: Any) -> Search[Self]:
        swarm = Swarm.of_best((yield from context.first_population(pop_size, uniform)), pop_size)
        derivatives = Derivatives(("F", *constraint_names(context.problem)))
        return cls(swarm.bests, swarm, derivatives, **fields)

    def cycle(self, context: Context) -> Search[None]:
        if self.bfgs is not None:
            yield from self.bfgs.iterate(context, None)
            if self.bfgs.done:
                found, self.bfgs = Points.of([self.bfgs.best]), None
                if not self._lead_with(found):
                    yield from self._after_idle_bfgs(context)
        elif (yield from swarm_then_breed(self.swarm, context.rng)):
            leader = self.swarm.bests.ranked()[0]
            coordinates = Coordinates(context.space, logarithms=False)
            if coordinates.movable.any() and not leader.failed:
                self.bfgs = SQP(coordinates, self.derivatives, None, 1, leader, leader)
        self.population = self.swarm.bests

    def _after_idle_bfgs(self, context: Context) -> Search[None]:
        """H1 goes back to its swarm."""
        yield from ()

    def _lead_with(self, found: Points) -> bool:
        """Let one design take the leader's place, if it is better."""
        bests = self.swarm.bests
        first = np.arange(len(bests)) == np.lexsort((bests.f, bests.cv))[0]
        offers = found.take(np.zeros(len(bests), dtype=np.intp))
        better = first & offers.beats(bests)
        self.swarm.bests = bests.replace(better, offers)
        return bool(better.any())


@dataclass(eq=False)
class PublishedH2(PublishedH1):
    surrogate: Any = None

    def _after_idle_bfgs(self, context: Context) -> Search[None]:
        """Try the surface's minimum. If it gains nothing, draw a new swarm around the best."""
        bests, known = self.swarm.bests, context.ledger
        spread = np.unique(np.linspace(0, len(known) - 1, _SURFACE_POINTS).astype(np.intp))
        u = surface_minimum(context, bests + known.points(spread), self.surrogate)
        if u is not None and self._lead_with((yield Batch(u, "surface minimum"))):
            return
        best = bests.best(1)
        offsets = context.rng.uniform(-1, 1, (len(bests) - 1, context.space.dim))
        reborn = yield Batch(best.U + _REBIRTH_SPREAD * offsets, "new population")
        self.swarm = Swarm.at_rest(best + reborn)


@dataclass(eq=False)
class PublishedH3(Form):
    """`stock` holds the next points of the Sobol sequence."""

    surrogate: Any
    stock: Floats

    @classmethod
    def start(cls, context: Context, pop_size: int, surrogate: Any) -> Search[Self]:
        first = yield from context.first_population(pop_size, uniform)
        return cls(first, surrogate, first.U[:0])

    def cycle(self, context: Context) -> Search[None]:
        population = self.population
        best = population.ranked()[0]
        far = np.linalg.norm(population.U - best.u, axis=1).argmax()
        u = surface_minimum(context, population, self.surrogate)
        new = None if u is None else (yield Batch(u, "surface minimum"))
        if new is None or not new[0].beats(best):
            if len(self.stock) == 0:
                self.stock = context.sample(_SOBOL_STOCK, sobol)
            u, self.stock = self.stock[0], self.stock[1:]
            low, high = box_around(best.u, population.U)
            new = yield Batch(low + (high - low) * u, "sobol")
        self.population = population.take(np.arange(len(population)) != far) + new

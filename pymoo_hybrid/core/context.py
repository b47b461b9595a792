"""What a search may know and use, apart from its own state."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair

from .ledger import Ledger
from .points import Batch, Points, Search
from .repair import refuse_permutations
from .space import SearchSpace
from .types import Floats, Mask
from .warm_start import WarmStart, natural_start

Sampler = Callable[[int, int, np.random.Generator], Floats]
"""Makes an array of shape (count, dim) in the unit box."""


def latin_hypercube(count: int, dim: int, rng: np.random.Generator) -> Floats:
    """One point in each of `count` slices of every variable."""
    # SciPy's sampler would double the time that importing the package takes.
    return (rng.random((count, dim)).argsort(axis=0) + rng.random((count, dim))) / count


def uniform(count: int, dim: int, rng: np.random.Generator) -> Floats:
    return rng.random((count, dim))


def sobol(count: int, dim: int, rng: np.random.Generator) -> Floats:
    """The first points of a scrambled Sobol sequence."""
    from scipy.stats import qmc

    # Given a generator, SciPy would spawn from it, which a replay cannot undo.
    engine = qmc.Sobol(dim, rng=int(rng.integers(2**63)))
    return engine.random_base2(math.ceil(math.log2(count)))[:count]


@dataclass(eq=False)
class Context:
    """The surroundings of a run.

    Attributes
    ----------
    problem : for its sizes and for pymoo's operators. A search never evaluates it.
    rng : the only source of randomness that a search may use.
    notes : rows for the result's `trace`.
    horizon : the length of the ledger at which the run is planned to end, perhaps infinite.
    progress : how much of the run has passed, from 0 to 1. Both are set between cycles, and only
        for methods that declare `plans_ahead`.
    pending : in an asynchronous run, the designs that are being evaluated, by their keys.
    n_workers : how many those may be. 1 in a run that goes in rounds.
    """

    problem: Problem
    space: SearchSpace
    ledger: Ledger
    rng: np.random.Generator
    warm_start: WarmStart
    sampling: Any = None
    generation: int = 1
    notes: list[dict[str, Any]] = field(default_factory=list)
    horizon: float = math.inf
    progress: float = 0.0
    repair: Repair | None = None
    pending: dict[bytes, Floats] = field(default_factory=dict)
    n_workers: int = 1

    @property
    def under_way(self) -> Floats:
        """The pending designs, as rows."""
        return np.reshape(list(self.pending.values()), (len(self.pending), self.space.dim))

    def note(self, step: str, **facts: Any) -> None:
        """Add facts about a step in this generation to the result's `trace`."""
        self.notes.append({"generation": self.generation, "step": step, **facts})

    def first_population(
        self, size: int, sampler: Sampler = latin_hypercube, *, natural: bool = False
    ) -> Search[Points]:
        """Evaluate the user's designs, all of them, and as many new ones as make up `size`.

        With `natural`, the problem's own first design `x0` is among them, if it has one.
        """
        U: Floats = np.empty((0, self.space.dim))
        if self.generation == 1:
            U = self.warm_start.U
            if callable(self.sampling):
                drawn = self.sampling(self.problem, size, random_state=self.rng)
                values = self.space.read(drawn.get("X"))
                refuse_permutations([], values, self.repair, self.problem, self.space)
                U = self.space.unit(values)
            if natural:
                U = np.vstack([U, natural_start(self.problem, self.space)])
        if len(U) < size:
            U = np.vstack([U, self.sample(size - len(U), sampler)])
        return (yield Batch(U, "start", partial=True))

    def sample(self, count: int, sampler: Sampler = latin_hypercube) -> Floats:
        """Designs spread over the box. In a small finite space, unknown ones come first."""
        space = self.space
        if space.size > 8 * (len(self.ledger) + count):
            return space.snap(sampler(count, space.dim, self.rng))
        cells = np.indices(space.levels.astype(int).tolist()).reshape(space.dim, int(space.size))
        every = self.rng.permutation((cells.T + 0.5) / space.levels)
        return every[np.argsort(~self.novel(every), kind="stable")[np.arange(count) % len(every)]]

    def novel(self, U: Floats) -> Mask:
        """Which designs are not evaluated, not pending, and no repeat of an earlier row."""
        known, first = self.ledger.index, dict.fromkeys(self.pending, -1)
        keys = enumerate(self.space.keys(self.space.snap(U)))
        return np.array([key not in known and first.setdefault(key, i) == i for i, key in keys])

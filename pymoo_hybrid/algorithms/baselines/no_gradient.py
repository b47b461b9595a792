"""The simpler variants without gradients (NGR) from section 5 of Ficarella et al."""

from dataclasses import dataclass
from typing import ClassVar, Unpack

import numpy as np

from ...core import Batch, Context, Form, HybridAlgorithm, Options, Point, Points, Search
from ...core.checks import check_count
from ...core.types import Floats
from ...operators.big_bang import centre_of_mass, explode, positive_costs
from ..hybrid_fast.annealing import RandomAnnealing
from ..hybrid_fast.local_annealing import AnnealedMemory
from ..lamberti.approximate_gradient import steepest
from ..lamberti.line_search import mirror_and_search
from ..lamberti.memory import Memory


def descend(origin: Point, memory: Points, rng: np.random.Generator) -> Floats:
    """Eqs. 33 and 34: go on from `origin`, away from the steepest design and from the worst."""
    directions = origin.u - np.array([steepest(memory, origin).u, memory[-1].u])
    return origin.u + rng.random(2) @ directions


@dataclass(eq=False)
class _Harmony(AnnealedMemory):
    def _search(self, context: Context) -> Search[bool]:
        """Replace the worst design as many times as the memory holds designs."""
        for _ in range(len(self.population)):
            best, worst = self.best, self.population[-1]
            (trial,) = yield Batch(descend(best, self.population, context.rng), "harmony")
            tried = yield from mirror_and_search(context, best, trial, rival=worst)
            self._store(tried[0])
        return self.best.beats(self.opening)


@dataclass(eq=False)
class _BigBang(AnnealedMemory):
    n_explosions: int = 1

    @property
    def centre(self) -> Floats:
        return centre_of_mass(self.population.U, positive_costs(self.population))

    def _search(self, context: Context) -> Search[bool]:
        (centre,) = yield Batch(self.centre, "big crunch")
        (trial,) = yield Batch(descend(centre, self.population, context.rng), "descent")
        if centre.beats(self.best):
            self._store(centre)
        tried = yield from mirror_and_search(context, self.best, trial, rival=self.best)
        return self._judge(context, tried[0])

    def _close(self, context: Context) -> Search[None]:
        if not self.best.beats(self.opening):
            self.n_explosions += 1
            U = explode(self.centre, 1 / self.n_explosions, len(self.population), context.rng)
            self._merge((yield Batch(U, "big bang")))
        self._stop_if_converged()


class _NoGradient(HybridAlgorithm[Form]):
    _form: ClassVar[type[Memory]]

    def __init__(self, *, pop_size: int = 20, **options: Unpack[Options]) -> None:
        super().__init__(**options)
        self.pop_size = pop_size

    def _check_options(self) -> None:
        check_count("pop_size", self.pop_size, 4)

    def _start(self, context: Context) -> Search[Form]:
        return self._form.start(context, self.pop_size)

    def _cycle(self, context: Context, state: Form) -> Search[None]:
        return state.cycle(context)


class SANGR(_NoGradient):
    """Annealing by random steps (Eq. 32), with mirroring, line search and 1-D annealing.

    Parameters
    ----------
    pop_size : the number of random designs from whose best the annealing starts.
    """

    _form = RandomAnnealing


class HSNGR(_NoGradient):
    """Harmony search along two descent directions (Eq. 33), with mirroring and line search.

    Parameters
    ----------
    pop_size : the number of designs in the memory.
    """

    _form = _Harmony


class BBBCNGR(_NoGradient):
    """Steps from the centre of mass (Eq. 34), and an explosion when nothing else gains.

    Parameters
    ----------
    pop_size : the number of designs.
    """

    _form = _BigBang

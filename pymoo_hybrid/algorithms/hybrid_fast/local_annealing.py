"""Annealing one variable at a time. Equations are numbered as in Ficarella et al."""

from abc import abstractmethod
from dataclasses import dataclass, field

import numpy as np

from ...core import Context, Point, Search
from ...core.types import Floats
from ..lamberti.approximate_gradient import landmarks, sensitivities
from ..lamberti.memory import Memory
from .metropolis import Metropolis
from .sweeps import Sweep

_IDLE_SWEEPS = 2


@dataclass(eq=False)
class AnnealedMemory(Memory):
    """A search in all variables at once, which falls back on 1-D annealing when it fails.

    One of the paper's cycles may take several generations, one for each sweep of the variables.

    Attributes
    ----------
    sweep : the moves of the 1-D annealing.
    opening : the best record when the paper's cycle began.
    sweeps_left : the sweeps without a gain that will end the 1-D annealing, or 0 outside it.
    """

    metropolis: Metropolis = field(default_factory=Metropolis)
    sweep: Sweep = field(default_factory=Sweep)
    opening: Point = field(init=False)
    sweeps_left: int = 0

    def cycle(self, context: Context) -> Search[None]:
        if not self.sweeps_left:
            self.opening = self.best
            if not (yield from self._search(context)):
                self.sweeps_left = _IDLE_SWEEPS
        if self.sweeps_left:
            before = self.best
            yield from self._sweep(context)
            self.sweeps_left = _IDLE_SWEEPS if self.best.beats(before) else self.sweeps_left - 1
        if not self.sweeps_left:
            self.metropolis.cool(self.opening, self.best)
            yield from self._close(context)

    @abstractmethod
    def _search(self, context: Context) -> Search[bool]:
        """Make the method's own moves, and say whether they succeeded."""

    def _close(self, context: Context) -> Search[None]:
        """End one of the paper's cycles."""
        self._stop_if_converged()
        yield from ()

    def _sensitivities(self) -> Floats:
        """The partial derivatives that order and direct a sweep."""
        return sensitivities(landmarks(self.population), self.best)

    def _follow_gain(self, context: Context) -> Search[None]:
        """React to a new best record in a sweep."""
        yield from ()

    def _sweep(self, context: Context) -> Search[None]:
        """Move each variable, the most sensitive first."""
        rng, gradient, first = context.rng, self._sensitivities(), self.best
        for variable in np.argsort(-np.abs(gradient), kind="stable"):
            best, derivative = self.best, gradient[variable] or rng.normal()
            tried = yield from self.sweep.move(best, int(variable), derivative, rng)
            self._judge(context, tried.ranked()[0])
            if self.sweep.follows_gains and self.best.beats(best):
                yield from self._follow_gain(context)
        if further := (yield from self.sweep.finish(first, self.best, rng)):
            self._judge(context, further.ranked()[0])

    def _judge(self, context: Context, trial: Point) -> bool:
        """Admit a design if Metropolis' rule accepts it, and say so."""
        return self.metropolis.accepts(trial, self.best, context.rng) and self._admit(trial)

    def _admit(self, trial: Point) -> bool:
        """Put an accepted design in the worst one's place, and say whether it was new."""
        return self._replace(trial) is not None

"""Finding out whether a model answers differently each time."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any, Self, TypeAlias

import numpy as np

from ..core import Context, Point
from ..core.types import Floats
from ..models.surfaces import with_all_outputs

# Settings
# The moves that are tried, as shares of the box. The least that changes the design is taken.
HAIRS = np.logspace(-13, -9, 5)
# The change of an output, over its spread, that counts as scatter: lower mistakes steep slopes.
LEAST_SCATTER = 1e-6
# The changes in a row that prove noise. A single one may have crossed a step of the function.
PROOF = 2

Noise: TypeAlias = bool | float | None
"""None to find out, a bool to say so, or the standard deviation of the objective."""


def check_noise(noise: Any) -> None:
    """Raise unless the option is a `Noise`."""
    number = isinstance(noise, Real | np.bool_) and 0 <= float(noise) < math.inf
    if noise is not None and not number:
        raise ValueError(f"noise must be None, True, False or a standard deviation, not {noise!r}.")


def deviation(noise: Noise) -> float:
    """The standard deviation that the option gives, or 0 if it gives none."""
    return 0.0 if noise is None or isinstance(noise, bool | np.bool_) else float(noise)


@dataclass(eq=False)
class NoiseTest:
    """Moves a design by a hair. Noise changes its result, and even a rugged function does not.

    Attributes
    ----------
    noisy : the verdict, which is False until noise is proved.
    open : whether another design is wanted.
    origin : the design that was moved last.
    """

    noisy: bool
    open: bool
    origin: Point | None = None
    n_changes: int = 0

    @classmethod
    def given(cls, noise: Noise) -> Self:
        return cls(noisy=bool(noise), open=noise is None)

    def propose(self, context: Context) -> Floats:
        """One design to evaluate as the step "noise test", or none."""
        space = context.space
        if not self.open or (origin := self.origin or context.ledger.best()).failed:
            return np.empty((0, space.dim))
        self.origin, self.open = origin, False
        twins = origin.u + np.outer(HAIRS, np.where(origin.u > 0.75, -1, 1) * ~space.discrete)
        return twins[context.novel(twins)][:1]

    def receive(self, context: Context, twin: Point) -> None:
        if self.origin is None or twin.failed:
            self.open = self.origin is not None
            return
        recent = with_all_outputs(context.ledger.latest(50), context.problem)
        outputs, pair = (np.array([*map(_outputs, some)]) for some in (recent, (twin, self.origin)))
        spreads = np.median(np.abs(outputs - pair[0]), axis=0) + 1e-6 * np.abs(pair[0])
        if (np.abs(pair[0] - pair[1]) > LEAST_SCATTER * spreads).any():
            self.origin, self.n_changes = twin, self.n_changes + 1
            self.noisy = self.n_changes == PROOF
            self.open = not self.noisy


def _outputs(point: Point) -> Floats:
    limits = (point.output(name) for name in "GH")
    return np.concatenate([point.F, *(values for values in limits if values is not None)])

"""The interface of all searches that the scheduler runs, and the findings that they share."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from ..core import Context, Point, Points, Search
from ..local.derivatives import Derivatives
from ..local.logarithms import Logarithms

# Settings
# Designs within this share of the box are one optimum: lower mistakes last digits for progress.
SAME_PLACE = 1e-3


def same_place(one: Point, other: Point) -> bool:
    return bool(np.abs(one.u - other.u).max(initial=0) < SAME_PLACE)


@dataclass(eq=False)
class Findings:
    """What a run knows apart from its ledger.

    Attributes
    ----------
    batch_size : the number of workers.
    record : the best result of any finished turn.
    derivatives : None until the first descent.
    """

    batch_size: int
    record: Point | None = None
    derivatives: Derivatives | None = None
    logarithms: Logarithms = field(default_factory=Logarithms)

    @property
    def has_residuals(self) -> bool:
        return self.derivatives is not None and "R" in self.derivatives.names

    @property
    def has_derivatives(self) -> bool:
        return self.derivatives is not None and bool(self.derivatives.exact)

    def is_progress(self, found: Point) -> bool:
        """Whether a result beats the record in another place, and not just by its last digits."""
        record = self.record
        return record is None or (found.beats(record) and not same_place(found, record))

    def whole_rounds(self, count: int) -> int:
        """The least number of designs from `count` on that keeps all workers busy."""
        return count + -count % self.batch_size


@dataclass(eq=False, kw_only=True)
class Searcher(ABC):
    """A search that takes turns with others. A turn is one step or several.

    Attributes
    ----------
    charged : the evaluations that it has had, each divided by its share at the time.
    """

    needs_refining: ClassVar[bool] = False
    """Whether a descent should follow its progress at once, since it is slow to converge."""
    charged: float = 0.0

    @abstractmethod
    def share(self, context: Context, findings: Findings) -> float:
        """The evaluations that it should get for each one of the descents. 0 if it is unsuited."""

    @abstractmethod
    def step(self, context: Context, findings: Findings) -> Search[bool]:
        """Make one iteration, and return whether the turn is over."""

    def hear(self, found: Point, is_progress: bool) -> None:  # noqa: B027
        """Take note of the best result of another search's turn."""

    @property
    def population(self) -> Points | None:
        """The designs that it works on, if it has several to show."""
        return None

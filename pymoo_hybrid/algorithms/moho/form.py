"""What the published and the default form of MOHO have in common."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation

from ...core import Context, Form, Points
from ...core.fronts import Scale, front_has_stalled
from ...strategies.noise import Noise
from .parents import FrontSearch, Parents

# Settings
# The least evaluations for each variable without a gain that end a run, on models and without.
FRUGAL_PATIENCE, PATIENCE = 10, 50


@dataclass(frozen=True)
class Settings:
    """The options, checked. Searches and operators are the run's own copies, as they may learn.

    `surrogate` is None for a run without models, True for our own, or a regressor.
    """

    pop_size: int | None
    front_size: int
    generation_limit: int
    searches: dict[str, FrontSearch]
    crossover: Crossover | None
    mutation: Mutation | None
    surrogate: Any
    batch_size: int
    noise: Noise | Sequence[float]

    @property
    def frugal(self) -> bool:
        """Whether it searches on models, in small batches so that it can learn from each."""
        return self.surrogate is not None


@dataclass(eq=False)
class FrontForm(Form):
    """The state of a run of MOHO."""

    front: Points
    settings: Settings

    @abstractmethod
    def answer(self, context: Context) -> Points:
        """The designs to return now."""

    def has_converged(self, context: Context) -> bool:
        least = (FRUGAL_PATIENCE if self.settings.frugal else PATIENCE) * context.space.dim
        window = max(least, len(context.ledger) // 2)
        return front_has_stalled(context.ledger, window, self.settings.front_size)

    def parents(self, context: Context, scale: Scale) -> Parents:
        operators = self.settings.crossover, self.settings.mutation
        return Parents(context, self.population, self.front, scale, *operators)

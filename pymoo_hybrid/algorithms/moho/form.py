"""What the published and the default form of MOHO have in common."""

from abc import abstractmethod
from dataclasses import dataclass

from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation

from ...core import Context, Form, Points
from ...core.fronts import Scale
from .parents import FrontSearch, Parents


@dataclass(frozen=True)
class Settings:
    """The options, checked. Searches and operators are the run's own copies, as they may learn.

    A `frugal` run has a surrogate, and takes small batches so that it can learn from each.
    """

    pop_size: int | None
    front_size: int
    generation_limit: int
    searches: dict[str, FrontSearch]
    crossover: Crossover | None
    mutation: Mutation | None
    frugal: bool


@dataclass(eq=False)
class FrontForm(Form):
    """The state of a run of MOHO."""

    front: Points
    settings: Settings

    @abstractmethod
    def answer(self, context: Context) -> Points:
        """The designs to return now."""

    def parents(self, context: Context, scale: Scale) -> Parents:
        operators = self.settings.crossover, self.settings.mutation
        return Parents(context, self.population, self.front, scale, *operators)

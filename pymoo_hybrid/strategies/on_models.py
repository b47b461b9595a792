"""The search on models as one search among several, and the budgets that suit it."""

from dataclasses import dataclass, replace
from typing import Any

from ..core import Batch, Context, Points, Search
from ..local.linear_model import constraint_names
from .model_search import ModelSearch
from .noise import Noise
from .searcher import Findings, Searcher

# Settings
# Beyond this budget for each variable, or these variables, the other searches catch up sooner.
MOST_PER_VARIABLE, MOST_VARIABLES = 150, 30
# The rounds for each variable that it has to itself: its economy against a descent's last digits.
OPENING_PER_VARIABLE = 50
# The same under constraints, where a model that will do well does so early.
CONSTRAINED_OPENING_PER_VARIABLE = 20
# From so many variables on, differences descend a valley sooner than a model learns it.
MANY_VARIABLES = 12
# But only with this budget for each variable.
LEAST_FOR_A_DESCENT = 40
# Its share after the opening, before any reward: its challengers against more descents.
SHARE = 0.5


def suits_models(context: Context, noise: Noise) -> bool:
    """Whether models would spare evaluations, if the problem gives values only."""
    space, budget = context.space, context.horizon - len(context.warm_start.known.cv)
    smooth = not (noise or space.categorical.any())
    if smooth and space.dim >= MANY_VARIABLES and budget >= LEAST_FOR_A_DESCENT * space.dim:
        return False
    return budget <= MOST_PER_VARIABLE * space.dim and space.dim <= MOST_VARIABLES


@dataclass(eq=False)
class OnModels(Searcher):
    """After its opening, a turn is one cycle.

    Attributes
    ----------
    surrogate : the user's regressor, if any. It is used whatever the problem and the budget.
    search : made when it is first needed, since it learns from the ledger alone.
    outclassed : whether the problem has residuals or derivatives. None while no call that asked
        for them has succeeded.
    """

    surrogate: Any
    noise: Noise
    search: ModelSearch | None = None
    outclassed: bool | None = False

    @property
    def population(self) -> Points | None:
        return None if self.search is None else self.search.population

    @property
    def noisy(self) -> bool:
        return self.search is not None and self.search.noise.noisy

    def share(self, context: Context, findings: Findings) -> float:
        outclassed = self.outclassed or findings.has_residuals or findings.has_derivatives
        return SHARE * (suits_models(context, self.noise) and not outclassed)

    def begin(self, context: Context, batch_size: int) -> ModelSearch:
        """The search, which is made now if there is none yet."""
        if self.search is None:
            self.search = ModelSearch.around(context, self.surrogate, batch_size, self.noise)
        return self.search

    def step(self, context: Context, findings: Findings) -> Search[bool]:
        size, dim = findings.batch_size, context.space.dim
        search = self.begin(context, size)
        if self.outclassed is None:
            batch = search.propose(context, size, context.under_way)
            yield from self.ask_for_derivatives(context, batch)
        else:
            yield from search.cycle(context)
        if self.surrogate is not None:
            return False
        spent = len(context.ledger) - len(context.warm_start.known.cv)
        constrained = context.problem.has_constraints()
        rounds = CONSTRAINED_OPENING_PER_VARIABLE if constrained else OPENING_PER_VARIABLE
        opening = findings.record is None and spent < rounds * dim * size
        return not (opening and self.share(context, findings))

    def ask_for_derivatives(self, context: Context, batch: Batch) -> Search[None]:
        """Evaluate designs that are wanted anyway, and give way if the problem offers more."""
        results = yield replace(batch, gradients=True)
        names = ("F", *constraint_names(context.problem))
        offers = any(
            one.output("R") is not None or all(one.output(f"d{name}") is not None for name in names)
            for one in results
        )
        self.outclassed = None if results.failed.all() else offers
        self.search = None if offers else self.search

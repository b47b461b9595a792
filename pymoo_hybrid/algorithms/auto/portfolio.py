"""AutoHybrid's choice for one objective."""

from dataclasses import dataclass
from typing import Any, Self

from ...core import Batch, Context, Form, Points, Search
from ...core.driver import Estimate
from ...operators.global_moves import any_move, harmony_and_jaya, harmony_and_mirror
from ...strategies.alternation import Alternation
from ...strategies.campaign import Campaign
from ...strategies.model_search import ModelSearch
from ...strategies.noise import Noise

# Beyond these, fitting takes long and the plain searches catch up.
_MODELLED_PER_VARIABLE, _MOST_MODELLED_VARIABLES = 150, 30
_OPENING_PER_VARIABLE, _LEAST_DESCENDING_VARIABLES = 10, 12


@dataclass(eq=False)
class Portfolio(Form):
    """
    Attributes
    ----------
    modelled : the search for a small budget. If the budget is raised, the campaign takes over.
    descended : whether the modelled search has given way to one quasi-Newton search.
    """

    campaign: Campaign
    modelled: ModelSearch | None = None
    was_modelled: bool = False
    descended: bool = False

    @classmethod
    def start(cls, context: Context, surrogate: Any, batch_size: int, noise: Noise) -> Search[Self]:
        given = surrogate is not None and surrogate is not False
        modelled = None
        if given or (surrogate is None and _suits_a_model(context)):
            U = next(ModelSearch.start(context, None, batch_size=batch_size)).U
            # The first round also finds out whether there are derivatives or residuals.
            first = yield Batch(U[:batch_size], "start", gradients=True)
            if given or all(one.output("dF") is None and one.output("R") is None for one in first):
                yield Batch(U, "start")
                modelled = ModelSearch.around(context, surrogate, batch_size, noise)
        if modelled is None:
            alternation = yield from Alternation.start(context, any_move, None)
        else:
            alternation = Alternation(modelled.population.best(20), any_move, 20)
        if context.problem.has_constraints():
            alternation.moves = harmony_and_jaya
        elif context.ledger.best().output("R") is not None:
            alternation.moves = harmony_and_mirror
        campaign = Campaign.around(alternation)
        return cls(alternation.population, campaign, modelled, modelled is not None)

    def answer(self, context: Context) -> Points:
        return (self.modelled or self.campaign).answer(context)

    def estimate(self, context: Context) -> Estimate | None:
        return (self.modelled or self.campaign).estimate(context)

    def has_converged(self, context: Context) -> bool:
        return (self.modelled or self.campaign).has_converged(context)

    def cycle(self, context: Context) -> Search[None]:
        modelled, alternation = self.modelled, self.campaign.alternation
        if modelled is not None and modelled.leader.learnt.surrogate is None:
            if not _suits_a_model(context):
                self.modelled = modelled = None
                alternation.adopt(self.population)
            elif not self.descended and not modelled.leader.noisy and _descent_is_due(context):
                self.descended = True
                alternation.adopt(self.population)
        descending = self.descended and alternation.busy
        form = self.campaign if modelled is None or descending else modelled
        yield from form.cycle(context)
        self.population = form.population

    def describe(self, context: Context) -> str:
        choices = []
        if self.was_modelled:
            choices.append("A search on a model of the results so far, to spare a small budget.")
        if (derivatives := self.campaign.alternation.launcher.derivatives) is not None:
            if derivatives.names == ("R",):
                search, reason = "Gauss-Newton steps", "there are residuals"
            elif context.problem.has_constraints():
                search, reason = "Sequential quadratic programming", "there are constraints"
            else:
                search, reason = "A quasi-Newton search", "there is one plain objective"
            source = "the problem's derivatives" if derivatives.exact else "differences"
            choices.append(f"{search} on {source}, since {reason}.")
            choices += ["Global moves take turns with it."] * (self.modelled is None)
        if self.campaign.alternation.launcher.n_rough_searches:
            choices.append("So does a covariance search, in case the objective is rough.")
        if self.campaign.n_evolutions:
            choices.append("Most of a large budget goes to one shrinking population.")
        return " ".join(choices) or "Global moves, since no local search applies yet."


def _descent_is_due(context: Context) -> bool:
    """In many variables a model soon finds the valley, but differences descend it sooner."""
    dim = context.space.dim
    many = dim >= _LEAST_DESCENDING_VARIABLES and not context.space.discrete.any()
    long_enough = context.horizon >= 4 * _OPENING_PER_VARIABLE * dim
    return many and long_enough and len(context.ledger) >= _OPENING_PER_VARIABLE * dim


def _suits_a_model(context: Context) -> bool:
    space, budget = context.space, context.horizon - len(context.warm_start.known.cv)
    return budget <= _MODELLED_PER_VARIABLE * space.dim and space.dim <= _MOST_MODELLED_VARIABLES

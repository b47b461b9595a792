"""AutoHybrid's first designs for one objective, and the searches that it chooses from them."""

from typing import Any

from ...core import Batch, Context, Search
from ...operators.global_moves import any_move, harmony_and_jaya
from ...strategies.first_designs import few_designs, first_designs
from ...strategies.model_search import ModelSearch
from ...strategies.noise import Noise
from ...strategies.on_models import OnModels, suits_models
from ...strategies.rounds import in_full_rounds
from ...strategies.scheduler import Scheduler


def start(context: Context, surrogate: Any, batch_size: int, noise: Noise) -> Search[Scheduler]:
    models = None if surrogate is False else OnModels(surrogate, noise)
    if models is not None and (surrogate is not None or suits_models(context, noise)):
        yield from in_full_rounds(context, _open(context, models, batch_size), batch_size)
    if models is None or models.search is None:
        # The centre, or the user's design, is in both plans.
        spent = max(len(context.ledger) - len(context.warm_start.known.cv) - 1, 0)
        count = max(few_designs(context, batch_size) - spent, 1)
        yield from first_designs(context, batch_size, count, central=True)
    moves = harmony_and_jaya if context.problem.has_constraints() else any_move
    first = context.ledger.since(0)
    return Scheduler.around(
        context, first, moves, batch_size=batch_size, noise=noise, models=models, evolves=True
    )


def _open(context: Context, models: OnModels, batch_size: int) -> Search[None]:
    """Begin the search on models, unless its first round finds residuals or derivatives."""
    U = next(ModelSearch.start(context, None, batch_size=batch_size)).U
    if models.surrogate is None:
        models.outclassed, new = None, U[context.novel(U)]
        if len(new):
            first = Batch(new[: max(batch_size, context.n_workers)], "start", partial=True)
            yield from models.ask_for_derivatives(context, first)
    if not models.outclassed:
        yield Batch(U, "start", partial=True)
        models.begin(context, batch_size)


def describe(scheduler: Scheduler, context: Context) -> str:
    """The searches that have run so far, and why."""
    findings, models, choices = scheduler.findings, scheduler.models, []
    if models is not None and models.search is not None:
        purpose = "average out the noise" if models.noisy else "spare a small budget"
        choices.append(f"A search on a model of the results so far, to {purpose}.")
    if (derivatives := findings.derivatives) is not None:
        if derivatives.names == ("R",):
            search, reason = "Gauss-Newton steps", "there are residuals"
        elif context.problem.has_constraints():
            search, reason = "Sequential quadratic programming", "there are constraints"
        else:
            search, reason = "A quasi-Newton search", "there is one plain objective"
        source = "the problem's derivatives" if derivatives.exact else "differences"
        choices.append(f"{search} on {source}, since {reason}.")
    if choices and scheduler.moves.charged:
        choices.append("Global moves take turns with it.")
    if scheduler.covariance.n_runs:
        choices.append("A covariance search has its turns, in case the objective is rough.")
    if scheduler.evolution is not None and scheduler.evolution.n_runs:
        choices.append("Most of a large budget goes to one shrinking population.")
    return " ".join(choices) or "Global moves, since no local search applies yet."

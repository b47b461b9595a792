"""The hard limit on evaluations that a pymoo termination implies, and plans that rest on it."""

import math
from dataclasses import dataclass, field

from pymoo.core.algorithm import Algorithm
from pymoo.core.termination import TerminateIfAll, Termination
from pymoo.termination.max_eval import MaximumFunctionCallTermination

from .context import Context


def evaluation_limit(termination: Termination) -> float:
    """The number of evaluations at which `termination` is sure to fire, or infinity."""
    if isinstance(termination, MaximumFunctionCallTermination):
        limit = termination.n_max_evals
        return math.inf if limit is None or limit == math.inf else math.floor(limit)
    parts = getattr(termination, "criteria", None) or getattr(termination, "terminations", ())
    combine = max if isinstance(termination, TerminateIfAll) else min
    return combine(map(evaluation_limit, parts), default=math.inf)


@dataclass
class Plan:
    """The budgets that a run has had, in rising order.

    A run that is given a larger budget keeps to the old one until that is spent. So it asks for
    the same designs again, which a journal can answer. An evaluator with a journal offers
    `budgets(algorithm, budget)`, which adds to and returns those of earlier runs.
    """

    budgets: list[int] = field(default_factory=list)
    is_replayed: bool = True

    def update(self, context: Context, left: float, algorithm: Algorithm) -> None:
        spent = len(context.ledger)
        if max(self.budgets, default=0) < spent + left < math.inf:
            budget, recall = int(spent + left), getattr(algorithm.evaluator, "budgets", None)
            earlier = recall(algorithm, budget) if recall and self.is_replayed else [budget]
            self.budgets = sorted({*self.budgets, *earlier})
        context.horizon = next((end for end in self.budgets if end > spent), math.inf)
        planned = context.horizon < math.inf
        context.progress = spent / context.horizon if planned else algorithm.termination.perc

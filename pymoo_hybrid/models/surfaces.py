"""What every search on a model needs: points and constraints fit to be modelled."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from ..core import Points, Search
from ..core.outcomes import EQUALITY_TOLERANCE
from ..core.types import Floats, Immutable

# Settings
# The most often broken constraints that are modelled: coverage against time.
MAX_CONSTRAINTS = 24


def with_all_outputs(points: Points, problem: Problem) -> Points:
    """Each design once, without failures and those whose constraints the ledger has let go of."""
    usable = {
        id(individual): row
        for row, individual in enumerate(points.individuals)
        if (not problem.n_ieq_constr or len(individual.G) == problem.n_ieq_constr)
        and (not problem.n_eq_constr or len(individual.H) == problem.n_eq_constr)
    }
    rows = np.fromiter(usable.values(), dtype=np.intp)
    return points.take(rows[~points.failed[rows]])


@dataclass(frozen=True, eq=False)
class Limits(Immutable):
    """The constraints that some of the points break, scaled to a like size.

    Attributes
    ----------
    values : the inequalities and then the equalities, one row for each point.
    tolerances : how far from zero each equality may be.
    """

    values: Floats
    tolerances: Floats

    @classmethod
    def of(cls, points: Points, problem: Problem) -> "Limits":
        G, _ = _broken(points, "G", problem.n_ieq_constr)
        H, sizes = _broken(points, "H", problem.n_eq_constr)
        return cls(np.hstack([G, H]), EQUALITY_TOLERANCE / sizes)

    def split(self, outputs: Floats) -> tuple[Floats, Floats]:
        """The inequalities and equalities, from outputs that end with them."""
        first_equality = outputs.shape[1] - len(self.tolerances)
        first = outputs.shape[1] - self.values.shape[1]
        return outputs[:, first:first_equality], outputs[:, first_equality:]

    def violation(self, outputs: Floats) -> Floats:
        G, H = self.split(outputs)
        return G.clip(0).sum(axis=1) + (np.abs(H) - self.tolerances).clip(0).sum(axis=1)


def _broken(points: Points, name: str, count: int) -> tuple[Floats, Floats]:
    if count == 0:
        return np.empty((len(points), 0)), np.empty(0)
    values = np.array([getattr(individual, name) for individual in points.individuals])
    violations = np.count_nonzero(values > 0 if name == "G" else values, axis=0)
    worst = np.argsort(-violations, kind="stable")[:MAX_CONSTRAINTS]
    values = values[:, np.sort(worst[violations[worst] > 0])]
    magnitudes = np.sort(np.abs(values), axis=0)
    # Most points lie close to an equality, so its median says nothing of its size.
    usual, largest = magnitudes[len(values) // 2 if name == "G" else -1], magnitudes[-1]
    sizes = 3 * np.where(usual > 1e-6 * largest, usual, largest)
    return values / sizes, sizes


def imagined(U: Floats, F: Floats, cv: Floats) -> Points:
    """Predictions in the form of results, for a search to work on. They never enter the ledger."""
    return Points(U, F, cv, np.empty(len(U), dtype=object))


def run_on_model(search: Search[Any], predict: Callable[[Floats], Points]) -> Any:
    """Answer all of a search's batches from a model, and return what it returns."""
    try:
        batch = next(search)
        while True:
            batch = search.send(predict(np.atleast_2d(batch.U)))
    except StopIteration as end:
        return end.value

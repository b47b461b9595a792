"""MOHO as published: one search at a time, for as long as it scores."""

from dataclasses import dataclass

import moocore
import numpy as np
from scipy.spatial.distance import cdist

from ...core import Batch, Context, Points, Search
from ...core.context import sobol
from ...core.fronts import Scale
from ...core.ranking import dominates, unbeaten
from ...core.types import Floats
from .form import FrontForm, Settings
from .parents import proposals

POP_SIZE = 100
_SCORE_TO_STAY = 2


@dataclass(eq=False)
class Relay(FrontForm):
    """
    Attributes
    ----------
    worst : the first population's worst value of each objective, the datum of the hypervolume.
    runner : which search makes the next generation.
    streak : how many generations it has made in a row.
    n_merged : how many of the ledger's rows the front has been offered.
    """

    worst: Floats
    n_merged: int
    runner: int = 0
    streak: int = 0

    @classmethod
    def start(cls, context: Context, settings: Settings) -> Search["Relay"]:
        population = yield from context.first_population(settings.pop_size or POP_SIZE, sobol)
        finite = population.F[~population.failed]
        worst = finite.max(axis=0) if len(finite) else np.zeros(context.problem.n_obj)
        front = clustered(context.ledger.unbeaten(), settings.front_size)
        return cls(population, front, settings, worst, len(context.ledger))

    def cycle(self, context: Context) -> Search[None]:
        settings = self.settings
        name, search = list(settings.searches.items())[self.runner]
        parents = self.parents(context, Scale.of(self.population + self.front))
        U = proposals(name, search, parents, settings.pop_size or POP_SIZE)
        self.population = yield Batch(U, name)

        old, self.front = self.front, self.answer(context)
        self.n_merged = len(context.ledger)
        gains = improvements(old, self.front, self.population, self.worst)
        score = sum(gains.values())
        context.note(name, score=score, **gains)

        self.streak += 1
        if score < _SCORE_TO_STAY or self.streak >= settings.generation_limit:
            self.runner, self.streak = (self.runner + 1) % len(settings.searches), 0

    def answer(self, context: Context) -> Points:
        merged = self.front + context.ledger.since(self.n_merged)
        return clustered(merged.take(unbeaten(merged.F, merged.cv)), self.settings.front_size)


def improvements(old: Points, new: Points, generation: Points, worst: Floats) -> dict[str, bool]:
    """The report's five improvements of the new non-dominated set over the old."""
    before, after = (front.F[~front.failed] for front in (old, new))
    beaten = dominates(generation.F[:, None], generation.cv[:, None], old.F, old.cv)  # Eq. 1
    return {
        "size_changed": len(after) != len(before),
        "point_dominated": bool(beaten.any()),
        "hypervolume_changed": _hypervolume(after, worst) != _hypervolume(before, worst),
        "distance_changed": _mean_distance(after) != _mean_distance(before),
        "spread_grew": _spread(after) > _spread(before),
    }


def clustered(front: Points, size: int) -> Points:
    """Trim by average linkage in objective space, keeping each cluster's most central member."""
    if len(front) <= size:
        return front
    from scipy.cluster.hierarchy import fcluster, linkage  # only this form pays for the import

    Z = (front.F - front.F.min(axis=0)) / np.where(np.ptp(front.F, 0) > 0, np.ptp(front.F, 0), 1)
    tree = linkage(Z, "average")
    # Cutting by the order of the merges gives exactly `size` clusters, also where heights tie.
    labels = fcluster(tree, size, "maxclust_monocrit", monocrit=np.arange(len(tree), dtype=float))
    clusters = (np.flatnonzero(labels == label) for label in np.unique(labels))
    central = [rows[cdist(Z[rows], Z[rows]).sum(axis=1).argmin()] for rows in clusters]
    return front.take(np.sort(central))


def _hypervolume(F: Floats, worst: Floats) -> float:
    inside = F[(worst > F).all(axis=1)]
    return moocore.hypervolume(inside, ref=worst) if len(inside) else 0.0


def _mean_distance(F: Floats) -> float:
    return float(np.linalg.norm(F, axis=1).mean()) if len(F) else 0.0


def _spread(F: Floats) -> float:
    """Eq. 2."""
    return float(np.linalg.norm(np.ptp(F, axis=0))) if len(F) else 0.0

"""CMA-ES with restarts, for objectives that are too rough for a descent."""

from dataclasses import dataclass

import numpy as np

from ..core import Context, Search
from ..local.cma_es import CMAES
from .searcher import Findings, Searcher

# Settings
# Its share: rough objectives against more descents on smooth ones.
SHARE = 1.5
# The same with residuals, which are seldom rough.
RESIDUAL_SHARE = 0.1
# Beyond this a covariance takes too long to learn.
MOST_VARIABLES = 100
# The first spread over the box's width: its range of powers of ten near the record, and from afar.
NEAR_SPREAD_LOG10, FAR_SPREAD = (-1.7, -0.7), 0.25
# The same for the first run, which must be wide enough to leave the first descent's valley.
FIRST_SPREAD_LOG10 = -1.0, -0.7
# The most that the sample is doubled: global structure against generations.
MOST_DOUBLINGS = 7


@dataclass(eq=False)
class Covariance(Searcher):
    """A turn is one generation. As in BIPOP-CMA-ES, small and ever larger samples alternate."""

    current: CMAES | None = None
    n_runs: int = 0

    def share(self, context: Context, findings: Findings) -> float:
        space = context.space
        if context.problem.has_constraints() or space.categorical.any():
            return 0.0
        return (RESIDUAL_SHARE if findings.has_residuals else SHARE) * (space.dim <= MOST_VARIABLES)

    def step(self, context: Context, findings: Findings) -> Search[bool]:
        if self.current is None or self.current.done:
            self.current = self._begin(context, findings)
        yield from self.current.iterate(context, findings.record)
        return True

    def _begin(self, context: Context, findings: Findings) -> CMAES:
        rng, dim, record = context.rng, context.space.dim, findings.record
        coordinates, size = findings.logarithms.coordinates(context.space), 4 + int(3 * np.log(dim))
        doublings, far = divmod(self.n_runs, 2)
        self.n_runs += 1
        if far or record is None:
            mean, spread = rng.uniform(0.2, 0.8, dim), FAR_SPREAD
            size *= 2 ** min(doublings + 1, MOST_DOUBLINGS)
        else:
            mean = coordinates(record.u) / coordinates.upper
            spread = 10 ** rng.uniform(*(NEAR_SPREAD_LOG10 if doublings else FIRST_SPREAD_LOG10))
        return CMAES(coordinates, mean, spread, findings.whole_rounds(size))

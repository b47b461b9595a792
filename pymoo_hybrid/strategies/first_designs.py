"""The designs among which the first descent chooses its start."""

import numpy as np

from ..core import Context, Points, Search
from ..core.types import Floats
from ..local.coordinates import Coordinates
from .rounds import in_full_rounds

# Settings
# A better start against a sooner one.
MOST_FIRST_DESIGNS = 8


def few_designs(context: Context, batch_size: int) -> int:
    """Their number, unless the user sets a population's size."""
    count = min(context.space.dim + 2, MOST_FIRST_DESIGNS)
    return count + -count % batch_size


def first_designs(
    context: Context, batch_size: int, count: int, *, central: bool = False
) -> Search[Points]:
    """The user's designs and new ones, of which with `central` the first is the box's centre."""
    # Under constraints, the small values that logarithms favour tend to be far from feasible.
    coordinates = Coordinates(context.space, logarithms=not context.problem.has_constraints())

    def sampler(size: int, dim: int, rng: np.random.Generator) -> Floats:
        U = coordinates.sample(size, dim, rng)
        U[:central] = 0.5
        return U

    designs = context.first_population(count, sampler, natural=True)
    return in_full_rounds(context, designs, batch_size)

"""Crossovers and mutations on whole arrays of designs.

pymoo's own operators work on `Population`s, which costs several times more than the arithmetic.
"""

import numpy as np

from ..core.space import SearchSpace
from ..core.types import Floats, Indices, Mask

# Settings
# The least scale of one variable's step: refinement against steps too small to matter.
SMALLEST_STEP_LOG10 = -2
# The decades that its scale spans: reach against the share of steps of a useful size.
STEP_DECADES = 1.8
# How often the variable is drawn anew instead: distant basins against the present one.
RESET_RATE = 0.4
# How often a changed choice may take its neighbours along: linked choices against lone ones.
RUN_RATE = 0.6
# The chance that such a run ends at each place: small changes against long linked blocks.
RUN_END_RATE = 0.25


def binomial_mask(shape: tuple[int, ...], rate: float | Floats, rng: np.random.Generator) -> Mask:
    """Each variable with probability `rate`, and at least one in every row."""
    mask = rng.random(shape) < rate
    mask[np.arange(shape[0]), rng.integers(shape[1], size=shape[0])] = True
    return mask


def distinct_rows(size: int, count: int, rng: np.random.Generator) -> Indices:
    """`count` random rows for each of `size` designs. They differ, if there are enough."""
    return rng.random((size, size)).argsort(axis=1)[:, np.arange(count) % size].T


def two_point_mask(shape: tuple[int, ...], rng: np.random.Generator) -> Mask:
    """In each row, the places between two random cuts."""
    cuts, places = rng.integers(shape[1] + 1, size=(2, shape[0], 1)), np.arange(shape[1])
    return (places < cuts[0]) != (places < cuts[1])


def simulated_binary_crossover(
    first: Floats, second: Floats, space: SearchSpace, rng: np.random.Generator, eta: float = 15
) -> Floats:
    """One child of each pair (Deb and Agrawal, 1995), crossed in half of the variables."""
    crossed = rng.random(first.shape) < 0.5
    draw, side = rng.random((2, np.count_nonzero(crossed)))
    spread = np.where(draw < 0.5, 2 * draw, 1 / (2 - 2 * draw)) ** (1 / (eta + 1))
    child, mine, other = first.copy(), first[crossed], second[crossed]
    child[crossed] = (mine + other + np.copysign(spread, side - 0.5) * (mine - other)) / 2
    if space.categorical.any():
        # Unordered values cannot be blended. They are inherited in runs, as neighbours often
        # work together.
        inherited = np.where(two_point_mask(first.shape, rng), second, first)
        child[:, space.categorical] = inherited[:, space.categorical]
    return child


def polynomial_mutation(
    U: Floats, space: SearchSpace, rng: np.random.Generator, per_design: float = 1, eta: float = 20
) -> Floats:
    """Disturb `per_design` variables of each design, on average (Deb and Goyal, 1996)."""
    rows, columns = np.nonzero(rng.random(U.shape) < per_design / max(space.dim, 2))
    draw = rng.uniform(-1, 1, len(rows))
    steps = np.copysign(1 - np.abs(draw) ** (1 / (eta + 1)), draw)
    return _stepped(U, rows, columns, steps, space, rng)


def change_one_variable(U: Floats, space: SearchSpace, rng: np.random.Generator) -> Floats:
    """Move one variable of each design: by a step of any size, or to anywhere in its range."""
    rows, columns = np.arange(len(U)), rng.integers(space.dim, size=len(U))
    size, anywhere, target = rng.random((3, len(U)))
    steps = rng.standard_normal(len(U)) * 10 ** (STEP_DECADES * size + SMALLEST_STEP_LOG10)
    steps = np.where(anywhere < RESET_RATE, target - U[rows, columns], steps)
    if space.categorical.any():
        # Neighbouring bits often pay only together, so a change to one may take a run with it.
        ahead = np.arange(space.dim) - columns[:, None]
        run = (
            (ahead > 0)
            & (ahead < rng.geometric(RUN_END_RATE, (len(U), 1)))
            & (size[:, None] < RUN_RATE)
        )
        more = np.nonzero(run & space.categorical & space.categorical[columns, None])
        rows, columns = np.concatenate([[rows, columns], more], axis=1)
        steps = np.concatenate([steps, np.zeros(len(more[0]))])
    return _stepped(U, rows, columns, steps, space, rng)


def _stepped(
    U: Floats,
    rows: Indices,
    columns: Indices,
    steps: Floats,
    space: SearchSpace,
    rng: np.random.Generator,
) -> Floats:
    """Take the steps, such that an integer moves by at least one and a choice becomes another."""
    U = U.copy()
    moved = U[rows, columns] + steps
    if space.discrete.any():
        start, levels = U[rows, columns].clip(0, 1 - 1e-12), np.maximum(space.levels[columns], 1)
        cells = np.copysign(np.ceil(np.abs(steps) * levels), steps)
        moved = np.where(space.discrete[columns], start + cells / levels, moved)
        others = 1 + np.floor(rng.random(len(rows)) * (levels - 1))
        moved = np.where(space.categorical[columns], (start + others / levels) % 1, moved)
    U[rows, columns] = moved
    return U

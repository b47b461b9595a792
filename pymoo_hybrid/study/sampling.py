"""The designs of a sample: spread over the bounds, or given in a table."""

import itertools
import math
from typing import Any

import numpy as np
import pandas as pd
from pymoo.core.problem import Problem

from ..core.context import latin_hypercube, sobol
from ..core.space import SearchSpace, row_keys
from ..core.types import Floats
from ..tables.wording import counted
from .file.known import columns_of
from .file.variables import StudyVariables

METHODS = {"sobol": sobol, "lhs": latin_hypercube}
MOST_DESIGNS = 1_000_000


def spread(problem: Problem, method: str, count: int, seed: int) -> Any:
    """`count` designs, or fewer if discrete ones repeat. More of Sobol's begin with the same."""
    _refuse_too_many(count)
    space = SearchSpace(problem)
    U = METHODS[method](count, max(space.dim, 1), np.random.default_rng(seed))
    return _distinct(space, space.values(space.snap(U[:, : space.dim])))


def grid(problem: Problem, levels: list[int]) -> Any:
    """Every combination of even levels from bound to bound, and of all options of a choice."""
    space = SearchSpace(problem)
    if len(levels) not in (1, space.dim):
        raise ValueError(
            f"Give one number of levels, or one for each of {space.dim} free variables."
        )
    counts = np.where(space.categorical, space.levels, np.broadcast_to(levels, space.dim))
    counts = np.where(space.discrete, np.minimum(counts, space.levels), counts).astype(int)
    _refuse_too_many(math.prod(counts.tolist()))
    axes = [np.linspace(0, 1, count) if count > 1 else np.array([0.5]) for count in counts]
    U = np.array(list(itertools.product(*axes))).reshape(-1, space.dim)
    cells = space.levels[space.discrete]
    U[:, space.discrete] = (np.round(U[:, space.discrete] * (cells - 1)) + 0.5) / cells
    # In their order, a corner in which the model fails would pass for a model that never works.
    return _distinct(space, space.values(np.random.default_rng(0).permutation(U)))


def given(problem: Problem, table: pd.DataFrame) -> Any:
    """The designs of a table that has a column for each variable. Any bad row is an error."""
    variables, space = StudyVariables.of(problem), SearchSpace(problem)
    headings = {name: name for name in variables.names}
    rows = columns_of(table, headings, variables.units, variables.fixed).to_dict("records")
    values = []
    for number, row in enumerate(rows, 1):
        try:
            design = variables.read_cells(row)
            for name in variables.outside(design):
                raise ValueError(f"{name} is {design[name]}, which is outside its bounds")
            values.append(space.read([list(design.values()) if variables.real else design])[0])
        except ValueError as error:
            raise ValueError(f"In row {number}, {error}.") from None
    return _distinct(space, np.array(values))


def _distinct(space: SearchSpace, values: Floats) -> Any:
    first_rows = {key: row for row, key in reversed(list(enumerate(row_keys(values))))}
    return space.designs(values[sorted(first_rows.values())])


def _refuse_too_many(count: int) -> None:
    if count > MOST_DESIGNS:
        raise ValueError(
            f"That makes {counted(count, 'design')}, and the most is {MOST_DESIGNS:,}."
        )

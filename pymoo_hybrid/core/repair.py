"""A user's repair together with the bounds, and the designs that no repair of ours could keep."""

import math
import warnings
from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.operators.sampling.rnd import PermutationRandomSampling

from .space import SearchSpace
from .types import Floats

# Settings
# The share of the way to the box's centre before each further try: precision against tries.
PULLS = np.r_[np.zeros(40), np.geomspace(1e-6, 1, 20)]
# Clipping by less than this share of a bound does not undo a repair.
ROUNDING = 1e-10
# Designs that are permutations by less than this chance were meant to be.
COINCIDENCE = 1e-6

_PERMUTATION_OPERATORS = {"OrderCrossover", "EdgeRecombinationCrossover", "InversionMutation"}
_NO_PERMUTATIONS = (
    "these searches change each variable on its own, and so leave the permutations. Use pymoo's "
    "GA or NSGA2, or give a repair= that turns any design into a permutation."
)


def repaired(
    values: Floats, repair: Repair, problem: Problem, space: SearchSpace, rng: np.random.Generator
) -> Floats:
    """Designs that are both repaired and inside the bounds.

    Clipping would undo a repair, so the two alternate until they agree. If they only cycle, as
    rounding does at a bound that is not round, the design is drawn inwards.
    """
    values, rows = values.copy(), np.arange(len(values))
    slack = ROUNDING * np.maximum(np.abs(space.lower), np.abs(space.upper))
    for pull in PULLS:
        tried = values[rows] + pull * ((space.lower + space.upper) / 2 - values[rows])
        population = space.population(space.nearest_valid(tried))
        found = space.read(repair(problem, population, random_state=rng).get("X"))
        values[rows] = space.nearest_valid(found)
        outside = ((found < space.lower - slack) | (found > space.upper + slack)).any(axis=1)
        if len(rows := rows[outside]) == 0:
            return values
    raise ValueError(
        f"The repair keeps leaving the bounds: {space.fault(found[outside][0])}. Widen the bounds, "
        "or make the repair respect them."
    )


def refuse_permutations(
    operators: list[Any], given: Floats, repair: Repair | None, problem: Problem, space: SearchSpace
) -> None:
    """Raise if pymoo's operators say that designs are permutations; warn if `given` suggests it."""
    stated = [
        type(operator).__name__
        for operator in operators
        if isinstance(operator, PermutationRandomSampling)
        or {kind.__name__ for kind in type(operator).__mro__} & _PERMUTATION_OPERATORS
    ]
    n_var = len(space.lower)
    log_chance = len(given) * (math.lgamma(n_var + 1) - n_var * math.log(n_var))
    suggested = log_chance < math.log(COINCIDENCE) and _are_permutations(given)
    if not stated and not suggested:
        return
    if repair is not None:
        trial = repair(
            problem, space.population(space.lower[None]), random_state=np.random.default_rng(0)
        )
        if _are_permutations(space.read(trial.get("X"))):
            return
    if stated:
        raise ValueError(f"{stated[0]} is for permutations, but {_NO_PERMUTATIONS}")
    warnings.warn(f"All first designs are permutations, but {_NO_PERMUTATIONS}", stacklevel=2)


def _are_permutations(values: Floats) -> bool:
    return bool((np.diff(np.sort(values, axis=1), axis=1) == 1).all())

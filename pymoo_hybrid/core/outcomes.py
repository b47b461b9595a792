"""The one barrier between what a model returns and what a search sees."""

from collections.abc import Sequence

import numpy as np
from pymoo.core.individual import Individual, calc_cv, default_config
from pymoo.core.problem import Problem

from ..tables.wording import counted
from .types import Floats

EQUALITY_TOLERANCE = default_config()["cv_eq"]["eps"]


def _sizes(problem: Problem) -> dict[str, int]:
    sizes = {"F": problem.n_obj, "G": problem.n_ieq_constr, "H": problem.n_eq_constr}
    return {name: size for name, size in sizes.items() if size}


def _count(individual: Individual, name: str) -> int:
    value = getattr(individual, name)
    return 0 if value is None else np.size(value)


def is_evaluated(problem: Problem, individual: Individual) -> bool:
    """Whether the individual holds every objective and constraint of the problem."""
    return all(_count(individual, name) == size for name, size in _sizes(problem).items())


def read_outcomes(problem: Problem, individuals: Sequence[Individual]) -> tuple[Floats, Floats]:
    """The objectives and the constraint violations, both infinite where any value is not finite.

    The individuals' own `CV` is brought into line, so that pymoo too sees a failure as infeasible.
    """
    values = {name: _stack(individuals, name, size) for name, size in _sizes(problem).items()}
    failed = ~np.all([np.isfinite(array).all(axis=1) for array in values.values()], axis=0)
    cv = np.where(failed, np.inf, _violations(values, individuals))
    for individual, own in zip(individuals, cv[:, None].copy(), strict=True):
        individual.CV = own
    return np.where(failed[:, None], np.inf, values["F"]), cv


def _violations(values: dict[str, Floats], individuals: Sequence[Individual]) -> Floats:
    """pymoo's constraint violation, for the whole batch at once unless the user redefined it."""
    config = default_config()
    if len(values) > 1 and individuals and individuals[0].config != config:
        cv = np.array([calc_cv(one.G, one.H, one.config) for one in individuals])
        return np.where(cv <= individuals[0].config["cv_eps"], 0.0, cv)
    cv = np.zeros(len(individuals))
    if "G" in values:
        cv += np.maximum(values["G"], 0.0).sum(axis=1)
    if "H" in values:
        cv += np.maximum(np.abs(values["H"]) - EQUALITY_TOLERANCE, 0.0).sum(axis=1)
    return cv


def _stack(individuals: Sequence[Individual], name: str, size: int) -> Floats:
    rows = []
    for individual in individuals:
        row = getattr(individual, name)
        if not isinstance(row, np.ndarray) or row.shape != (size,):
            if (count := _count(individual, name)) != size:
                raise ValueError(
                    f"Each design needs {counted(size, 'value')} in {name}, but one has {count}. "
                    "Evaluate the designs, or set their values, before telling them."
                )
            row = np.ravel(row).astype(float)  # a value set by hand may be a scalar or a list
            setattr(individual, name, row)
        rows.append(row)
    return np.array(rows, dtype=float).reshape(len(rows), size)

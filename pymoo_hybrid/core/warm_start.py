"""Reading the `sampling=` option: designs to start from, evaluated or not."""

import warnings
from dataclasses import dataclass
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.operators.sampling.rnd import BinaryRandomSampling, IntegerRandomSampling

from ..tables.wording import counted
from .ledger import GIVEN, RESUMED, Entries, Ledger
from .outcomes import is_evaluated, read_outcomes
from .space import SearchSpace, variable_names
from .types import Floats, Immutable, objects


@dataclass(frozen=True, eq=False)
class WarmStart(Immutable):
    """The user's designs.

    Attributes
    ----------
    U, keys : all of them, in the unit box and by their keys.
    exact : their values by key, since the way to the unit box and back may change a last digit.
    known : the results that came with them.
    """

    U: Floats
    keys: list[bytes]
    exact: dict[bytes, Floats]
    known: Entries

    def __add__(self, other: "WarmStart") -> "WarmStart":
        known = Entries._make(map(np.concatenate, zip(self.known, other.known, strict=True)))
        new = np.array([key not in self.exact for key in other.keys], dtype=bool)
        keys = self.keys + list(compress(other.keys, new))
        return WarmStart(np.vstack([self.U, other.U[new]]), keys, other.exact | self.exact, known)


class Recollection(NamedTuple):
    """Results from which a run is to begin anew: those that it paid for, and others.

    `own` is None if the run's ledger has them, though some have been replaced.
    """

    own: list[Individual] | None
    others: list[Individual]

    def warm_start(self, problem: Problem, space: SearchSpace, ledger: Ledger) -> WarmStart:
        own = self.own
        if own is None:
            own = list(ledger.points(np.flatnonzero(ledger.entries.step != GIVEN)).individuals)
        others = read_warm_start(self.others, problem, space)
        return others + read_warm_start(own, problem, space, RESUMED)


def implied_vtype(sampling: Any) -> type | None:
    """The type of variable that a pymoo sampling stands for, whatever the problem declares."""
    if isinstance(sampling, BinaryRandomSampling):
        return bool
    return int if isinstance(sampling, IntegerRandomSampling) else None


def natural_start(problem: Problem, space: SearchSpace) -> Floats:
    """The problem's `x0` as one row of the unit box, or no row if it is no valid design.

    Users give that name to other things too, such as the first state of a motion.
    """
    try:
        values = space.read([getattr(problem, "x0", None)])
    except (TypeError, ValueError):
        return np.empty((0, space.dim))
    return space.unit(values[(values == space.nearest_valid(values)).all(axis=1)])


def read_warm_start(
    sampling: Any, problem: Problem, space: SearchSpace, step: str = GIVEN
) -> WarmStart:
    """Check the designs in `sampling`: one, several, or a population."""
    given = _individuals(sampling, problem)
    values = space.read([one.X for one in given]) if given else np.empty((0, problem.n_var))
    evaluated = np.array([is_evaluated(problem, one) for one in given], dtype=bool)

    valid = (values == space.nearest_valid(values)).all(axis=1)
    for index in np.flatnonzero(~valid & ~evaluated):
        raise ValueError(f"In design {index} of sampling=, {space.fault(values[index])}.")
    if not valid.all():
        warnings.warn(
            f"Left out as invalid for this problem: {counted(np.sum(~valid), 'evaluated design')} "
            f"of sampling=. In the first, {space.fault(values[valid.argmin()])}.",
            stacklevel=2,
        )

    values, evaluated = values[valid], evaluated[valid]
    U = space.unit(values)
    keys = objects(space.keys(U))
    individuals = objects([one.copy() for one in objects(given)[valid][evaluated]])
    count = len(individuals)
    known = Entries(
        U[evaluated],
        *read_outcomes(problem, list(individuals)),
        individuals,
        keys[evaluated],
        step=objects([step] * count),
        generation=np.zeros(count, dtype=np.intp),
        gradients=np.array([step != GIVEN and one.dF is not None for one in individuals], bool),
    )
    return WarmStart(U, list(keys), dict(zip(keys, values, strict=True)), known)


def _individuals(sampling: Any, problem: Problem) -> list[Individual]:
    if sampling is None or callable(sampling):
        return []
    if isinstance(sampling, Individual):
        return [sampling]
    if isinstance(sampling, Population) or (isinstance(sampling, list) and not sampling):
        return list(sampling)
    designs = np.asarray(_by_label(sampling, problem))
    if designs.dtype != object and designs.ndim < 2:
        designs = designs.reshape(-1, 1) if problem.n_var == 1 else designs.reshape(1, -1)
    return [x if isinstance(x, Individual) else Individual(X=x) for x in designs]


def _by_label(designs: Any, problem: Problem) -> Any:
    """Labelled designs in pymoo's form: values in order, or dictionaries for a problem's `vars`."""
    import pandas as pd  # slow to import, and most runs do without

    from ..tables.labels import in_order_of

    names = list(getattr(problem, "vars", None) or ())
    if not names:
        return in_order_of(variable_names(problem), designs, "sampling=")
    if isinstance(designs, pd.DataFrame):
        return designs.filter(names).to_dict("records")
    if isinstance(designs, pd.Series) and designs.index.isin(names).any():
        return [dict(designs)]
    return [designs] if isinstance(designs, dict) else designs

"""The user's problem as a counted map from the unit box to residuals."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from ...core.space import SearchSpace, variable_names
from ...core.types import Floats, Mask
from ...evaluation import DurableEvaluator
from ...tables.wording import counted


class Outputs(NamedTuple):
    """Residuals and constraints, a row for each design. A failed design's are all NaN."""

    R: Floats
    G: Floats

    @property
    def failed(self) -> Mask:
        return np.isnan(self.R[:, 0])


class Model:
    """Makes and counts every real evaluation.

    Attributes
    ----------
    names : those of all variables, fixed ones included.
    n_residuals : 0 until an evaluation has worked.
    tried, causes : each batch of designs, and for each design why it failed, or "".
    limit : the count of evaluations that the present stage should keep within.
    on_batch : called with the size of each batch, to show progress.
    """

    def __init__(self, problem: Problem, evaluator: Evaluator | None) -> None:
        if not isinstance(problem, Problem):
            raise TypeError(f"problem must be a pymoo Problem, not {problem!r}.")
        if not isinstance(evaluator, Evaluator | None):
            raise TypeError(f"evaluator must be a pymoo Evaluator, not {evaluator!r}.")
        if problem.n_obj > 1:
            raise ValueError("A posterior needs one objective, with its residuals in out['R'].")
        if problem.n_eq_constr:
            raise ValueError("Chains cannot keep to equality constraints: eliminate a variable.")
        self.problem, self.space = problem, SearchSpace(problem)
        if self.space.discrete.any() or not self.space.dim:
            raise ValueError("A posterior needs free variables, and all of them must be real.")
        self.names = variable_names(problem)
        self.evaluator = evaluator or Evaluator()
        self.n_eval = self.n_failed = self.n_residuals = 0
        self.limit = math.inf
        self.tried: list[Floats] = []
        self.causes: list[str] = []
        self.on_batch: Callable[[int], object] = lambda size: None

    def __call__(self, U: Floats) -> Outputs:
        batch = self._evaluate(self.space.values(U))
        rows = [self._read(one) for one in batch]
        R = np.full((len(U), self.n_residuals or 1), np.nan)
        G = np.full((len(U), self.problem.n_ieq_constr), np.nan)
        for index, row in enumerate(rows):
            if row is None:
                self.n_failed += 1
            else:
                R[index], G[index] = row
        self.tried.append(U.copy())
        self.causes += ["" if row else _cause(one) for one, row in zip(batch, rows, strict=True)]
        self.on_batch(len(U))
        return Outputs(R, G)

    @property
    def left(self) -> float:
        return self.limit - self.n_eval

    def close(self) -> None:
        if isinstance(self.evaluator, DurableEvaluator):
            self.evaluator.close()

    def _evaluate(self, values: Floats) -> Population:
        batch = Population.new(X=self.space.designs(values))
        self.n_eval += len(batch)
        try:
            self.evaluator.eval(self.problem, batch)
        except Exception:
            if type(self.evaluator) is not Evaluator:
                raise
            # One design took its batch with it. From here on each fails alone.
            self.evaluator = DurableEvaluator()
            return self._evaluate(values)
        return batch

    def _read(self, individual: Any) -> tuple[Floats, Floats] | None:
        if not (np.isfinite(individual.F).all() and np.isfinite(individual.G).all()):
            return None
        if (given := individual.data.get("R")) is None or not np.size(given):
            raise ValueError(
                f"{self.problem.name()} gives no residuals, so it has no likelihood. Set out['R'] "
                "to (model - measured) / sigma, or use a CalibrationProblem."
            )
        R = np.ravel(given).astype(float)
        if not np.isfinite(R).all():
            return None
        self.n_residuals = self.n_residuals or len(R)
        if len(R) != self.n_residuals:
            raise ValueError(
                f"out['R'] had {counted(self.n_residuals, 'residual')}, and now has {len(R)}."
            )
        return R, individual.G


def _cause(individual: Any) -> str:
    cause = str(individual.data.get("failure") or "").strip() or "The model gave NaN or infinity."
    return cause.splitlines()[0]

"""A step of a state-space model, given as a matrix or as a function."""

from typing import Any

import numpy as np

from ...core.types import Floats
from ...tables.labels import Axis, aligned
from ...tables.wording import counted


class Map:
    """Takes states to the next states, or to what the sensors would read.

    Attributes
    ----------
    labels : those of the values, by which a function's labelled results are put in order.
    """

    def __init__(self, name: str, given: Any, n_states: int, *, vectorized: bool) -> None:
        self.name, self._vectorized, self.n_calls = name, vectorized, 0
        self.labels: Axis = None
        self._function = given if callable(given) else None
        self.matrix = None if callable(given) else read_matrix(name, given)
        if self.matrix is not None and self.matrix.shape[1] != n_states:
            raise ValueError(
                f"{name} has shape {self.matrix.shape}, but needs "
                f"a column for each state, with {counted(n_states, 'state')} in all."
            )

    def __call__(self, states: Floats, known: Any, size: int) -> Floats:
        """A row of `size` values for each state. `known` is the step's input, or None."""
        if self._function is None:
            assert self.matrix is not None
            return states @ self.matrix.T
        extra = () if known is None else (known,)
        self.n_calls += len(states)
        if self._vectorized:
            values = np.asarray(self._in_order(self._function(states.copy(), *extra)), dtype=float)
        else:
            results = (self._in_order(self._function(x, *extra)) for x in states.copy())
            values = np.array([np.ravel(result) for result in results], float)
        if values.ndim == 1:
            values = values[:, None]
        if values.shape != (len(states), size):
            raise ValueError(
                f"{self.name} must return {counted(size, 'value')} for each state, "
                f"but gave shape {values.shape} for {counted(len(states), 'state')}."
            )
        return values

    def linearize(
        self, mean: Floats, covariance: Floats, known: Any, size: int
    ) -> tuple[Floats, Floats]:
        """The value and the Jacobian at the mean, by central differences for a function."""
        if self.matrix is not None:
            return self.matrix @ mean, self.matrix
        deviations = np.sqrt(np.diag(covariance).clip(0))
        uncertain = np.flatnonzero(deviations)  # the other columns would be multiplied by zero
        steps = np.maximum(1e-4 * deviations, 1e-7 * np.abs(mean))
        shifts = np.diag(steps)[uncertain]
        values = self(np.vstack([mean, mean + shifts, mean - shifts]), known, size)
        ahead, behind = np.split(values[1:], 2)
        jacobian = np.zeros((size, len(mean)))
        if not np.isfinite(values).all():
            raise ValueError(f"{self.name} is not finite at or beside the state {mean}.")
        jacobian[:, uncertain] = (ahead - behind).T / (2 * steps[uncertain])
        return values[0], jacobian

    def _in_order(self, result: Any) -> Any:
        if isinstance(result, np.ndarray):
            return result
        axes = [None, self.labels] if self._vectorized else [self.labels]
        return aligned(result, axes, f"the result of {self.name}")


def read_matrix(name: str, given: Any) -> Floats:
    matrix = np.array(given, dtype=float, ndmin=2)
    if matrix.ndim != 2 or not np.isfinite(matrix).all():
        raise ValueError(f"{name} must be a matrix of finite numbers.")
    return matrix

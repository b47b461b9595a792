"""The test functions of Dulikravich's report (2009). The lowest value of each is zero."""

from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from ._shared.types import Floats


class _Function(Problem):
    def __init__(self, n_var: int, least: int, bound: float) -> None:
        if n_var < least:
            raise ValueError(f"n_var must be at least {least}, not {n_var!r}.")
        super().__init__(n_var=n_var, xl=-bound, xu=bound, vtype=float)

    def _calc_pareto_front(self) -> float:
        return 0.0


class Levy(_Function):
    """Levy's ninth function (Eqs. 6-7, with the first term mended to sin^2(pi z1)). Lowest at 1."""

    def __init__(self, n_var: int = 4) -> None:
        super().__init__(n_var, least=1, bound=10.0)

    def _evaluate(self, X: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        offsets = (X - 1) / 4
        waves = np.sin(np.pi * offsets) ** 2
        coupled = offsets[:, :-1] ** 2 * (1 + 10 * waves[:, 1:])
        out["F"] = waves[:, 0] + coupled.sum(axis=1) + offsets[:, -1] ** 2


class Griewank(_Function):
    """Griewank's function (Eq. 8). Lowest at 0."""

    def __init__(self, n_var: int = 2) -> None:
        super().__init__(n_var, least=1, bound=600.0)

    def _evaluate(self, X: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        waves = np.cos(X / np.sqrt(np.arange(1, self.n_var + 1))).prod(axis=1)
        out["F"] = (X**2).sum(axis=1) / 4000 + (1 - waves)


class Rosenbrock(_Function):
    """Rosenbrock's valley (Eq. 9), chained in more than two variables. Lowest at 1."""

    def __init__(self, n_var: int = 2) -> None:
        super().__init__(n_var, least=2, bound=10.0)

    def _evaluate(self, X: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = (100 * (X[:, 1:] - X[:, :-1] ** 2) ** 2 + (1 - X[:, :-1]) ** 2).sum(axis=1)


class MieleCantrell(_Function):
    """Eq. 10, with the first term mended to (exp(x1) - x2)^4. Lowest at (0, 1, 1, 1)."""

    def __init__(self) -> None:
        super().__init__(4, least=4, bound=10.0)

    def _evaluate(self, X: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        x1, x2, x3, x4 = X.T
        out["F"] = (np.exp(x1) - x2) ** 4 + 100 * (x2 - x3) ** 6 + np.arctan(x3 - x4) ** 4 + x1**2

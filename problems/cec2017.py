"""The CEC 2017 bound-constrained test suite (Awad et al., 2016), as compiled in `minionpy`."""

from functools import cache
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from ._shared.checks import check_choice, from_extra
from ._shared.types import Floats

_SIZES = 2, 10, 20, 30, 50, 100
# The organisers' data has no hybrid functions, nor compositions of them, in these sizes.
_MISSING = {2: {*range(11, 23), 29, 30}, 20: set(range(11, 20)) | {29, 30}}


class CEC2017(Problem):
    """Function 1 to 30 on [-100, 100]. Its lowest value is 100 times its number.

    The organisers withdrew function 2, which is unstable.
    """

    def __init__(self, function: int, n_var: int = 30) -> None:
        if function not in range(1, 31):
            raise ValueError(f"function must be a whole number from 1 to 30, not {function!r}.")
        check_choice("n_var", n_var, _SIZES)
        if function in _MISSING.get(n_var, ()):
            raise ValueError(f"Function {function} is not defined for {n_var} variables.")
        super().__init__(n_var=n_var, xl=-100.0, xu=100.0, vtype=float)
        self.function = int(function)
        _compiled(self.function, n_var)

    def _evaluate(self, X: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = np.array(_compiled(self.function, self.n_var)(X.tolist()))

    def _calc_pareto_front(self) -> float:
        return 100.0 * self.function


@cache
def _compiled(function: int, n_var: int) -> Any:
    """Kept outside the problem, which could not be pickled with it."""
    return from_extra("minionpy", "cec").CEC2017Functions(function, n_var)

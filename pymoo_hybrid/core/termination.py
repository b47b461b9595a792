"""The termination of a run that is given none."""

import numpy as np
from pymoo.core.termination import Termination
from pymoo.termination.cv import ConstraintViolationTermination
from pymoo.termination.default import (
    DefaultMultiObjectiveTermination,
    DefaultSingleObjectiveTermination,
)
from pymoo.termination.ftol import SingleObjectiveSpaceTermination


class _RelativeFall:
    """Measures a fall against the value itself, or against all its fall so far if that is less."""

    first = np.inf
    _ends_on_failures = False

    def _delta(self, prev: float, current: float) -> float:
        if prev == np.inf or current == np.inf:
            return 0.0 if prev == current and self._ends_on_failures else np.inf
        if self.first == np.inf:
            self.first = prev
        scale = min(abs(prev), self.first - current)
        return 0.0 if current >= prev else (prev - current) / scale if scale > 0 else np.inf


class _ObjectiveStalls(_RelativeFall, SingleObjectiveSpaceTermination):
    pass


class _ViolationStalls(_RelativeFall, ConstraintViolationTermination):
    _ends_on_failures = True


def default_termination(n_obj: int) -> Termination:
    """pymoo's default, but with relative tolerances, so that units do not decide when it ends."""
    default = DefaultSingleObjectiveTermination if n_obj == 1 else DefaultMultiObjectiveTermination
    termination = default()
    violation = termination.cv.termination
    termination.cv.termination = _ViolationStalls(
        violation.tol, terminate_when_feasible=False, n_skip=violation.n_skip
    )
    if n_obj == 1:
        termination.f.termination = _ObjectiveStalls(termination.f.termination.tol)
    return termination

"""Telling a model that has stopped working from designs that it cannot solve."""

from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from ..core.failures import cause_of
from ..tables.wording import counted
from .errors import EvaluationError

# Settings
# The failures in a row that raise the question: calls lost in an outage against needless checks.
LONGEST_STREAK = 10
# The same at the end of a run, where no later result can answer it, for causes that are new.
LONGEST_LAST_STREAK = 2
# The first pause before a model is tried again, which then doubles, and the longest, in seconds.
FIRST_PAUSE, LONGEST_PAUSE = 0.5, 60.0

Call = TypeVar("Call")


@dataclass
class Streak(Generic[Call]):
    """The failed calls that no later call has outlived.

    A success vouches only for the calls that began before it. With many workers, a long call
    may still succeed while all newer ones fail.

    Attributes
    ----------
    failures : each call with its cause, by its place in the order of their starts.
    proven : a design that has worked, if any.
    has_answered : whether the model has ever returned, if only with NaN.
    """

    failures: dict[int, tuple[Call, str]] = field(default_factory=dict)
    proven: Any = None
    has_answered: bool = False
    _latest_success: int = -1
    _familiar: set[tuple[str, ...]] = field(default_factory=set)  # causes that designs have had

    def note_success(self, serial: int, x: Any) -> None:
        self.proven, self.has_answered = x, True
        self._latest_success = latest = max(self._latest_success, serial)
        for start in [start for start in self.failures if start < latest]:
            self._familiar.add(cause_of(self.failures.pop(start)[1]))

    def note_failure(self, serial: int, call: Call, cause: str, *, answered: bool) -> None:
        self.has_answered |= answered
        if self.proven is None and self.has_answered:
            self.failures.clear()  # it runs, and there is no design to check it with
        elif serial > self._latest_success:
            self.failures[serial] = call, cause
        else:
            self._familiar.add(cause_of(cause))

    def is_suspect(self, *, ending: bool = False) -> bool:
        if not ending or len(self.failures) >= LONGEST_STREAK:
            return len(self.failures) >= LONGEST_STREAK
        new = sum(cause_of(cause) not in self._familiar for _, cause in self.failures.values())
        return new >= (1 if self.proven is None else LONGEST_LAST_STREAK)

    def take(self) -> list[tuple[Call, str]]:
        """The failures in the order of their starts. The streak begins anew."""
        failures, self.failures = self.failures, {}
        return [failures[serial] for serial in sorted(failures)]


def never_worked(count: int, cause: str) -> EvaluationError:
    what = "evaluation failed" if count == 1 else f"{counted(count, 'evaluation')} all failed"
    return EvaluationError(f"The first {what}. The first error was:\n{cause}")


def outage(count: int, cause: str, *, journalled: bool) -> EvaluationError:
    sequel = " They are not charged to the budget, and the next run tries them again."
    return EvaluationError(
        f"The model has stopped working: {counted(count, 'evaluation')} failed in a row, and so "
        f"did a design that worked before.{sequel * journalled} Its error was:\n{cause}"
    )

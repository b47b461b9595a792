"""What an evaluator counts and remembers of a run, whether or not its journal is open."""

import math
import warnings
from dataclasses import dataclass, field
from typing import Any

from pymoo.core.individual import Individual

from .dispatch import Health

# Settings
# The rounds after which idle workers are pointed out, if less than this share of them had work.
ROUNDS_TO_JUDGE, LEAST_BUSY = 5, 0.5


@dataclass
class Tally:
    """A run's counts.

    Attributes
    ----------
    n_new : the results that the model gave in this run, repeats of failures included.
    latest : the latest result, or None while recorded failures are being repeated.
    is_revised : whether results that the algorithm has had as failures were replaced since.
    has_shared : whether the algorithm has had the journal's imported and sampled results.
    """

    n_eval: int = 0
    n_replayed: int = 0
    n_failed: int = 0
    n_new: int = 0
    latest: Individual | None = None
    health: Health = field(default_factory=Health)
    is_revised: bool = False
    has_shared: bool = False
    has_retried: bool = False
    _rounds: int = 0
    _calls_in_rounds: int = 0
    _warnings: set[str] = field(default_factory=set)

    def warn_once(self, message: str) -> None:
        if message not in self._warnings:
            self._warnings.add(message)
            warnings.warn(message, stacklevel=3)

    def note_batch(self, size: int, workers: int, algorithm: Any) -> None:
        """Say what to set, if the batches so far have left most workers idle."""
        self._rounds += math.ceil(size / workers)
        self._calls_in_rounds += size
        idle = self._calls_in_rounds <= LEAST_BUSY * self._rounds * workers
        if self._rounds < ROUNDS_TO_JUDGE or not idle or algorithm is None:
            return
        if getattr(algorithm, "as_published", False) or not hasattr(algorithm, "batch_size"):
            advice = "This method makes small batches. AutoHybrid, H3 and MOHO take a batch_size."
        else:
            advice = f"Give the algorithm batch_size={workers}."
        if getattr(algorithm, "batch_size", 0) < workers and not self._told_of_idleness():
            self.warn_once(f"Most of the {workers} workers are idle. {advice}")

    def _told_of_idleness(self) -> bool:
        return any("workers are idle" in message for message in self._warnings)

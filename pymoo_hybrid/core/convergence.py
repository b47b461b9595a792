"""Judging from the ledger whether a run still gains."""

import numpy as np

from .ledger import Ledger

# Settings
# A gain below this share of the objective's spread is none: last digits against stopping early.
NEGLIGIBLE = 1e-6
# The least evaluations without a gain, for a method that has no better sign: the same trade.
PATIENCE_PER_VARIABLE = 100


def has_stalled(ledger: Ledger, window: int) -> bool:
    """Whether the last `window` evaluations have gained next to nothing on one objective."""
    entries = ledger.entries
    f = np.where(entries.cv == 0, entries.F[:, 0], np.inf)
    if (before := f[: max(len(f) - window, 0)].min(initial=np.inf)) == np.inf:
        return False
    spread = np.median(f[np.isfinite(f)][: 2 * entries.U.shape[1] + 6]) - f.min()
    return bool(before - f.min() <= NEGLIGIBLE * spread)

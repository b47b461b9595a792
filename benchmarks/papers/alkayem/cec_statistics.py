"""The comparisons that the verdicts on CEC 2017 rest on. Tables have one row a function."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.stats import wilcoxon

SIGNIFICANCE = 0.05
SOLVED = 1e-8  # the organisers count smaller errors as none


def as_printed(value: float) -> float:
    """Rounded to the two digits of Table 3."""
    return float(f"{value:.2g}")


def errors(values: pd.DataFrame) -> pd.DataFrame:
    """How far the values lie above each function's minimum."""
    return values.sub(100 * values.index.get_level_values(0), axis=0).clip(lower=SOLVED)


def mean_ranks(values: pd.DataFrame) -> pd.Series:
    """Friedman's mean rank of each column. The lowest value ranks 1, and ties share their ranks."""
    return values.rank(axis=1).mean()


class Lead(NamedTuple):
    """Wilcoxon's two-sided signed-rank test, and the side that it favours."""

    p: float
    ahead: bool

    @classmethod
    def of(cls, ours: ArrayLike, theirs: ArrayLike) -> "Lead":
        """From paired errors. Their ratios are ranked, so no function's scale outweighs another."""
        gaps = np.log(ours) - np.log(theirs)
        if not gaps.any():
            return cls(1.0, False)
        lower, higher = (wilcoxon(gaps, alternative=side).pvalue for side in ("less", "greater"))
        return cls(float(wilcoxon(gaps).pvalue), bool(lower < higher))

    @property
    def significant(self) -> bool:
        return self.ahead and self.p < SIGNIFICANCE

    def __str__(self) -> str:
        return f"{'ahead' if self.ahead else 'not ahead'}, p = {self.p:.2g}"

"""Cross-validation of the metamodels on one target."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from sklearn.metrics import r2_score
from sklearn.model_selection import GroupKFold
from tqdm import tqdm

import surrogates
from surrogates.metrics import BANDS, error_bands, raae, rmae

from ...core.types import Floats
from ..file.document import StudyError
from .inputs import Heading

_FEWEST_ROWS = 4


@dataclass(frozen=True)
class Target:
    """The rows that have both this target and every input, and their `rows` in the table."""

    heading: Heading
    rows: Any
    X: Floats
    y: Floats
    designs: Any  # equal for rows with equal inputs

    @classmethod
    def usable(cls, heading: Heading, X: Floats, y: Floats) -> "Target":
        rows = np.flatnonzero(np.isfinite(X).all(axis=1) & np.isfinite(y))
        distinct, designs = np.unique(X[rows], axis=0, return_inverse=True)
        if len(distinct) < _FEWEST_ROWS:
            raise StudyError(
                f"Fitting {heading!r} needs at least {_FEWEST_ROWS} different rows that have it "
                f"and every input, but there are {len(distinct)}."
            )
        if np.ptp(y[rows]) == 0:
            raise StudyError(
                f"{heading!r} is {y[rows[0]]:g} in every row: there is nothing to fit."
            )
        return cls(heading, rows, X[rows], y[rows], designs.ravel())


@dataclass(frozen=True)
class Comparison:
    """Each model's prediction of every row, made without that row or its repeats."""

    target: Target
    held_out: dict[str, Floats]
    n_folds: int
    seed: int

    @classmethod
    def run(cls, target: Target, models: Sequence[str], n_folds: int, seed: int) -> "Comparison":
        n_folds = min(n_folds, target.designs.max() + 1)
        splitter = GroupKFold(n_folds, shuffle=True, random_state=seed)
        folds = list(splitter.split(target.X, groups=target.designs))
        held_out: dict[str, Floats] = {name: np.empty(len(target.y)) for name in models}
        jobs = [(name, *fold) for name in models for fold in folds]
        for name, seen, unseen in tqdm(jobs, str(target.heading), leave=False, delay=2):
            model = _model(name, seed).fit(target.X[seen], target.y[seen])
            held_out[name][unseen] = model.predict(target.X[unseen])
        return cls(target, held_out, n_folds, seed)

    @property
    def best(self) -> str:
        return str(self.scores()["model"].iloc[0])

    def scores(self) -> pd.DataFrame:
        """A row for each model, the best first."""
        y = self.target.y
        rows = [
            {
                "model": name,
                "R2": r2_score(y, predicted),
                "RMSE": np.sqrt(np.mean((predicted - y) ** 2)),
                "RAAE": raae(y, predicted),
                "RMAE": rmae(y, predicted),
                **dict(zip(BANDS, error_bands(y, predicted), strict=True)),
            }
            for name, predicted in self.held_out.items()
        ]
        return pd.DataFrame(rows).sort_values("RMSE", kind="stable", ignore_index=True)

    def predict(self, X: Floats) -> Floats:
        """By the best model, fitted to all rows. A row with a gap gives NaN."""
        predicted = np.full(len(X), np.nan)
        whole = np.isfinite(X).all(axis=1)
        if whole.any():
            model = _model(self.best, self.seed).fit(self.target.X, self.target.y)
            predicted[whole] = model.predict(X[whole])
        return predicted


def _model(name: str, seed: int) -> Any:
    return getattr(surrogates, name)(random_state=seed)

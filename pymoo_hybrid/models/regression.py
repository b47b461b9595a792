"""A user's scikit-learn regressor as a model. scikit-learn is imported only when one is used."""

import copy
import warnings
from typing import Any

import numpy as np

from ..core.types import Floats, Immutable

_HUGE, _TRIAL_ROWS = 1e30, 40


def check_regressor(surrogate: Any, dim: int) -> None:
    """Raise if it cannot serve. Its own options are checked only by a fit, so one is tried."""
    needed = ("fit", "predict", "get_params")
    if isinstance(surrogate, type) or not all(hasattr(surrogate, name) for name in needed):
        raise TypeError(
            f"surrogate must be a scikit-learn regressor like PolynomialRBF(), not {surrogate!r}."
        )
    from sklearn.base import is_classifier

    if is_classifier(surrogate):
        raise TypeError(f"surrogate must be a regressor, but {surrogate!r} is a classifier.")
    X = np.random.default_rng(0).random((_TRIAL_ROWS, dim))
    try:
        Regression(surrogate, X, X[:, :1], seed=0)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"The surrogate fails a trial fit to {_TRIAL_ROWS} rows of {dim} inputs: {error}"
        ) from error


def warn_of_failed_fit(error: Exception) -> None:
    """Early on it may only lack rows, and later a run is too expensive to lose. So it goes on."""
    message = f"The surrogate could not be fitted, so this step goes without it: {error}"
    warnings.warn(message, stacklevel=2)


class Regression(Immutable):
    """One copy of the regressor for each output, fitted to standardised values.

    Parameters
    ----------
    last : the previous fit of the same run, from which a `PolynomialRBF` starts.
    """

    def __init__(
        self, surrogate: Any, X: Floats, Y: Floats, seed: int, last: "Regression | None" = None
    ) -> None:
        from sklearn.exceptions import ConvergenceWarning

        self._level, self._spread = Y.mean(axis=0), Y.std(axis=0)
        targets = (Y - self._level) / np.where(self._spread > 0, self._spread, 1.0)
        earlier = last._fits if last is not None and _starts_warm(surrogate) else []
        fits = copy.deepcopy(earlier[: Y.shape[1]])
        fits += [_fresh(surrogate, seed) for _ in range(Y.shape[1] - len(fits))]
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            self._fits: list[Any] = [fit.fit(X, y) for fit, y in zip(fits, targets.T, strict=True)]
        self(X[:1])  # some find that they lack rows only when they predict

    def __call__(self, X: Floats) -> Floats:
        predictions = np.column_stack([fit.predict(X) for fit in self._fits])
        return self._level + self._spread * np.nan_to_num(predictions, nan=_HUGE).clip(
            -_HUGE, _HUGE
        )


def _starts_warm(surrogate: Any) -> bool:
    """To other regressors `warm_start` can mean keeping what they learnt from the old data."""
    from surrogates import PolynomialRBF

    return isinstance(surrogate, PolynomialRBF)


def _fresh(surrogate: Any, seed: int) -> Any:
    from sklearn.base import clone

    # Left unseeded, it would draw on NumPy's global generator, and the run could not be replayed.
    options = surrogate.get_params()
    changes: dict[str, Any] = {
        name: seed for name in options if name.endswith("random_state") and options[name] is None
    }
    if _starts_warm(surrogate):
        changes["warm_start"] = True
    return clone(surrogate).set_params(**changes)

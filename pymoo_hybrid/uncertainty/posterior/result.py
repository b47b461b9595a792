"""What `sample_posterior` returns."""

from __future__ import annotations

import warnings
from dataclasses import InitVar, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...core.checks import check_range
from ...core.types import Floats
from . import plots
from .diagnostics import effective_size, r_hat

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(eq=False, repr=False, kw_only=True)
class Posterior:
    """Samples of a posterior, and how far to trust them.

    Attributes
    ----------
    samples : (n_samples, n_var), in the problem's units, without the warm-up.
    names : the parameters' names.
    noise : (n_samples,), the standard deviation of `R` if it was unknown; otherwise None.
    draws : the free parameters and an unknown noise by name, each of shape (chains, steps).
    n_eval, n_failed : all calls to the model, the fit and warm-up included, and those that failed.
    acceptance : the share of proposals that were accepted after warm-up.
    surrogate_rounds : how the surrogate matched fresh evaluations in each round, or None.
    warnings : the text of each warning that the run gave.
    """

    samples: Floats
    names: list[str]
    noise: Floats | None
    draws: dict[str, Floats]
    n_eval: int
    n_failed: int
    acceptance: float
    surrogate_rounds: pd.DataFrame | None
    log_density: InitVar[Floats]
    predictions: InitVar[plots.Predictions]
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self, log_density: Floats, predictions: plots.Predictions) -> None:
        self._log_density, self._predictions = log_density, predictions

    @property
    def ess(self) -> pd.Series:
        """The bulk effective sample size of each of `draws`."""
        return pd.Series({name: effective_size(one) for name, one in self.draws.items()})

    @property
    def r_hat(self) -> pd.Series:
        """The rank-normalised split R-hat of each of `draws`."""
        return pd.Series({name: r_hat(one) for name, one in self.draws.items()})

    @property
    def surrogate_error(self) -> float | None:
        """The deviation of the surrogate's log likelihood from that of fresh evaluations."""
        rounds = self.surrogate_rounds
        return None if rounds is None else float(rounds["error"].iloc[-1])

    def summary(self, level: float = 0.95) -> pd.DataFrame:
        """A row for each of `draws`. `lower` and `upper` end the central interval of `level`."""
        check_range("level", level, 0, 1)
        columns = [*self.samples.T, *([] if self.noise is None else [self.noise])]
        labels = [*self.names, *([] if self.noise is None else [list(self.draws)[-1]])]
        table = pd.DataFrame(dict(zip(labels, columns, strict=True)))[list(self.draws)]
        return pd.DataFrame(
            {
                "mean": table.mean(),
                "sd": table.std(),
                "lower": table.quantile((1 - level) / 2),
                "median": table.median(),
                "upper": table.quantile((1 + level) / 2),
                "ess": self.ess,
                "r_hat": self.r_hat,
            }
        )

    def __repr__(self) -> str:
        lines = [
            f"{len(self.samples):,} samples from {self.n_eval:,} evaluations "
            f"({self.n_failed:,} failed), with 95% intervals",
            self.summary().round({"ess": 0}).to_string(float_format="{:.5g}".format),
        ]
        if self.surrogate_error is not None:
            lines.append(f"The surrogate's log likelihood errs by {self.surrogate_error:.2g}.")
        return "\n".join([*lines, *(f"Warning: {text}" for text in self.warnings)])

    def plot_trace(self, axes: Any = None) -> Any:
        """Every chain against its steps, on one axes for each of `draws`."""
        return plots.trace(self.draws, axes)

    def plot_corner(self, axes: Any = None) -> Any:
        """Histograms and pairwise scatter, on a square array of axes."""
        return plots.corner(self.draws, axes)

    def plot_predictive(self, ax: Axes | None = None, *, level: float = 0.95) -> Axes:
        """The measurements against the bands that the samples predict. It costs no evaluation."""
        check_range("level", level, 0, 1)
        return plots.predictive(self._predictions, level, ax)

    def to_arviz(self) -> Any:
        """The chains as ArviZ's `InferenceData`, or from ArviZ 1 on as its `DataTree`.

        Names that ArviZ cannot hold are changed, with a warning: "draw" becomes "draw_".
        """
        try:
            import arviz
        except ImportError as error:
            raise ImportError('This needs ArviZ: pip install "pymoo-hybrid[arviz]"') from error
        as_tree = int(arviz.__version__.split(".")[0]) >= 1
        groups = {
            "posterior": _renamed(self.draws, as_tree=as_tree),
            "sample_stats": {"lp": np.array(self._log_density)},
        }
        return arviz.from_dict(groups) if as_tree else arviz.from_dict(**groups)


def _renamed(draws: dict[str, Floats], *, as_tree: bool) -> dict[str, Floats]:
    """ArviZ keeps "chain" and "draw" for its axes, and a tree reads "/" as part of a path."""
    renamed: dict[str, Floats] = {}
    for name, chains in draws.items():
        new = name.replace("/", "_") if as_tree else name
        while new in ("chain", "draw", *renamed) or (new != name and new in draws):
            new += "_"
        if new != name:
            warnings.warn(f"ArviZ cannot hold the name {name!r}, so it is {new!r}.", stacklevel=3)
        renamed[new] = chains
    return renamed

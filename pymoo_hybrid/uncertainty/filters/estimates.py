"""What a filter or a smoother returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import ndtri

from ...core.checks import check_range
from ...core.types import Floats
from ...tables.axes import axes_or_new, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class Estimates:
    """The states at every step.

    Attributes
    ----------
    mean, covariance : of shapes (n_steps, n_states) and (n_steps, n_states, n_states).
    log_likelihood : that of all the observations, by which noise levels can be compared.
    n_eval : the states for which a transition or observation function was called.
    n_failed : the particles that were dropped because the model gave NaN or infinity.
    effective_size : for particles, how many carried the weight at each step.
    """

    mean: Floats
    covariance: Floats
    log_likelihood: float
    n_eval: int
    n_failed: int = 0
    effective_size: Floats | None = None

    @property
    def std(self) -> Floats:
        """The standard deviations, of shape (n_steps, n_states)."""
        return np.sqrt(np.diagonal(self.covariance, axis1=1, axis2=2).clip(0))

    def interval(self, level: float = 0.95) -> tuple[Floats, Floats]:
        """The lower and upper ends of the normal interval with this mean and deviation."""
        check_range("level", level, 0, 1)
        half = ndtri((1 + level) / 2) * self.std
        return self.mean - half, self.mean + half

    def plot(
        self, ax: "Axes | None" = None, *, state: int = 0, times: Any = None, label: str = ""
    ) -> "Axes":
        """One state's mean and its 95% interval."""
        ax = axes_or_new(ax)
        steps = np.arange(len(self.mean)) if times is None else times
        lower, upper = self.interval()
        (line,) = ax.plot(steps, self.mean[:, state], label=literal(label))
        ax.fill_between(steps, lower[:, state], upper[:, state], color=line.get_color(), alpha=0.2)
        ax.set(xlabel="Step" if times is None else "Time", ylabel=f"State {state}")
        return ax

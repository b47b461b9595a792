"""Plots of a fit, its residuals and its convergence."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from pymoo_hybrid.tables.labels import Axis, aligned

from .._shared.types import Floats
from .measurements import Measurements, split

# pymoo_hybrid is imported on use, so that `import problems` does not wait for it.
if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Curve(NamedTuple):
    """One experiment's present measurements, flattened."""

    label: Hashable
    at: Any  # None if the user gave no positions
    measured: Floats
    predicted: Floats
    residuals: Floats

    @property
    def positions(self) -> Any:
        return np.arange(len(self.measured)) if self.at is None else self.at

    def legend(self, what: str) -> str:
        from pymoo_hybrid.tables.axes import literal

        return what.capitalize() if self.label is None else f" {literal(self.label)}, {what}"


def curves(data: Measurements, predicted: Any, at: Any, only: Hashable) -> list[Curve]:
    """The experiments to draw. `at` is shared by them all, or has an entry for each."""
    if only is not None and only not in data.labels:
        raise ValueError(f"The experiments are {data.labels}, not {only!r}.")
    own = isinstance(at, Mapping) or None not in split(at)
    places = data.match(at, "at") if own else [at] * len(data.labels)
    found = []
    for (one, values), place, axes in zip(data.pair(predicted), places, data.axes, strict=True):
        if only is None or one.label == only:
            place = _in_order(place, axes, one.measured.shape)
            measured = one.measured[one.present]
            where = None if place is None else _spread(place, one.measured.shape)[one.present]
            errors = (values - measured) / one.deviation
            found.append(Curve(one.label, where, measured, values, errors))
    return found


def plot_fit(
    drawn: list[Curve], title: str, xlabel: str | None, ylabel: str, ax: Axes | None
) -> Axes:
    ax = _labelled(ax, drawn, xlabel, ylabel)
    for curve in drawn:
        at = curve.positions
        (dots,) = ax.plot(at, curve.measured, "o", ms=4, mfc="none", label=curve.legend("measured"))
        # A line only where the points come in order; any others would be joined by a scribble.
        ordered = np.all(at[1:] > at[:-1]) or np.all(at[1:] < at[:-1])
        style = "-" if ordered and len(at) > 1 else "+"
        ax.plot(at, curve.predicted, style, color=dots.get_color(), label=curve.legend("model"))
    ax.set_title(title, fontsize="medium")
    ax.legend()
    return _legible(ax)


def plot_residuals(drawn: list[Curve], xlabel: str | None, ylabel: str, ax: Axes | None) -> Axes:
    ax = _labelled(ax, drawn, xlabel, ylabel)
    for curve in drawn:
        ax.plot(curve.positions, curve.residuals, "o", ms=4, label=curve.legend("residual"))
    ax.axhline(0, color="0.4", linewidth=0.8)
    if len(drawn) > 1:
        ax.legend()
    return _legible(ax)


def plot_convergence(result: Any, ax: Axes | None) -> Axes:
    from pymoo_hybrid.tables.axes import axes_or_new

    table = _convergence(result)
    ax = axes_or_new(ax)
    ax.step(table["evaluations"], table["F"], where="post")
    if len(infeasible := table[table["cv"] > 0]):
        ax.plot(infeasible["evaluations"], infeasible["F"], "x", color="C3", label="Infeasible")
        ax.legend()
    if (table["F"] > 0).any():
        ax.set_yscale("log")
    ax.set(xlabel="Evaluations", ylabel="RMS residual of the best design")
    return ax


def _convergence(result: Any) -> pd.DataFrame:
    if (table := getattr(result, "convergence", None)) is not None:
        return table
    if not getattr(result, "history", None):
        raise ValueError(
            "There is no record of convergence. Give report() the result of minimize, not its X, "
            "and run pymoo's own algorithms with save_history=True."
        )
    states = [state for state in result.history if state.opt is not None]
    rows = [(state.evaluator.n_eval, state.opt[0].F[0], state.opt[0].CV[0]) for state in states]
    return pd.DataFrame(rows, columns=["evaluations", "F", "cv"])


def _in_order(at: Any, axes: list[Axis], shape: tuple[int, ...]) -> Any:
    """Labelled positions, for every measurement. A series usually goes with the rows."""
    if not isinstance(at, pd.Series | pd.DataFrame):
        return at
    return aligned(at, axes[: at.ndim] if len(at) == shape[0] else axes[-at.ndim :], "at")


def _spread(at: Any, shape: tuple[int, ...]) -> Any:
    """Positions for every measurement, from those along the first axis or the last."""
    at = np.asarray(at)
    if at.shape == shape[: at.ndim]:
        at = at.reshape(at.shape + (1,) * (len(shape) - at.ndim))
    elif at.shape != shape[-at.ndim :]:
        raise ValueError(f"The shape of at is {at.shape}, but that of measured is {shape}.")
    return np.broadcast_to(at, shape)


def _legible(ax: Axes) -> Axes:
    from pymoo_hybrid.tables.lettering import legible

    return legible(ax)


def _labelled(ax: Axes | None, drawn: list[Curve], xlabel: str | None, ylabel: str) -> Axes:
    from pymoo_hybrid.tables.axes import axes_or_new, literal

    ax = axes_or_new(ax)
    default = "Measurement number" if drawn[0].at is None else "Position"
    ax.set(xlabel=literal(xlabel or default), ylabel=literal(ylabel))
    return ax

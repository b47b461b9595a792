"""Trace, corner and predictive plots."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...core.types import Floats
from ...tables.axes import axes_or_new, literal
from ...tables.lettering import legible

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Predictions(NamedTuple):
    """The model at some of the samples, a row each, without and with fresh noise."""

    measured: Floats
    model: Floats
    noisy: Floats
    quantity: str


def trace(draws: dict[str, Floats], axes: Any) -> Any:
    axes = _grid(axes, len(draws), 1, (8, 0.6 + 1.4 * len(draws)))[:, 0]
    for ax, (name, chains) in zip(axes, draws.items(), strict=True):
        ax.plot(chains.T, linewidth=0.5, alpha=0.7)
        ax.set_ylabel(literal(name))
    axes[-1].set_xlabel("Step after warm-up")
    for ax in axes:
        legible(ax)
    return axes


def corner(draws: dict[str, Floats], axes: Any) -> Any:
    count = len(draws)
    axes = _grid(axes, count, count, (1 + 1.9 * count,) * 2)
    labels, columns = [literal(name) for name in draws], [one.ravel() for one in draws.values()]
    for (row, column), ax in np.ndenumerate(axes):
        if column > row:
            ax.set_axis_off()
            continue
        if column == row:
            ax.hist(columns[row], bins=30)
            ax.set_yticks([])
        else:
            ax.plot(columns[column], columns[row], ".", markersize=2, alpha=0.3, rasterized=True)
        ax.locator_params(axis="x", nbins=3)
        ax.tick_params(labelbottom=row == count - 1, labelleft=column == 0)
    for index, label in enumerate(labels):
        axes[-1, index].set_xlabel(label)
        axes[index, 0].set_ylabel(label if index else "Samples")
    for ax in axes.flat:
        legible(ax)
    return axes


def predictive(predictions: Predictions, level: float, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax)
    index, tails = np.arange(len(predictions.measured)), [(1 - level) / 2, (1 + level) / 2]
    bands = [(predictions.noisy, "new measurements", 0.25), (predictions.model, "the model", 0.9)]
    for rows, what, alpha in bands:
        low, high = np.quantile(rows, tails, axis=0)
        label = f"{100 * level:g}% of {what}"
        ax.fill_between(index, low, high, color="C0", alpha=alpha, label=label)
    ax.plot(index, predictions.measured, "k.", markersize=3, label="Measured")
    ax.set(xlabel="Measurement number", ylabel=literal(predictions.quantity))
    ax.legend()
    return legible(ax)


def _grid(axes: Any, rows: int, columns: int, size: tuple[float, ...]) -> Any:
    if axes is None:
        from matplotlib import pyplot

        figure = pyplot.figure(figsize=(size[0], size[1]), layout="constrained")
        return figure.subplots(rows, columns, sharex="col", squeeze=False)
    if np.size(axes) != rows * columns:
        raise ValueError(f"This plot needs {rows} by {columns} axes, not {np.size(axes)}.")
    return np.reshape(axes, (rows, columns))

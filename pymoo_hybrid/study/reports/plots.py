"""The figures of a report. They use no pyplot, so they need no screen and leave no state."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...core.types import Floats
from ...tables.axes import literal
from ..models.notes import Notes
from .results import Results, goal_label

_MOST_PANELS = 12


def figures(results: Results) -> Iterator[tuple[str, Figure]]:
    """Each figure that the results allow, with its name."""
    if not len(results.best):
        return
    yield "convergence", _convergence(results)
    if len(results.objectives) > 1:
        yield "front", _front(results)
    if (residuals := results.residuals(results.best[0])) is not None:
        yield (
            "residuals",
            _residuals(results.notes, np.ravel(residuals)[: results.notes.n_measured]),
        )
        if results.notes.series:
            yield "fit", _fit(results.notes, residuals)


def _panels(count: int, title: str) -> Figure:
    count = min(count, _MOST_PANELS)
    columns = int(np.ceil(np.sqrt(count)))
    rows = -(-count // columns)
    figure = Figure(figsize=(2 + 4.4 * columns, 1.4 + 3.2 * rows), layout="constrained")
    for index in range(count):
        figure.add_subplot(rows, columns, index + 1)
    figure.suptitle(literal(title))
    return figure


def _convergence(results: Results) -> Figure:
    figure = _panels(len(results.objectives), results.notes.title)
    feasible = results.cv == 0
    infeasible = results.worked & ~feasible
    for ax, one, values in zip(figure.axes, results.objectives, results.values.T, strict=False):
        at = results.numbers
        if infeasible.any():
            ax.plot(at[infeasible], values[infeasible], "x", color="0.7", ms=3, label="Infeasible")
        if feasible.any():
            best = one.sign * np.fmin.accumulate(np.where(feasible, one.sign * values, np.nan))
            ax.plot(at[feasible], values[feasible], ".", ms=4, alpha=0.5, label="Feasible")
            ax.step(at, best, where="post", color="C1", label="Best so far")
        if np.nanmax(values) > 100 * np.nanmin(values) > 0:
            ax.set_yscale("log")
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
        ax.set(xlabel="Evaluations", ylabel=literal(goal_label(one)))
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def _front(results: Results) -> Figure:
    pairs = list(combinations(range(len(results.objectives)), 2))
    figure = _panels(len(pairs), results.notes.title)
    feasible, best = results.values[results.cv == 0], results.values[results.best]
    label = "Trade-off front" if len(feasible) else "Least infeasible"
    for ax, (i, j) in zip(figure.axes, pairs, strict=False):
        ax.plot(best[:, i], best[:, j], "o", ms=4, label=label, zorder=3)
        if len(best) > 1:
            ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())  # poor designs must not dwarf the front
        ax.plot(feasible[:, i], feasible[:, j], ".", color="0.7", ms=3, label="Other feasible")
        xlabel, ylabel = (literal(goal_label(results.objectives[k])) for k in (i, j))
        ax.set(xlabel=xlabel, ylabel=ylabel)
    figure.axes[0].legend()
    return figure


def _fit(notes: Notes, residuals: Floats) -> Figure:
    figure = _panels(len(notes.series), notes.title)
    for ax, one, model in zip(
        figure.axes, notes.series, notes.predictions(residuals), strict=False
    ):
        steps = np.diff(one.at)
        style = "-" if np.all(steps > 0) or np.all(steps < 0) else "+"
        ax.plot(one.at, one.measured, "o", ms=4, mfc="none", label="Measured")
        ax.plot(one.at, model, style, label="Model")
        ax.set(xlabel=literal(notes.position), ylabel=literal(one.name))
    figure.axes[0].legend()
    return figure


def _residuals(notes: Notes, residuals: Floats) -> Figure:
    figure = _panels(len(notes.series) or 1, notes.title)
    if not notes.series:
        figure.axes[0].plot(np.arange(len(residuals)) + 1, residuals, "o", ms=4)
        figure.axes[0].set(ylabel="Weighted residual")
    else:
        models = notes.predictions(residuals)
        for ax, one, model in zip(figure.axes, notes.series, models, strict=False):
            ax.plot(one.at, model - one.measured, "o", ms=4)
            ax.set(ylabel=literal(f"{one.name}: model - measured"))
    for ax in figure.axes:
        ax.axhline(0, color="0.4", linewidth=0.8)
        ax.set(xlabel=literal(notes.position))
    return figure

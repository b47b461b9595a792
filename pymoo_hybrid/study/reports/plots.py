"""The figures of a report. They use no pyplot, so they need no screen and leave no state."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import MaxNLocator

from ...core.types import Floats
from ...tables.axes import literal
from ...tables.lettering import legible_figure
from ..models.notes import Notes
from .results import Results, goal_label

FIGURES = "convergence", "front", "residuals", "fit", "outputs", "sensitivity"
FRONT = "front"
"""The `gid` of the lines that hold the answer's designs, in their order."""

_MOST_PANELS = 12
_MOST_BARS = 15
_MOST_VECTOR_POINTS = 500  # in a line of markers; more would swell the page


def figures(results: Results) -> Iterator[tuple[str, Figure]]:
    """Each figure that the results allow, with its name."""
    for name, figure in _drawn(results):
        for line in (line for ax in figure.axes for line in ax.lines):
            line.set_rasterized(len(np.asarray(line.get_xdata())) > _MOST_VECTOR_POINTS)
        yield name, legible_figure(figure)


def _drawn(results: Results) -> Iterator[tuple[str, Figure]]:
    if len(results.best):
        yield "convergence", _convergence(results)
        if len(results.objectives) > 1:
            yield "front", _front(results)
        if (residuals := results.residuals(results.best[0])) is not None:
            measured = np.ravel(residuals)[: results.notes.n_measured]
            yield "residuals", _residuals(results.notes, measured)
            if results.notes.series:
                yield "fit", _fit(results.notes, residuals)
    elif results.outputs and np.isfinite(results.cv).any():
        yield "outputs", _outputs(results)
    if len(results.sensitivity.table):
        yield "sensitivity", _sensitivity(results)


def _panels(count: int, title: str, height: float = 3.2) -> Figure:
    is_cut, wanted, count = count > _MOST_PANELS, count, min(count, _MOST_PANELS)
    columns = int(np.ceil(np.sqrt(count)))
    rows = -(-count // columns)
    layout = ConstrainedLayoutEngine(hspace=0.06, wspace=0.04)
    figure = Figure(figsize=(2 + 4.4 * columns, 1.4 + height * rows), layout=layout)
    for index in range(count):
        figure.add_subplot(rows, columns, index + 1)
    figure.suptitle(literal(title))
    if is_cut:
        figure.supylabel(f"The first {count} of {wanted} panels", fontsize="medium")
    return figure


def _convergence(results: Results) -> Figure:
    figure = _panels(len(results.objectives), results.notes.title)
    feasible = results.cv == 0
    infeasible = np.isfinite(results.cv) & ~feasible
    so_far = "Best so far" if results.std is None else "Luckiest so far"
    for ax, one, values in zip(figure.axes, results.objectives, results.values.T, strict=False):
        at = results.numbers
        if infeasible.any():
            ax.plot(at[infeasible], values[infeasible], "x", color="0.7", ms=3, label="Infeasible")
        if feasible.any():
            best = one.sign * np.fmin.accumulate(np.where(feasible, one.sign * values, np.nan))
            ax.plot(at[feasible], values[feasible], ".", ms=4, alpha=0.5, label="Feasible")
            steps = np.append(np.diff(best, prepend=np.nan)[:-1] != 0, True) & ~np.isnan(best)
            ax.step(at[steps], best[steps], where="post", color="C1", label=so_far)
        if np.nanmax(values) > 100 * np.nanmin(values) > 0:
            ax.set_yscale("log")
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
        ax.set(xlabel="Evaluations", ylabel=literal(goal_label(one)))
    _legend_below(figure)
    return figure


def _front(results: Results) -> Figure:
    pairs = list(combinations(range(len(results.objectives)), 2))
    figure = _panels(len(pairs), results.notes.title)
    feasible, best = results.values[results.cv == 0], results.answer
    label = "Trade-off front" if results.is_front else "Least infeasible"
    landmarks = results.landmarks()
    knee = [place for place, name in landmarks.items() if name == "knee"]
    marks = [("Knee", knee, "*", 15, "C3"), ("Ends", [*landmarks.keys() - knee], "D", 8, "C1")]
    for ax, (i, j) in zip(figure.axes, pairs, strict=False):
        ax.plot(best[:, i], best[:, j], "o", ms=4, label=label, zorder=3, gid=FRONT)
        if results.std is not None:
            errors = 2 * results.std[:, j], 2 * results.std[:, i]
            bars = {"fmt": "none", "alpha": 0.4, "label": "Two standard errors", "rasterized": True}
            ax.errorbar(best[:, i], best[:, j], *errors, **bars)  # type: ignore[arg-type]
        for name, places, marker, size, colour in marks:
            if places:
                x, y = best[places, i], best[places, j]
                ax.plot(x, y, marker, ms=size, color=colour, label=name, zorder=4)
        if len(best) > 1:
            ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())  # poor designs must not dwarf the front
        ax.plot(feasible[:, i], feasible[:, j], ".", color="0.7", ms=3, label="Other feasible")
        xlabel, ylabel = (literal(goal_label(results.objectives[k])) for k in (i, j))
        ax.set(xlabel=xlabel, ylabel=ylabel)
    _legend_below(figure)
    return figure


def _legend_below(figure: Figure) -> None:
    handles, labels = figure.axes[0].get_legend_handles_labels()
    columns = 3 if len(labels) > 4 else 4
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False)


def _outputs(results: Results) -> Figure:
    figure = _panels(len(results.outputs), results.notes.title, height=2.2)
    limits = {one.name: (one.lower, one.upper) for one in results.notes.constraints}
    for ax, (name, column) in zip(figure.axes, results.outputs.items(), strict=False):
        values = column[np.isfinite(results.cv) & np.isfinite(column)]
        count = int(np.clip(np.sqrt(len(values)), 5, 40))
        low, high = (values.min(), values.max()) if len(values) else (0.0, 0.0)
        if high > 100 * low > 0:
            ax.set_xscale("log")
            ax.hist(values, np.geomspace(low, high, count + 1).tolist())
        else:
            margin = 0 if high - low > 1e-9 * abs(high) else 0.01 * abs(high) or 0.5
            ax.hist(values, count, range=(low - margin, high + margin))
        for at in limits.get(name, ()):
            if at is not None:
                ax.axvline(at, color="C3", linestyle="--", label="Limit")
                ax.legend(handles=ax.lines[:1], loc="upper right")
        unit = f" ({results.unit(name)})" if results.unit(name) else ""
        ax.yaxis.set_major_locator(MaxNLocator("auto", integer=True))
        ax.set(xlabel=literal(name + unit), ylabel="Designs")
    return figure


def _sensitivity(results: Results) -> Figure:
    outputs = results.sensitivity.by_output()
    n_variables = len(outputs[0][1])
    n_bars = min(n_variables, _MOST_BARS)
    n_lines = 1 + min(max(len(name) for name in results.names) // 30, 2)
    height = 0.6 + (0.25 + 0.15 * n_lines) * n_bars
    figure = _panels(len(outputs), results.notes.title, height=height)
    for ax, (output, ranked) in zip(figure.axes, outputs, strict=False):
        rows, places = ranked.head(n_bars), np.arange(n_bars)
        for kind, label, shift in (("total", "Total", -0.2), ("first", "First order", 0.2)):
            errors = rows[kind] - rows[f"{kind}_low"], rows[f"{kind}_high"] - rows[kind]
            style = {"elinewidth": 0.8, "capsize": 2}
            ax.barh(places + shift, rows[kind], 0.4, xerr=errors, label=label, error_kw=style)
        ax.set_yticks(places, [literal(name) for name in rows["variable"]])
        largest = f", the largest {n_bars} of {n_variables}" * (n_variables > n_bars)
        ax.set(xlim=(0, 1), ylim=(n_bars - 0.5, -0.5), xlabel=f"Share of the variance{largest}")
        ax.set_title(literal(f"{output} (R² {rows['r2'].iloc[0]:.3f})"), fontsize="medium")
    _legend_below(figure)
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

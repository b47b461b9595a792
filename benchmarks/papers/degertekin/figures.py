"""Figures 3, 5 and 8, the convergence curves, and Figure 7, the tall tower's areas."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...harness import Bench
from ..verdicts import save_figure
from .runs import TRUSSES, in_analyses


def draw(bench: Bench) -> None:
    figure = Figure(figsize=(11, 3.8), layout="constrained")
    for ax, truss in zip(figure.subplots(1, len(TRUSSES)), TRUSSES, strict=True):
        _convergence(ax, truss, in_analyses(bench, truss))
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    save_figure(figure, "degertekin-convergence")

    figure = Figure(figsize=(9, 5), layout="constrained")
    runs = in_analyses(bench, "3586-bar")
    axes = figure.subplots(len(runs), sharex=True)
    for index, (ax, (form, table)) in enumerate(zip(axes, runs.items(), strict=True)):
        areas = _best(table).areas
        ax.bar(1 + np.arange(len(areas)), 1e4 * areas, width=1, color=f"C{index}")
        ax.set_ylabel(f"{form.capitalize()}\narea (cm²)")
    axes[-1].set_xlabel("Group of bars, from the top of the 3586-bar tower")
    save_figure(figure, "degertekin-areas")


def _convergence(ax: Axes, truss: str, runs: dict[str, pd.DataFrame]) -> None:
    for form, table in runs.items():
        best = _best(table)
        ax.plot(
            best.analyses_by_iteration, best.weights_by_iteration / 1e3, label=form.capitalize()
        )
    ax.plot(TRUSSES[truss].analyses, TRUSSES[truss].best / 1e3, "k*", ms=10, label="Paper")
    ax.set(title=truss, xlabel="Analyses", ylabel="Weight (t)", yscale="log")


def _best(runs: pd.DataFrame) -> pd.Series:
    return runs.loc[runs.weight.idxmin()]

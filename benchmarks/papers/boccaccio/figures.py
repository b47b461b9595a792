"""The figures of the identification."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..verdicts import save_figure
from .cases import interpolated, residual


def convergence(runs: pd.DataFrame, goal: float) -> None:
    """Each form's median residual. A run that has ended keeps its last."""
    figure = Figure((6, 3.6), layout="constrained")
    ax, analyses = figure.subplots(), np.arange(1, runs["budget"].max() + 1)

    def curve(history: list[tuple[int, float, np.ndarray]]) -> np.ndarray:
        residuals = np.array([residual(interpolated(), x) for *_, x in history])
        return residuals[np.searchsorted([call for call, *_ in history], analyses, "right") - 1]

    for form, histories in runs.groupby("form", sort=False)["history"]:
        ax.loglog(analyses, np.median(list(map(curve, histories)), axis=0), label=form)
    ax.plot(100, goal, "k*", markersize=10, label="paper")
    ax.set(xlabel="Analyses", ylabel="Largest residual (%)", title="Uniform membrane, medians")
    ax.legend()
    save_figure(figure, "boccaccio-convergence")


def thicknesses(problem: Any, designs: pd.Series) -> None:
    """Figure 14: the true thicknesses, and those that each form finds."""
    figure = Figure((8, 6.2), layout="constrained")
    maps = {"truth": problem.truth, **designs}
    for ax, (name, x) in zip(figure.subplots(2, 2).flat, maps.items(), strict=True):
        problem.plot_thickness(x, ax=ax).set_title(name.capitalize())
        ax.collections[0].set_clim(problem.xl[-1], problem.xu[-1])
    save_figure(figure, "boccaccio-thickness")

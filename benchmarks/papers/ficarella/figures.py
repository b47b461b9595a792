"""Convergence curves, as in the paper's Figures 7, 9, 11 and 12."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..verdicts import save_figure


def median_curve(runs: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The best cost so far at each analysis, from the records of each run."""
    curves = [np.transpose(curve) for curve in runs["curve"]]
    analyses = np.arange(max(calls[0] for calls, _ in curves), runs["analyses"].max() + 1)
    best = [costs[np.searchsorted(calls, analyses, side="right") - 1] for calls, costs in curves]
    return analyses, np.median(best, axis=0)


def convergence(name: str, panels: Mapping[str, Mapping[str, pd.DataFrame]]) -> None:
    """One panel for each title, and in it one curve for each label."""
    figure = Figure(figsize=(3 * len(panels), 3.2), layout="constrained")
    row = figure.subplots(1, len(panels), sharey=True)
    for axes, (title, curves) in zip(row, panels.items(), strict=True):
        for label, runs in curves.items():
            analyses, costs = median_curve(runs)
            axes.semilogy(analyses, 100 * costs, label=label)
        axes.set(title=title, xlabel="Analyses")
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small")
    row[0].set_ylabel("Error functional, Eq. 1 (%)")
    save_figure(figure, f"ficarella-{name}")

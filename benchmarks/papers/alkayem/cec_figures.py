"""The paper's figures of CEC 2017."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from .cec_printed import BUDGET
from .cec_runs import CURVE_POINTS
from .cec_statistics import SOLVED

SHOWN = 1, 3, 4, 5, 7, 9


def convergence_curves(runs: pd.DataFrame) -> Figure:
    """Figure 6, on unimodal and multimodal functions."""
    figure = Figure(figsize=(9, 5), layout="constrained")
    thousands = np.arange(1, CURVE_POINTS + 1) * BUDGET / CURVE_POINTS / 1000
    for axes, function in zip(figure.subplots(2, 3, sharex=True).flat, SHOWN, strict=True):
        for method, own in runs[runs["function"] == function].groupby("method", sort=False):
            error = np.mean(own["curve"].tolist(), axis=0) - 100 * function
            axes.semilogy(thousands, error.clip(SOLVED), label=method)
        axes.set_title(f"F{function}")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=4)
    figure.supxlabel("Evaluations (thousands)")
    figure.supylabel("Mean error of the best design")
    return figure


def rank_bars(ranks: pd.DataFrame) -> Figure:
    """Figure 5: a group of bars for each method, and a bar for each source of OL-UPSGBO's means."""
    figure = Figure(figsize=(9, 3), layout="constrained")
    axes = ranks.plot.bar(ax=figure.subplots(), rot=0, ylabel="Mean rank (1 is best)")
    axes.legend(title="OL-UPSGBO's means", loc="upper left", bbox_to_anchor=(1, 1))
    return figure

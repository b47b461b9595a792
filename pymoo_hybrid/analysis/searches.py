"""Plots of which search or step a run spent its evaluations on."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..core.ledger import GIVEN
from ..core.result import HybridResult
from ..tables.axes import axes_or_new, literal
from ..tables.lettering import legible

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


def plot_searches(result: HybridResult, *, ax: Axes | None = None) -> Axes:
    """Plot each search's share of every generation. The legend has its share of the whole run."""
    spent = _by_generation(result, "evaluations").fillna(0)
    totals = spent.sum(axis=1).to_numpy()
    shares = 100 * spent.to_numpy().T / totals
    labels = [f"{literal(step)}, {result.steps['share'][step]:.0%}" for step in spent]
    ax = axes_or_new(ax)
    ends = np.concatenate([[0], totals.cumsum()])
    bands = ax.stackplot(ends, np.hstack([shares[:, :1], shares]), step="pre")
    ax.set(xlabel="Evaluations", ylabel="Share of the generation (%)")
    ax.set(xlim=(0, ends[-1]), ylim=(0, 100))
    ax.legend(bands[::-1], labels[::-1], loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return legible(ax)


def plot_scores(result: HybridResult, *, ax: Axes | None = None) -> Axes:
    """Plot the score that MOHO gave each search in each generation, in `plot_searches`' colours."""
    scores = _by_generation(result, "score")
    ends = _by_generation(result, "evaluations").sum(axis=1).cumsum()
    ax = axes_or_new(ax)
    for number, step in enumerate(scores):
        if scores[step].notna().any():
            ax.plot(ends, scores[step], ".", color=f"C{number}", label=literal(step))
    published = "spread_grew" in result.trace
    label = "Improvements, of five" if published else "Share of the generation's gain"
    ax.set(xlabel="Evaluations", ylabel=label, xlim=(0, 1.02 * result.n_eval))
    if published:
        ax.set(yticks=range(6), ylim=(-0.2, 5.2))
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return legible(ax)


def _by_generation(result: HybridResult, column: str) -> pd.DataFrame:
    if not isinstance(result, HybridResult):
        raise TypeError("This plot needs the result of one of pymoo-hybrid's algorithms.")
    if column not in result.trace:
        raise ValueError(f"This run recorded no {column}.")
    paid = result.trace[result.trace["step"] != GIVEN]
    return paid.pivot(index="generation", columns="step", values=column)[paid["step"].unique()]

"""The figures of the paper's damage study."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from problems.damage import ModalEnergy

from ...damage import SCENARIO_6
from .damage_runs import METHODS


def identification(runs: Mapping[str, pd.Series]) -> Figure:
    """Figures 14 to 19: for each titled run, its losses and how the damaged braces' converged."""
    figure = Figure(figsize=(9, 0.4 + 1.9 * len(runs)), layout="constrained")
    grid = figure.subplots(len(runs), 2, sharex="col", squeeze=False, width_ratios=[3, 2])
    for (bars, paths), (title, run) in zip(grid, runs.items(), strict=True):
        members = np.arange(1, len(run["losses"]) + 1)
        true = 100 * np.array([*SCENARIO_6.values()])
        bars.bar(members, 100 * run["losses"], color="0.45", label="Found")
        bars.plot([*SCENARIO_6], true, "o", color="C3", fillstyle="none", label="True")
        bars.set(title=title, ylabel="Loss of stiffness (%)", ylim=(0, 100))
        labels = [f"Brace {brace}" for brace in SCENARIO_6]
        paths.semilogx(run["path analyses"], 100 * run["path losses"], label=labels)
        paths.axhline(true[0], color="black", linestyle=":")
        paths.set(ylabel="Loss in best design (%)", ylim=(0, 100), xlim=(100, run["budget"]))
    for ax, label in zip(grid[-1], ("Member", "Analyses"), strict=True):
        ax.set_xlabel(label)
    for ax in grid[0]:
        ax.legend(ncols=2, fontsize="small")
    return figure


def convergence(cases: Mapping[str, pd.DataFrame]) -> Figure:
    """Each method's median best objective, in a panel for each titled case."""
    figure = Figure(figsize=(9, 3.2), layout="constrained")
    axes = figure.subplots(1, len(cases), sharey=True)
    colours = {method: f"C{place}" for place, method in enumerate(METHODS)}
    for ax, (title, rows) in zip(axes, cases.items(), strict=True):
        for method, runs in rows.groupby("method", sort=False):
            medians = np.median(np.stack(runs["path F"]), axis=0)
            ax.loglog(runs["path analyses"].iloc[0], medians, colours[method], label=method)
        ax.set(title=title, xlabel="Analyses", xlim=(100, rows["budget"].max()))
    axes[0].set_ylabel("Objective of Eq. 40 (no unit)")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside right center")
    return figure


def energy_maps(energies: list[ModalEnergy], member: int) -> Figure:
    figure = Figure(figsize=(9, 4.8), layout="constrained")
    for ax, energy in zip(figure.subplots(len(energies)), energies, strict=True):
        energy.plot(member, ax)
    return figure

"""Table 2 and Figures 26 and 27: three conductivities from simulated temperatures."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from problems import OrthotropicConduction
from pymoo_hybrid.uncertainty import sample_posterior

from ...harness import Bench
from ..verdicts import judged, save_figure, show_verdicts, untried

TABLE_2 = {
    0.01: {"k1": (0.983, 0.004), "k2": (14.74, 0.06), "k3": (15.04, 0.05)},
    0.05: {"k1": (0.99, 0.02), "k2": (14.8, 0.2), "k3": (14.7, 0.3)},
}
"""The mean and standard deviation of each parameter, by the noise's standard deviation."""

STATES, DEFAULT_STATES = 20_000, 2000
BURN_IN = {0.01: 4000, 0.05: 2000}
MEAN_DEVIATIONS = 3
# k2 and k3 are alike by symmetry, yet their printed deviations differ by this factor.
DEVIATION_FACTOR = 1.5


def block(sigma: float, seed: int) -> OrthotropicConduction:
    return OrthotropicConduction(absolute_noise=sigma, seed=seed, data_terms=50, n_terms=20)


def chain(form: str, sigma: float, n_states: int, seed: int) -> list[dict[str, Any]]:
    """The published form is one chain that keeps its burn-in, for Figure 27."""
    published = form == "published"
    options = {"as_published": True, "n_chains": 1, "n_warmup": 0, "n_fit": 120}
    found = sample_posterior(
        block(sigma, seed), n_states, seed=seed, **(options if published else {})
    )
    kept = found.samples[BURN_IN[sigma] if published else 0 :]
    return [
        {"parameter": name, "mean": column.mean(), "sd": column.std(), "states": states}
        for name, column, states in zip(found.names, kept.T, found.samples.T, strict=True)
    ]


def with_two_readings(sigma: float, n_states: int, seed: int) -> dict[str, float]:
    """The deviations if each reading is the mean of two, as with 200 readings a sensor."""
    found = sample_posterior(block(sigma / np.sqrt(2), seed), n_states, seed=seed)
    return dict(found.summary()["sd"])


def table_2(bench: Bench) -> None:
    seeds, sigmas = bench.seeds(1), list(TABLE_2)
    runs = pd.concat(
        bench.resume(chain, form=[form], sigma=sigmas, n_states=[n_states], seed=seeds)
        for form, n_states in (("published", STATES), ("default", DEFAULT_STATES))
    )
    doubled = bench.resume(with_two_readings, sigma=sigmas, n_states=[DEFAULT_STATES], seed=seeds)
    rows = []
    for (sigma, name), group in runs.groupby(["sigma", "parameter"]):
        ours = group.groupby("form")[["mean", "sd"]].median()
        rows += _verdicts(sigma, name, ours, doubled[doubled["sigma"] == sigma][name].median())
    title = f"Table 2 and the sampler: {len(seeds)} seed(s) of the noise and the chain"
    show_verdicts(title, rows + UNTRIED, "dulikravich-conduction")
    first = runs[(runs["form"] == "published") & (runs["seed"] == seeds[0])]
    save_figure(_temperatures(first, seeds[0]), "dulikravich-temperatures")
    save_figure(_states(first[first["sigma"] == 0.05]), "dulikravich-chain")


def _verdicts(sigma: float, name: str, ours: pd.DataFrame, doubled: float) -> list[dict[str, Any]]:
    mean, sd = TABLE_2[sigma][name]
    spread = ours.loc["published", "sd"]
    return [
        judged(
            f"Mean of {name}, sigma = {sigma}",
            f"{mean:g}",
            {form: f"{value:#.4g}" for form, value in ours["mean"].items()},
            lambda value: abs(float(value) - mean) <= MEAN_DEVIATIONS * spread,
        ),
        judged(
            f"Standard deviation of {name}, sigma = {sigma}",
            sd,
            dict(ours["sd"]),
            lambda value: 1 / DEVIATION_FACTOR <= value / sd <= DEVIATION_FACTOR,
            "the report does not say how many readings it took; "
            f"twice our 100 a sensor give {doubled:.2g}",
        ),
    ]


UNTRIED = [
    untried("Burn-in", "4,000 and 2,000 states", "the chain's start and step size are not given"),
    untried(
        "An RBF of the likelihood in the chain",
        "a substantial saving",
        "no training points, cost or result is given",
    ),
    untried(
        "MCMC against Kalman filters",
        "more accurate, at ten times the cost",
        "no problem, filter or result is given",
    ),
]


def _temperatures(runs: pd.DataFrame, seed: int) -> Figure:
    figure = Figure(figsize=(8, 3), layout="constrained")
    for ax, (sigma, run) in zip(figure.subplots(1, 2), runs.groupby("sigma"), strict=True):
        problem = block(sigma, seed)
        exact = OrthotropicConduction(n_terms=50).predict(problem.truth)
        ax.plot(problem.times, problem.measured[0], ".", color="0.6", label="Simulated readings")
        ax.plot(problem.times, exact[0], "k", label="Exact")
        ax.plot(problem.times, problem.predict(run["mean"].to_numpy())[0], "--", label="Estimated")
        ax.set(title=f"sigma = {sigma}", xlabel="Time (dimensionless)")
        ax.set_ylabel("Temperature (dimensionless)")
    ax.legend()
    return figure


def _states(run: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(8, 3.6), layout="constrained")
    for ax, row in zip(figure.subplots(3, sharex=True), run.itertuples(), strict=True):
        ax.plot(row.states, linewidth=0.3)
        ax.axhline(TABLE_2[row.sigma][row.parameter][0], color="k", label="Table 2's mean")
        ax.set_ylabel(row.parameter)
    ax.set_xlabel("State of the chain")
    figure.supylabel("Conductivity (dimensionless)", fontsize="medium")
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper right")
    return figure


PARTS = {"conduction": table_2}

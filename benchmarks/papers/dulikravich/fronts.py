"""MOHO on ZDT1-6 (the report's Figures 1-8), and on our own suite."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from pymoo_hybrid import MOHO
from pymoo_hybrid.analysis import Coverage
from pymoo_hybrid.core.ranking import non_dominated

from ... import moho
from ...harness import Bench, geometric_mean, show
from ..verdicts import FORMS, judged, save_figure, show_verdicts, untried
from .spea import spea

ZDT = [f"ZDT{number}" for number in range(1, 7)]
BINARY = "ZDT5"
BUDGET, SUITE_BUDGET = 25_000, 5000
# Their true fronts have closed forms. Those of the rest of the suite take minutes to trace.
ANALYTIC = [name for name in moho.SUITE if name.startswith(("zdt", "dtlz", "wfg"))]


class Cover(NamedTuple):
    """C(A, B) and C(B, A) of Eq. 3, each a mean over all pairs of runs."""

    ours: float
    theirs: float

    def __str__(self) -> str:
        return f"{self.ours:.2f} / {self.theirs:.2f}"


def zdt_run(problem: str, method: str, budget: int, seed: int) -> dict[str, Any]:
    model, binary = get_problem(problem.lower()), problem == BINARY
    if method == "SPEA":
        return {"F": spea(model, budget, seed, binary)}
    options: dict[str, Any] = {"sampling": BinaryRandomSampling()} if binary else {}
    if method in FORMS:
        algorithm = MOHO(as_published=FORMS[method], **options)
    else:
        if binary:
            options |= {"crossover": TwoPointCrossover(), "mutation": BitflipMutation()}
        algorithm = NSGA2(pop_size=100, **options)
    result = minimize(model, algorithm, ("n_eval", budget), seed=seed)
    if method != "published":
        return {"F": result.F}
    shares = result.steps["share"].reindex(MOHO.PUBLISHED_SEARCHES, fill_value=0)
    return {"F": result.F, **shares, "low scores": (result.trace["score"].dropna() < 2).mean()}


def zdt(bench: Bench) -> None:
    seeds, few = bench.seeds(3), bench.seeds(1)
    runs = pd.concat(
        bench.resume(zdt_run, problem=problems, method=methods, budget=[BUDGET], seed=some)
        for problems, methods, some in (
            (ZDT[:3], ["published", "NSGA-II"], seeds),
            (ZDT[3:], ["published", "NSGA-II"], few),
            (ZDT, ["SPEA", "default"], few),
        )
    )
    fronts = runs.groupby(["problem", "method"])["F"].agg(list)
    counts = f"{len(seeds)} seeds for the published form and NSGA-II on ZDT1-3, else {len(few)}"
    title = f"C(MOHO, SPEA) / C(SPEA, MOHO) at {BUDGET:,} evaluations; {counts}"
    show_verdicts(title.replace(" and NSGA-II", ""), _verdicts(fronts), "dulikravich-cover")

    table = {
        form.capitalize(): {name: str(_cover(fronts[name], form, "NSGA-II")) for name in ZDT}
        for form in ("published", "default")
    }
    show(title.replace("SPEA", "NSGA-II"), pd.DataFrame(table).T, key="dulikravich-nsga2")

    published = runs[runs["method"] == "published"]
    labels = {name: f"Evaluations by {name.upper()}" for name in MOHO.PUBLISHED_SEARCHES}
    labels["low scores"] = "Generations that score under two"
    shares = 100 * published.groupby("problem")[list(labels)].mean().rename(columns=labels)
    title = "The published form's switching, in percent; means of the same runs"
    show(title, shares.T.round(), key="dulikravich-switching")
    save_figure(_plot_fronts(fronts, len(few)), "dulikravich-fronts")
    save_figure(_plot_switching(shares.iloc[:, :-1]), "dulikravich-switching")


def _cover(fronts: pd.Series, ours: str, theirs: str) -> Cover:
    pairs = [(Coverage(B)(A), Coverage(A)(B)) for A in fronts[ours] for B in fronts[theirs]]
    return Cover(*np.mean(pairs, axis=0))


def _verdicts(fronts: pd.Series) -> list[dict[str, Any]]:
    def row(name: str) -> dict[str, Any]:
        runs, ahead = fronts[name], name != BINARY
        covers = {form: _cover(runs, form, "SPEA") for form in FORMS if form in runs}
        wins = [Coverage(B)(A) > Coverage(A)(B) for A in runs["published"] for B in runs["SPEA"]]
        return judged(
            f"{name}, Fig. 7",
            "MOHO ahead" if ahead else "MOHO not ahead",
            covers | {"amended": covers["published"]},
            lambda cover: (cover.ours > cover.theirs) == ahead,
            f"MOHO is ahead in {sum(wins)} of {len(wins)} pairs of runs",
        )

    return [
        *map(row, ZDT),
        untried(
            "Beside NSGA, VEGA, NPGA, HLGA, FFGA and SOEA",
            "MOHO ahead but on ZDT5",
            "the report borrows their fronts from data files that we lack",
        ),
        untried("Beside NSGA-II and AMALGAM", "announced", "the report gives no result"),
        untried("Each search's share, Fig. 8", "a chart", "the text has none of its values"),
    ]


def _plot_fronts(fronts: pd.Series, n_runs: int) -> Figure:
    styles = {
        "published": {"label": "MOHO as published", "marker": "o", "mfc": "none", "ms": 4},
        "NSGA-II": {"label": "NSGA-II", "marker": ".", "ms": 2},
        "SPEA": {"label": "SPEA", "marker": "+", "ms": 4},
    }
    figure = Figure((9, 5.5), layout="constrained")
    for ax, name in zip(figure.subplots(2, 3).flat, ZDT, strict=True):
        for method, style in styles.items():
            F = np.vstack(fronts[name, method][:n_runs])
            ax.plot(*F[non_dominated(F)].T, ls="", mew=0.6, **style)
        ax.set(title=name, xlabel="$f_1$", ylabel="$f_2$")
    figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def _plot_switching(shares: pd.DataFrame) -> Figure:
    figure = Figure((6, 3), layout="constrained")
    ax = shares.plot.bar(ax=figure.subplots(), rot=0, legend=False)
    ax.set(xlabel="", ylabel="Share of the evaluations (%)")
    names = [name.upper() for name in MOHO.PUBLISHED_SEARCHES]
    figure.legend(ax.containers, names, loc="outside lower center", ncols=3)
    return figure


def suite_run(problem: str, method: str, budget: int, seed: int) -> dict[str, Any]:
    model = moho.SUITE[problem]()
    algorithm = (
        MOHO(as_published=True) if method == "published" else moho.build(method, model.n_obj)
    )
    return {"F": minimize(model, algorithm, ("n_eval", budget), seed=seed).F}


def suite(bench: Bench) -> None:
    seeds, methods = bench.seeds(1), ["published", *moho.PEERS]
    problems = list(moho.SUITE) if bench.n_seeds else ANALYTIC
    runs = bench.resume(
        suite_run, seed=seeds, problem=problems, method=methods, budget=[SUITE_BUDGET]
    )
    runs["score"] = list(map(moho.igd_plus, runs["problem"], runs["F"]))
    medians = runs.groupby(["problem", "method"])["score"].median().unstack()
    ratios = medians["published"] / medians[moho.PEERS].min(axis=1)
    row = {
        "Geometric mean": geometric_mean(ratios),
        "Held-out problems only": geometric_mean(ratios[ratios.index.isin(list(moho.HELD_OUT))]),
        "Ahead on": f"{(ratios < 1).sum()} of {len(ratios)}",
        "Worst problem": f"{ratios.max():.2g} ({ratios.idxmax()})",
    }
    title = f"IGD+ over the better of NSGA-II's and SPEA2's at {SUITE_BUDGET:,} evaluations"
    table = pd.DataFrame([row], index=["Published"])
    show(f"{title}. Seeds: {len(seeds)}", table, key="dulikravich-suite")


PARTS = {"zdt": zdt, "suite": suite}

"""H1, H2 and H3 on the report's four functions (its Figures 11-14)."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from problems import Griewank, Levy, MieleCantrell, Rosenbrock
from pymoo_hybrid import H1, H2, H3

from ...harness import Bench
from ..verdicts import FORMS, judged, save_figure, show_verdicts, untried

FUNCTIONS = {
    "Levy": Levy,
    "Griewank": Griewank,
    "Rosenbrock": Rosenbrock,
    "Miele-Cantrell": MieleCantrell,
}
METHODS = {"H1": H1, "H2": H2, "H3": H3}
BUDGETS = {"H1": 5000, "H2": 5000, "H3": 1200}
H3_END_POINTS = {
    "Rosenbrock": [0.9996, 0.9992],
    "Miele-Cantrell": [4.0981e-8, 0.9864, 0.9688, 0.9626],
}
SOLVED = 1e-6
FLOOR = 1e-8  # a run ends here, below both of the printed end points


def descent(function: str, method: str, form: str, budget: int, seed: int) -> dict[str, Any]:
    algorithm = METHODS[method](as_published=FORMS[form])
    algorithm.setup(FUNCTIONS[function](), termination=("n_eval", budget), seed=seed).next()
    while algorithm.has_next() and algorithm.opt[0].f > FLOOR:
        algorithm.next()
    result = algorithm.result()
    spent, f = result.convergence[["evaluations", "F"]].to_numpy().T
    return {
        "lowest": f[-1],
        "needed": spent[f < SOLVED].min(initial=np.inf),
        "history": np.array([[*spent, result.n_eval], [*f, f[-1]]]),
        "steps": set(result.steps.index),
    }


def hybrids(bench: Bench) -> None:
    seeds = bench.seeds(10)
    runs = pd.concat(
        bench.resume(
            descent, function=FUNCTIONS, method=[method], form=[form], budget=[budget], seed=some
        )
        for method, budget in BUDGETS.items()
        for form, some in (("published", seeds), ("default", seeds[:3]))
    )
    counts = f"{len(seeds)} seeds, {len(seeds[:3])} for the default"
    show_verdicts(f"Lowest value, stopping at 1e-8; {counts}", _values(runs), "dulikravich-values")
    show_verdicts(f"Median evaluations to 1e-6; {counts}", _speeds(runs), "dulikravich-speeds")
    save_figure(_histories(runs[runs["form"] == "published"]), "dulikravich-hybrids")


def _of(runs: pd.DataFrame, function: str, method: str) -> pd.DataFrame:
    return runs[(runs["function"] == function) & (runs["method"] == method)]


def _by_form(runs: pd.DataFrame, column: str, statistic: str = "median") -> dict[str, float]:
    values = runs.groupby("form")[column].agg(statistic).to_dict()
    return values | {"amended": values["published"]}


def _values(runs: pd.DataFrame) -> list[dict[str, Any]]:
    def row(function: str, method: str, statistic: str = "median") -> dict[str, Any]:
        own = _of(runs, function, method)
        printed, limit = "the minimum", SOLVED
        if method == "H3" and function in H3_END_POINTS:
            end_point = np.array(H3_END_POINTS[function])
            printed = limit = float(FUNCTIONS[function]().evaluate(end_point)[0])
        lowest = own.loc[own["form"] == "published", "lowest"]
        return judged(
            f"{function}, {method}, {'best run' if statistic == 'min' else statistic}",
            printed,
            _by_form(own, "lowest", statistic),
            lambda value: value <= limit,
            f"{(lowest > limit).sum()} of {len(lowest)} runs stand between "
            f"{lowest[lowest > limit].min():.2g} and {lowest.max():.2g} "
            f"after {BUDGETS[method]:,} evaluations",
        )

    return [
        *(row("Levy", method) for method in METHODS),
        *(row("Griewank", method, "min") for method in METHODS),
        *(row(function, method) for function in H3_END_POINTS for method in ("H1", "H3")),
        judged(
            "Griewank, H2, worst run",
            "a local minimum",
            _by_form(_of(runs, "Griewank", "H2"), "lowest", "max"),
            lambda value: value > SOLVED,
            "every run finds the global one",
        ),
        untried("All four, beside IOSO", "curves", "IOSO is a commercial program"),
    ]


def _speeds(runs: pd.DataFrame) -> list[dict[str, Any]]:
    def row(function: str, method: str, faster: bool) -> dict[str, Any]:
        own, h1 = _of(runs, function, method), _of(runs, function, "H1")
        rival = _by_form(h1, "needed")["published"]
        steps = (h1 if method == "H3" else own).query("form == 'published'")["steps"]
        if np.isinf(rival):
            stuck = np.isinf(h1.query("form == 'published'")["needed"])
            cause = f"H1 stays above 1e-6 in {stuck.sum()} of {len(stuck)} runs"
        elif method == "H3":
            count = sum("local step" in used for used in steps)
            cause = f"H1 ends by BFGS in {count} of {len(steps)} runs"
        else:
            count = sum(not used & {"surface minimum", "new population"} for used in steps)
            cause = f"{count} of {len(steps)} runs end before H2's steps first differ from H1's"
        shown = "over its budget" if np.isinf(rival) else f"{rival:,.0f}"
        return judged(
            f"{function}, {method} (H1 as published: {shown})",
            "fewer than H1" if faster else "more than H1",
            _by_form(own, "needed"),
            lambda needed: needed < rival if faster else needed > rival,
            cause,
        )

    return [
        row("Levy", "H2", faster=True),
        *(row(function, "H2", faster=False) for function in H3_END_POINTS),
        *(row(function, "H3", faster=True) for function in ("Levy", *H3_END_POINTS)),
        row("Griewank", "H3", faster=False),
    ]


def _histories(runs: pd.DataFrame) -> Figure:
    figure = Figure((8, 5.5), layout="constrained")
    for ax, function in zip(figure.subplots(2, 2).flat, FUNCTIONS, strict=True):
        for number, method in enumerate(METHODS):
            ranked = _of(runs, function, method).sort_values(["needed", "lowest"])["history"]
            for place, name, line in ((0, "best", "-"), (-1, "worst", ":")):
                spent, f = ranked.iloc[place]
                style = {"color": f"C{number}", "label": f"{method}, {name}", "lw": 3 - number}
                ax.step(spent, f.clip(FLOOR), line, where="post", **style)
        ax.set(title=function, xscale="log", yscale="log", xlim=(10, max(BUDGETS.values())))
        ax.set(xlabel="Evaluations", ylabel="Lowest value", ylim=(FLOOR, 1e4))
    figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


PARTS = {"hybrids": hybrids}

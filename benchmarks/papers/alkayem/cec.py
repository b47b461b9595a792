"""The paper's study of CEC 2017: Tables 3 and 4, and Figures 5 and 6."""

from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd
from scipy.stats import friedmanchisquare

from ...harness import Bench, show
from ..verdicts import judged, save_figure, show_verdicts, untried
from .cec_figures import convergence_curves, rank_bars
from .cec_printed import BUDGET, FRIEDMAN_RANK, FUNCTIONS, RIVALS, TABLE_3, TABLE_4
from .cec_runs import POPULATION_METHODS, convergence
from .cec_statistics import Lead, as_printed, errors, mean_ranks

PAPER_FORMS, BASELINES = ["published", "amended"], ["GBO", "UPSO"]
PRINTED = TABLE_3["OL-UPSGBO"]


def cec(bench: Bench) -> None:
    """Table 3 and its figures."""
    seeds = bench.seeds(3)
    runs = _runs(bench, FUNCTIONS, POPULATION_METHODS, seeds)
    # Its runs cost the most, and benchmarks.cec2017 measures it on every function.
    default = _runs(bench, FUNCTIONS[::4], ["default"], seeds[:1])
    values = _values(pd.concat([runs, default]))
    means = values.groupby("function").mean()[[*POPULATION_METHODS, "default"]]

    title = (
        f"Table 3: mean values, {len(seeds)} seeds; the default on every fourth function, 1 seed"
    )
    show_verdicts(title, (_mean_row(f, values.loc[f]) for f in FUNCTIONS), "alkayem-cec-means")
    _show_beside_baselines(means[list(POPULATION_METHODS)], len(seeds))
    ranks = _ranks_among_rivals(means)
    title = f"The paper's conclusions, {len(seeds)} seeds"
    show_verdicts(title, _conclusions(means, ranks), "alkayem-cec-conclusions")
    save_figure(convergence_curves(runs), "alkayem-cec-convergence")
    save_figure(rank_bars(ranks), "alkayem-cec-ranks")


def signed_rank(bench: Bench) -> None:
    """Table 4, whose test pairs the runs on one function."""
    seeds, rows = bench.seeds(10), []
    found = errors(_values(_runs(bench, TABLE_4, [*PAPER_FORMS, "GBO"], seeds)))
    for function, p in TABLE_4.items():
        own = found.loc[function]
        leads = {form: Lead.of(own[form], own["GBO"]) for form in PAPER_FORMS}
        wins = " and ".join(str((own[form] < own["GBO"]).sum()) for form in PAPER_FORMS)
        why = f"the two forms beat GBO in {wins} of {len(seeds)} pairs of runs"
        rows.append(judged(f"F{function}", Lead(p, True), leads, _significant, why))
    title = f"Table 4: the signed-rank test against GBO on three functions, {len(seeds)} seeds"
    show_verdicts(title, rows, "alkayem-cec-signed-rank")


def _runs(
    bench: Bench, functions: Iterable[int], methods: Iterable[str], seeds: range
) -> pd.DataFrame:
    return bench.resume(
        convergence, function=functions, method=methods, budget=[BUDGET], seed=seeds
    )


def _values(runs: pd.DataFrame) -> pd.DataFrame:
    return runs.pivot(index=["function", "seed"], columns="method", values="value")


def _significant(lead: Lead) -> bool:
    return lead.significant


def _mean_row(function: int, values: pd.DataFrame) -> dict[str, Any]:
    printed, worst = TABLE_3.loc[function, ["OL-UPSGBO", "worst"]]
    ours = values[PAPER_FORMS].stack()
    why = f"our {len(ours)} runs span {ours.min():,.0f} to {ours.max():,.0f}"
    why += f"; the paper's worst is {worst:,.0f}"
    means = values.mean().dropna().to_dict()
    return judged(f"F{function}", printed, means, lambda mean: as_printed(mean) <= printed, why)


def _show_beside_baselines(means: pd.DataFrame, n_seeds: int) -> None:
    table = means[BASELINES].rename(index="F{}".format).rename_axis(index="Function")
    table.insert(0, "GBO in the paper", TABLE_3["GBO"].to_numpy())
    show(f"The baselines' mean values, {n_seeds} seeds", table, key="alkayem-cec-baselines")

    found, counts = errors(means), "At or below the paper's OL-UPSGBO"
    summary = {
        f"{counts}, to two digits": means.map(as_printed).le(PRINTED, axis=0).sum(),
        f"{counts}, unrounded": means.le(PRINTED, axis=0).sum(),
        "Mean rank": mean_ranks(found),
    }
    p = friedmanchisquare(*found.to_numpy().T).pvalue
    title = f"The four methods on {len(means)} functions, {n_seeds} seeds (Friedman's p = {p:.2g})"
    show(title, pd.DataFrame(summary).rename_axis(index="Method"), key="alkayem-cec-ranks")


def _ranks_among_rivals(means: pd.DataFrame) -> pd.DataFrame:
    """The mean ranks of Table 3's nine methods, with each source for OL-UPSGBO's column."""
    columns = {"paper": PRINTED} | {form: means[form].map(as_printed) for form in PAPER_FORMS}
    tables = {name: TABLE_3[RIVALS].assign(**{"OL-UPSGBO": own}) for name, own in columns.items()}
    return pd.DataFrame({name: mean_ranks(table) for name, table in tables.items()})


def _conclusions(means: pd.DataFrame, ranks: pd.DataFrame) -> Iterator[dict[str, Any]]:
    ours, rival = ranks.loc["OL-UPSGBO"], ranks.loc[RIVALS, PAPER_FORMS].min(axis=None)
    yield judged(
        "First of nine in Friedman's mean rank",
        f"{FRIEDMAN_RANK}; {ours['paper']:.2f} from its rounded means",
        ours[PAPER_FORMS].to_dict(),
        lambda rank: rank < rival,
        f"the best rival has {rival:.2f}",
    )
    found = errors(means)
    for baseline in BASELINES:
        leads = {form: Lead.of(found[form], found[baseline]) for form in PAPER_FORMS}
        wins = " and ".join(str((found[form] < found[baseline]).sum()) for form in PAPER_FORMS)
        why = f"the two forms have the lower mean on {wins} of {len(found)} functions"
        result = f"Better than {baseline}: signed-rank test over the functions"
        yield judged(result, "ahead", leads, _significant, why)
    yield untried(
        "Table 4 against the seven other rivals",
        "p < 0.05 on most functions",
        "their single runs are not printed, and this library does not implement them",
    )


PARTS = {"cec": cec, "signed-rank": signed_rank}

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
# The amended form runs on every function, and the other methods on these.
COMPARED = FUNCTIONS[:9]


def cec(bench: Bench) -> None:
    """Table 3 and its figures."""
    seeds = bench.seeds(1)
    others = [function for function in FUNCTIONS if function not in COMPARED]
    compared = _runs(bench, COMPARED, POPULATION_METHODS, seeds)
    values = _values(pd.concat([compared, _runs(bench, others, ["amended"], seeds)]))
    means = values.groupby("function").mean()[list(POPULATION_METHODS)]

    title = f"Table 3: mean values; seeds: {len(seeds)}"
    show_verdicts(title, (_mean_row(f, values.loc[f]) for f in FUNCTIONS), "alkayem-cec-means")
    _show_counts(means, len(seeds))
    _show_beside_baselines(means.loc[COMPARED], len(seeds))
    ranks = _ranks_among_rivals(means)
    title = f"The paper's conclusions; seeds: {len(seeds)}"
    show_verdicts(title, _conclusions(means.loc[COMPARED], ranks), "alkayem-cec-conclusions")
    save_figure(convergence_curves(compared), "alkayem-cec-convergence")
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
    lowest = values[PAPER_FORMS].min(axis=None)
    why = f"our best run has {lowest:,.0f}, and the paper's worst {worst:,.0f}"
    means = values.mean().to_dict()
    return judged(f"F{function}", printed, means, lambda mean: as_printed(mean) <= printed, why)


def _show_counts(means: pd.DataFrame, n_seeds: int) -> None:
    counts = {
        "Functions run": means.count(),
        "To two digits": means.map(as_printed).le(PRINTED, axis=0).sum(),
        "Unrounded": means.le(PRINTED, axis=0).sum(),
    }
    title = f"Functions at or below the paper's mean for OL-UPSGBO; seeds: {n_seeds}"
    show(title, pd.DataFrame(counts).rename_axis(index="Method"), key="alkayem-cec-counts")


def _show_beside_baselines(means: pd.DataFrame, n_seeds: int) -> None:
    found = errors(means)
    table = means.assign(**{"GBO in the paper": TABLE_3["GBO"]}).rename(index="F{}".format)
    table.loc["Mean rank"] = mean_ranks(found)
    p = friedmanchisquare(*found.to_numpy().T).pvalue
    title = f"Mean values of the four methods; seeds: {n_seeds}; Friedman's p = {p:.2g}"
    show(title, table.rename_axis(index="Function", columns=None), key="alkayem-cec-baselines")


def _ranks_among_rivals(means: pd.DataFrame) -> pd.DataFrame:
    """The mean ranks of Table 3's nine methods, with each whole source for OL-UPSGBO's column."""
    columns = means[PAPER_FORMS].dropna(axis=1).map(as_printed)
    columns.insert(0, "paper", PRINTED)
    tables = {name: TABLE_3[RIVALS].assign(**{"OL-UPSGBO": own}) for name, own in columns.items()}
    return pd.DataFrame({name: mean_ranks(table) for name, table in tables.items()})


def _conclusions(means: pd.DataFrame, ranks: pd.DataFrame) -> Iterator[dict[str, Any]]:
    ours, rival = ranks.loc["OL-UPSGBO"], ranks.loc[RIVALS].drop(columns="paper").min(axis=None)
    yield judged(
        "First of nine in Friedman's mean rank",
        f"{FRIEDMAN_RANK}; {ours['paper']:.2f} from its rounded means",
        ours.reindex(PAPER_FORMS).to_dict(),
        lambda rank: rank < rival,
        f"the best rival has {rival:.2f}",
    )
    found = errors(means)
    for baseline in BASELINES:
        leads = {form: Lead.of(found[form], found[baseline]) for form in PAPER_FORMS}
        wins = " and ".join(str((found[form] < found[baseline]).sum()) for form in PAPER_FORMS)
        why = f"the two forms have the lower mean on {wins} of {len(found)} functions"
        result = f"Better than {baseline}: signed-rank test over {len(found)} functions"
        yield judged(result, "ahead", leads, _significant, why)
    yield untried(
        "Table 4 against the seven other rivals",
        "p < 0.05 on most functions",
        "their single runs are not printed, and this library does not implement them",
    )


PARTS = {"cec": cec, "signed-rank": signed_rank}

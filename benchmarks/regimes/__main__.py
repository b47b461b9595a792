"""AutoHybrid beside six peers at real budgets. Needs `pip install egobox pybads optuna`.

The peers' runs are kept, and only `--fresh` repeats them. Ours are always made anew.
"""

from functools import partial

import numpy as np
import pandas as pd

from ..harness import Bench, main, show
from .cases import REGIMES
from .functions import HELD_OUT
from .runs import OURS, outcome
from .solvers import IN_BATCHES, PEERS
from .timing import own_time

SEEDS = 9
# The slower peers get fewer. `--seeds` gives all the same number, in every regime.
PEER_SEEDS = {"egobox": 0, "PyBADS": 3, "COBYQA": SEEDS, "SLSQP": SEEDS, "lq-CMA-ES": 3, "TPE": 3}
# egobox takes up to seconds for each proposal, so it runs only in the regimes that it is made for.
EGOBOX_SEEDS = {"constraints": 3, "choices": 1, "batches": 1, "choices in batches": 1}


def peer_runs(bench: Bench, regime: str, problems: list[str]) -> pd.DataFrame:
    peers = IN_BATCHES if REGIMES[regime].batch > 1 else PEERS
    axes = {"regime": [regime], "problem": problems}
    counts = PEER_SEEDS | {"egobox": EGOBOX_SEEDS.get(regime, 0)}
    runs = [bench.resume(outcome, **axes, method=[x], seed=bench.seeds(counts[x])) for x in peers]
    return pd.concat(runs)


def scores(bench: Bench, held_out: bool) -> None:
    parts = []
    for name, regime in REGIMES.items():
        problems = [problem for problem in regime.problems if (problem in HELD_OUT) == held_out]
        axes = {"regime": [name], "problem": problems, "seed": bench.seeds(SEEDS)}
        parts += [bench.run(outcome, method=[OURS], **axes), peer_runs(bench, name, problems)]
    runs = pd.concat(parts)
    table = runs.groupby(["regime", "problem", "method"], sort=False)["score"].mean().unstack()
    table = table[[OURS, *PEERS]].assign(
        **{"Best peer for each problem": table[list(PEERS)].max(axis=1)}
    )
    third = "held-out" if held_out else "tuning"
    means = table.groupby("regime").mean().loc[list(REGIMES)].rename_axis("Regime")
    show(f"Share of the targets reached on the {third} problems", means, 2, f"regimes-{third}")

    counts = runs[runs["regime"] == "constraints"].groupby(["problem", "method"], sort=False)
    medians = counts["evaluations"].median().unstack()[[OURS, "egobox", "COBYQA", "SLSQP"]]
    medians = medians.map(lambda count: f"{count:g}" if np.isfinite(count) else "not reached")
    show(
        "Median evaluations to 1e-4 under constraints",
        medians.rename_axis("Problem"),
        key=f"regimes-{third}-counts",
    )


if __name__ == "__main__":
    parts = {"held-out": partial(scores, held_out=True), "tuning": partial(scores, held_out=False)}
    main(parts | {"time": own_time}, __doc__)

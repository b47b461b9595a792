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
FEWER_SEEDS = {"egobox": 2, "PyBADS": 3, "TPE": 3}
"""For the peers that take long. `--seeds` gives all the same number."""


def peer_runs(bench: Bench, regime: str, problems: list[str]) -> pd.DataFrame:
    peers = IN_BATCHES if REGIMES[regime].batch > 1 else PEERS
    axes = {"regime": [regime], "problem": problems}
    return pd.concat(
        bench.resume(outcome, **axes, method=[peer], seed=bench.seeds(FEWER_SEEDS.get(peer, SEEDS)))
        for peer in peers
    )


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

"""What each reading is worth: the published form on the 200-bar truss with that one undone."""

from typing import Any
from unittest import mock

import pandas as pd

from pymoo_hybrid.algorithms.lamberti.descent_harmony import memory_step
from pymoo_hybrid.algorithms.lamberti.harmony_rates import HarmonyRates
from pymoo_hybrid.algorithms.lsso import published
from pymoo_hybrid.algorithms.lsso.improvisation import ValueCountingRates

from ...harness import Bench, show
from .runs import POP_SIZE, TRUSSES, run, size

TRUSS = "200-bar"
UNDONE: dict[str, tuple[Any, dict[str, Any]]] = {
    "Moves are clipped at the bounds": (published, {"reflected": lambda U: U.clip(0, 1)}),
    "Eqs. 9 and 12 count designs, and the rates stay under one": (
        ValueCountingRates,
        {name: vars(HarmonyRates)[name] for name in ("pitch_share", "draw", "count")},
    ),
    "A missing neighbour leaves no gap": (published, {"bounded_memory_step": memory_step}),
    "Every move is analysed": (published.Published, {"_is_too_heavy": lambda *_: False}),
}


def undone(change: str, limit: tuple[str, int], seed: int) -> dict[str, Any]:
    owner, replacements = UNDONE[change]
    with mock.patch.multiple(owner, **replacements):
        return size(TRUSS, "published", POP_SIZE, limit, seed)


def readings(bench: Bench) -> None:
    seeds, limit = bench.seeds(1), ("n_eval", TRUSSES[TRUSS].analyses)
    runs = pd.concat(
        [
            run(bench, TRUSS, "published", POP_SIZE, limit, len(seeds)).assign(change="None"),
            bench.resume(undone, change=UNDONE, limit=[limit], seed=seeds),
            run(bench, TRUSS, "amended", POP_SIZE, limit, len(seeds)).assign(change="Amended"),
        ]
    )
    table = runs.groupby("change", sort=False).weight.agg(Weight="median").rename_axis("Change")
    title = f"Median weight (kg) of the {TRUSS} truss in {limit[1]:,} analyses. Seeds: {len(seeds)}"
    show(title, table, key="degertekin-readings")

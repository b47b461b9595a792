"""The designs that the page holds: as many as its size allows, with the best first."""

import json
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ....core.types import Indices
from ..results import Results

MOST_BYTES = 4_000_000
_MOST_COLUMNS = 40  # of variables, and as many of outputs
_LONGEST_TEXT = 160
_TRIAL_ROWS = 500


class Designs(NamedTuple):
    """`cells` has a list for each of `rows`. The first `n_values` columns describe a design."""

    headings: list[str]
    cells: list[list[Any]]
    rows: Indices
    n_values: int
    n_columns_left_out: int


def designs_of(results: Results) -> Designs:
    """The table, with the answer's estimates in place of its draws."""
    table, facts = results.table, results.facts
    variables = list(table.columns[1 : 1 + len(results.names)])
    outputs = list(dict.fromkeys([*results.outputs, *results.given]))
    outputs = [name for name in outputs if name not in results.headings]
    values = [*results.headings, *variables[:_MOST_COLUMNS], *outputs[:_MOST_COLUMNS]]
    can_be_infeasible = np.any(results.cv[np.isfinite(results.cv)] > 0)
    marks = ["feasible", "violation"] * bool(can_be_infeasible) + ["imported", "set_aside"]
    marks += ["failure"] * bool(len(results.failures))
    shown = table[
        [table.columns[0], *values, *(facts[one] for one in marks if one in facts)]
    ].copy()
    if results.std is not None:
        shown.loc[results.best, results.headings] = results.answer

    order = _order(results)
    trial = order[:: 1 + len(order) // _TRIAL_ROWS]
    rows = order[: int(0.95 * MOST_BYTES * len(trial) / _size(_cells(shown.iloc[trial])))]
    while (size := _size(cells := _cells(shown.iloc[rows]))) > MOST_BYTES:
        rows = rows[: int(0.95 * len(rows) * MOST_BYTES / size)]
    headings = [f"{name} ({unit})" if (unit := results.unit(name)) else name for name in shown]
    n_left_out = list(table).index(facts["feasible"]) - 1 - len(values)
    return Designs(headings, cells, rows, 1 + len(values), n_left_out)


def _order(results: Results) -> Indices:
    """The answer, then the rest by violation and by the sum of their objectives' ranks."""
    if not results.objectives:
        return np.arange(len(results.table))
    ranks = pd.DataFrame(results.F).rank().sum(axis=1).to_numpy()
    best, landmarks = results.best, list(results.landmarks())
    if len(best) > _TRIAL_ROWS:  # so that any first part of them covers the whole front
        best = np.random.default_rng(0).permutation(best)
    order = np.concatenate([results.best[landmarks], best, np.lexsort((ranks, results.cv))])
    return pd.unique(order)


def _cells(table: pd.DataFrame) -> list[list[Any]]:
    columns = [[_cell(value) for value in cells.tolist()] for _, cells in table.items()]
    return [list(row) for row in zip(*columns, strict=True)]


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return float(f"{value:.7g}") if np.isfinite(value) else None
    if value is None or isinstance(value, int):
        return value
    text = " ".join(str(value).split())
    return text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 1] + "…"


def _size(cells: list[list[Any]]) -> int:
    """As Jinja's `tojson` writes them, with six bytes for each character that HTML reserves."""
    text = json.dumps(cells, separators=(",", ":"))
    return len(text) + 5 * sum(map(text.count, "<>&'"))

"""Which limit keeps each group from being lighter."""

import numpy as np
import pandas as pd

from .._shared.types import Floats
from .limits import Limits
from .statics import Equilibrium, Statics
from .structure import Truss

_REACHED = 0.99
_LEAST_ROOM = 1e-3  # among limits with less, the one most sensitive to the group governs


def governing_limits(
    truss: Truss, statics: Statics, limits: Limits, state: Equilibrium, least_areas: Floats
) -> pd.DataFrame:
    """The table of `TrussSizing.governing`."""
    used = limits.utilisation(state)
    jacobian = np.empty((*used.shape, len(truss.groups)))
    limits.differentiate(state, statics.sensitivities(state), jacobian)
    room = np.maximum(1 - used, _LEAST_ROOM)
    owners = np.full(len(limits), -1)
    owners[: len(limits.bars)] = truss.group_of[limits.bars]

    rows: list[tuple[object, ...]] = []
    for group, area in enumerate(state.areas):
        own = np.where(owners == group, used, 0.0)
        stressed = own.max(initial=0.0)
        # Responses are nearly linear in 1 / area. As that doubles, each limit loses this share of
        # its room, and the area's own bound loses `least / (area - least)`.
        loss = -jacobian[:, :, group] * area / room
        least = least_areas[group]
        if stressed < _REACHED and loss.max(initial=0.0) * (area - least) <= least:
            rows.append((area, "minimum area", None, None, least / area, stressed))
            continue
        case, limit = divmod(int(np.argmax(own if stressed >= _REACHED else loss)), len(limits))
        kind, where = limits.describe(limit, state.areas)
        rows.append((area, kind, truss.cases[case], where, used[case, limit], stressed))

    columns = ["area", "limit", "case", "where", "utilisation", "stress_utilisation"]
    index = pd.Index(list(truss.groups), name="group", tupleize_cols=False)
    # Built as objects, or else an empty cell would turn the load cases' whole numbers into floats.
    table = pd.DataFrame(rows, index, columns, dtype=object)
    return table.astype(dict.fromkeys(["area", "utilisation", "stress_utilisation"], float))

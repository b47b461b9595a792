"""Limits on stress, buckling and displacement, as constraints value / limit - 1 <= 0."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._shared.types import Floats, Immutable
from .statics import Equilibrium, Statics
from .structure import AXES, Truss


class Allowables(NamedTuple):
    """Magnitudes, infinite where there is no limit."""

    tension: Floats  # (groups,)
    compression: Floats  # (groups,)
    buckling: Floats  # (groups,): k in the buckling stress k E A / L^2
    displacement: Floats  # (nodes, dim)


class Limits(Immutable):
    """The limits that hold in each load case.

    They run: tension bar by bar, compression likewise, then displacement node by node in the
    positive directions, and in the negative ones. Each bounds a linear function of the
    displacements.

    Attributes
    ----------
    bars : the bar of each limit on stress. These come first.
    """

    def __init__(self, truss: Truss, statics: Statics, allowed: Allowables) -> None:
        group = truss.group_of
        buckling = (allowed.buckling * truss.modulus)[group] / truss.lengths**2
        pulled = np.flatnonzero(np.isfinite(allowed.tension[group]))
        pushed = np.flatnonzero(np.isfinite(np.minimum(allowed.compression[group], buckling)))
        self._moved = np.flatnonzero(np.isfinite(allowed.displacement) & ~truss.held)
        motion = sparse.eye_array(truss.held.size, format="csr")[self._moved][:, statics.dofs]
        reach = allowed.displacement.flat[self._moved]

        self.bars = np.concatenate([pulled, pushed])
        values = [statics.stress[pulled], -statics.stress[pushed], motion, -motion]
        self._values = sparse.vstack(values, format="csr")
        self._constant = np.concatenate(
            [allowed.tension[group[pulled]], allowed.compression[group[pushed]], reach, reach]
        )
        self._pushed = slice(len(pulled), len(self.bars))
        self._pushed_groups = group[pushed]
        self._buckling_per_area = buckling[pushed]
        self._truss = truss

    def __len__(self) -> int:
        return len(self._constant)

    def utilisation(self, state: Equilibrium) -> Floats:
        """value / limit, of shape (cases, limits)."""
        return (self._values @ state.displacements).T / self._at(state.areas)

    def bar_utilisation(self, state: Equilibrium) -> Floats:
        """Each bar's largest stress over its limit in any load case; zero if it has no limit."""
        largest = np.zeros(len(self._truss.bars))
        np.maximum.at(largest, self.bars, self.utilisation(state).max(axis=0)[: len(self.bars)])
        return largest

    def differentiate(self, state: Equilibrium, sensitivities: Floats, out: Floats) -> None:
        """Write the derivatives of `utilisation` to `out`, of shape (cases, limits, groups)."""
        limits = self._at(state.areas)
        scaled = sparse.diags_array(1 / limits) @ self._values
        for case, derivatives in enumerate(out):
            derivatives[:] = scaled @ sensitivities[:, case]
        # Where buckling sets the limit, the limit itself grows in proportion to the area.
        buckles = np.flatnonzero(limits < self._constant)
        groups = self._pushed_groups[buckles - self._pushed.start]
        out[:, buckles, groups] -= self.utilisation(state)[:, buckles] / state.areas[groups]

    def describe(self, limit: int, areas: Floats) -> tuple[str, str]:
        """The kind of a limit, and where it applies."""
        truss = self._truss
        if limit >= len(self.bars):
            backwards, index = divmod(limit - len(self.bars), len(self._moved))
            node, axis = divmod(self._moved[index], truss.dim)
            return "displacement", f"node {truss.nodes[node]}, {'+-'[backwards]}{AXES[axis]}"
        where = f"bar {truss.bars[self.bars[limit]]}"
        if limit < self._pushed.start:
            return "tension", where
        buckles = self._at(areas)[limit] < self._constant[limit]
        return "buckling" if buckles else "compression", where

    def _at(self, areas: Floats) -> Floats:
        limits = self._constant.copy()
        buckling = self._buckling_per_area * areas[self._pushed_groups]
        limits[self._pushed] = np.minimum(limits[self._pushed], buckling)
        return limits

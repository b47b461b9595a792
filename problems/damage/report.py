"""Which members are damaged, how surely, and which the sensors cannot tell apart."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._shared.types import Floats, Indices, Mask
from ..calibration.findings import listing, null_space_sentences
from ..calibration.identifiability import analyse
from .misfit import Comparison, Misfit
from .sparsity import chance
from .structure import Structure

# pymoo_hybrid is imported on use, so that `import problems` does not wait for it.
if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEAST_LOSS = 1e-3
_ALIKE = 0.9  # the least cosine between the effects of members that are taken for each other
_AS_GOOD = 6.0  # a rise in chi-squared that noise can explain
_PROBE = 0.1  # the loss at which intact members are compared
_POOR_FIT = 2.0
_MOST_ROWS = 12


class DamageReport:
    """Print it, or use its parts.

    Attributes
    ----------
    table : by member, largest loss first: `loss`, its standard deviation `std`, and `alike`, the
        members whose damage would explain the data about as well. A `std` near 1 means unknown.
    damaged : the members whose loss is more than noise would give any of them, or would be but
        for members that are alike, largest first.
    modes : each measured mode with its partner in the model, numbered from 1, and their MAC.
    misfit : the scatter of the residuals over the stated noise. Above 1 it widens `std`.
    warnings : in plain sentences.
    """

    def __init__(
        self, structure: Structure, misfit: Misfit, losses: Floats, found: Comparison
    ) -> None:
        assert found.jacobian is not None
        self._structure, self._losses, members = structure, losses, structure.members
        active = np.abs(losses) > _LEAST_LOSS
        spare = max(misfit.n_independent - int(active.sum()), 1)
        self.misfit = float(np.sqrt(found.residuals @ found.residuals / spare))
        jacobian = found.jacobian / max(self.misfit, 1.0)
        information = jacobian.T @ jacobian
        alike = [_alike(information, losses, one) for one in range(len(losses))]
        self._std = np.array(
            [_std(information, active, one, others) for one, others in enumerate(alike)]
        )

        order = np.argsort(-losses, kind="stable")
        self.table = pd.DataFrame(
            {
                "loss": losses,
                "std": self._std,
                "alike": [[members[other] for other in others] for others in alike],
            },
            index=pd.Index(list(members), name="member", tupleize_cols=False),
        ).iloc[order]
        least = max(chance(len(losses)), 2.0)
        clear = [
            one
            for one in order[active[order]]
            if losses[one] > least * _std(information, _without(active, alike[one]), one)
        ]
        self.damaged = [members[one] for one in clear]
        self.modes = pd.DataFrame(
            {
                "measured_hz": misfit.frequencies,
                "model_hz": found.frequencies,
                "model_mode": found.partners + 1,
                "mac": found.mac,
            },
            index=pd.RangeIndex(1, len(found.mac) + 1, name="mode"),
        )
        names = [str(member) for member in members]
        self.warnings = [
            *self._fit_warnings(),
            *(
                f"The sensors cannot tell member {names[one]} from "
                f"{listing(names[other] for other in alike[one])}."
                for one in clear
                if len(alike[one])
            ),
            *null_space_sentences(
                analyse(jacobian, np.full(len(names), 1e-9)).null, names, 0 * losses
            ),
        ]

    def __str__(self) -> str:
        shown = self.table
        if len(shown) > _MOST_ROWS:
            notable = shown["loss"].abs() > 2 * shown["std"].clip(_LEAST_LOSS)
            shown = shown[notable | shown.index.isin(self.damaged) | (np.arange(len(shown)) < 6)]
        alike = [listing(others) if others else "" for others in shown["alike"]]
        lines = [
            f"Damaged: {listing(self.damaged)}." if self.damaged else "No damage was found.",
            shown.assign(alike=alike).reset_index().to_string(index=False, float_format="%.3f"),
        ]
        if hidden := len(self.table) - len(shown):
            lines.append(f"The other {hidden} members have no clear loss.")
        lines.append(f"The misfit is {self.misfit:.2f} times the stated noise.")
        return "\n".join([*lines, *self.warnings])

    __repr__ = __str__

    def plot(self, ax: Axes | None = None) -> Axes:
        """A bar for each member's loss, in red and with two standard deviations if damaged."""
        from pymoo_hybrid.tables.axes import axes_or_new, literal

        ax, members = axes_or_new(ax), self._structure.members
        places, percent = np.arange(len(members)), 100 * self._losses
        damaged = np.array([member in self.damaged for member in members])
        ax.bar(places, percent, color=np.where(damaged, "C3", "C0"))
        marked = damaged | (len(members) <= _MOST_ROWS)  # among many, whiskers look like bars
        spread = 200 * self._std[marked]
        ax.errorbar(places[marked], percent[marked], spread, fmt="none", color="black", capsize=2)
        named = places[:: -(-len(places) // _MOST_ROWS)]
        ax.set_xticks(named, [literal(members[place]) for place in named])
        for place in places[damaged & (len(named) < len(places))]:
            ax.annotate(f"  {literal(members[place])}", (place, percent[place]), va="center")
        if self._losses.min() >= 0:
            ax.set_ylim(0, np.clip(ax.get_ylim()[1], 5, 100))
        ax.set(xlabel="Member", ylabel="Loss of stiffness (%)")
        return ax

    def plot_structure(self, ax: Axes | None = None, *, length_unit: str | None = None) -> Axes:
        """The structure, with members coloured and thickened by their loss."""
        from .drawing import draw_damage  # Matplotlib is slow to import.

        return draw_damage(self._structure, self._losses, length_unit, ax)

    def _fit_warnings(self) -> Iterator[str]:
        if self.misfit > _POOR_FIT:
            yield (
                "The fit is poor: the search has not converged, the noise is larger than stated, "
                "or the model is wrong. A test of the intact structure corrects for the last."
            )
        if len(odd := self.modes.index[self.modes["mac"] < 0.8]):
            yield f"The model has no shape like that of measured mode {listing(odd)}."


def _without(active: Mask, members: Indices | int) -> Mask:
    rest = active.copy()
    rest[members] = False
    return rest


def _std(information: Floats, active: Mask, member: int, alike: Iterable[int] = ()) -> float:
    """With the damaged and the alike members free, and every loss known to be of order 1."""
    free = np.union1d(np.flatnonzero(active), [member, *alike])
    block = information[np.ix_(free, free)] + np.eye(len(free))
    return float(np.sqrt(np.linalg.solve(block, free == member)[free == member][0]))


def _alike(information: Floats, losses: Floats, member: int) -> Indices:
    """The members that could take over this one's loss, to first order."""
    own, size = information[member], np.diag(information)
    if not own[member] > 0:
        return np.array([], dtype=np.intp)
    explained = np.divide(own**2, size * own[member], out=np.zeros(len(own)), where=size > 0)
    loss = losses[member] if abs(losses[member]) > _LEAST_LOSS else _PROBE
    rise = loss**2 * own[member] * (1 - explained)
    possible = (own > 0) & (abs(loss) * own <= size)  # no member can lose more than all
    return np.flatnonzero(_without(possible & (explained > _ALIKE**2) & (rise < _AS_GOOD), member))

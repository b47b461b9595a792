"""A linear structure whose members can lose stiffness."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.linalg import eigh

from .._shared.tables import Labels, is_sequence, number
from .._shared.types import Floats, Immutable, Indices
from .directions import DIRECTIONS, NODE_AND_DIRECTION, NODE_WORD, read_direction
from .labelled import by_member
from .masses import MemberMasses
from .modes import Modes
from .spectrum import Spectrum

_MECHANISM = 1e-13


@dataclass(frozen=True, eq=False)
class Structure(Immutable):
    """Made by `frame`, `truss`, `shear_building` or `from_matrices`.

    The stiffness matrix is `strains.T @ strains`, and each row of `strains` belongs to one member.
    """

    members: Labels
    strains: sparse.csr_array  # (rows, dofs)
    owners: Indices  # (rows,); len(members) for stiffness that cannot be lost
    mass: Floats  # (dofs, dofs)
    nodes: Labels
    directions: tuple[str, ...]
    motions: sparse.csr_array  # (nodes * directions, dofs)
    coordinates: Floats | None = None  # (nodes, 2 or 3), for drawings
    ends: Indices | None = None  # (lines, 2)
    line_owners: Indices | None = None  # (lines,)
    member_masses: MemberMasses | None = None  # unknown if the mass came as one matrix

    def spectrum(self, losses: Floats) -> Spectrum:
        """All modes of the structure with these losses of stiffness."""
        return Spectrum(self.strains, self.owners, self.mass, losses)

    def modes(self, count: int, *, damage: Any = None, sensors: Any = None) -> Modes:
        """The lowest modes, with losses by member, at the sensors or at every free translation."""
        spectrum = self.spectrum(self.losses(damage))
        if not 0 < count <= len(spectrum.frequencies):
            raise ValueError(f"count must be from 1 to {len(spectrum.frequencies)}, not {count}.")
        if sensors is None:
            moving = np.flatnonzero(abs(self.motions).sum(axis=1)).tolist()
            sensors = [one for one in map(self._place, moving) if one[1] in DIRECTIONS[:3]]
        shapes = self.readings(sensors) @ spectrum.vectors[:, :count]
        return Modes(spectrum.frequencies[:count], shapes.T, sensors)

    def losses(self, damage: Any) -> Floats:
        """Each member's loss, from a mapping or series by member, or a value for each."""
        losses = np.zeros(len(self.members))
        if isinstance(damage, pd.Series) and len(damage) < len(losses):
            named = not damage.index.equals(pd.RangeIndex(len(damage))) and damage.index.is_unique
            damage = damage.to_dict() if named else damage
        if isinstance(damage, Mapping):
            losses[self.members.find(damage, "member", "damage")] = [*map(number, damage.values())]
        elif damage is not None:
            if np.shape(damage) != losses.shape:
                raise ValueError(
                    f"Give a loss for each of the {len(losses)} members, or a mapping by member, "
                    f"not an array of shape {np.shape(damage)}."
                )
            losses[:] = by_member(damage, self.members, "the losses")
        for index in np.flatnonzero(~(np.isfinite(losses) & (losses <= 1))):
            raise ValueError(
                f"The loss of member {self.members[index]!r} must be a fraction of at most 1, "
                f"not {losses[index]:g}."
            )
        return losses

    def grouped(self, groups: Any) -> Structure:
        """The structure whose members are these groups, or these members. The rest stay intact."""
        if not isinstance(groups, Mapping):
            groups = dict.fromkeys(Labels.of(groups, "member"))
        if not groups:
            raise ValueError("groups is empty, so there is nothing to find.")
        group_of = np.full(len(self.members) + 1, len(groups))
        for index, (label, members) in enumerate(groups.items()):
            if not is_sequence(members):
                members = [label if members is None else members]
            places = self.members.find(members, "member", f"group {label!r}")
            if len(places) == 0:
                raise ValueError(f"Group {label!r} has no members.")
            for place in places[group_of[places] < index]:
                raise ValueError(f"Member {self.members[place]!r} is in two groups.")
            group_of[places] = index
        return replace(
            self,
            members=Labels.of(groups, "group"),
            owners=group_of[self.owners],
            line_owners=None if self.line_owners is None else group_of[self.line_owners],
            member_masses=self.member_masses and self.member_masses.grouped(group_of),
        )

    def stiffened(self, factors: Floats) -> Structure:
        """The structure with each member's stiffness multiplied by its factor."""
        roots = np.sqrt(np.append(factors, 1.0))[self.owners]
        return replace(self, strains=sparse.csr_array(sparse.diags_array(roots) @ self.strains))

    def readings(self, sensors: Sequence[Any]) -> sparse.csr_array:
        """The matrix from the degrees of freedom to what the sensors read."""
        rows = self.locate(sensors)
        readings = self.motions[rows]
        for index in np.flatnonzero(abs(readings).sum(axis=1) == 0).tolist():
            raise ValueError(f"Sensor {sensors[index]!r} is on a support, where nothing moves.")
        return readings

    def locate(self, sensors: Sequence[Any]) -> Indices:
        """The rows of `motions` for sensors such as (12, "x"), "12 x", "12x" or "floor 3"."""
        rows = [self._locate(sensor) for sensor in sensors]
        for index, row in enumerate(rows):
            if (first := rows.index(row)) < index:
                raise ValueError(f"Sensors {sensors[first]!r} and {sensors[index]!r} are the same.")
        return np.array(rows, dtype=np.intp)

    def checked(self) -> Structure:
        """The structure itself, unless it has no mass or is a mechanism."""
        if not self.mass.any():
            raise ValueError("The structure has no mass that can move.")
        stiffness = (self.strains.T @ self.strains).toarray()
        sizes = np.sqrt(np.diag(stiffness))
        sizes[sizes == 0] = 1
        (least,), motion = eigh(stiffness / np.outer(sizes, sizes), subset_by_index=(0, 0))
        if least < _MECHANISM:
            node, direction = self._place(int(np.abs(self.motions @ motion).argmax()))
            raise ValueError(
                f"The structure is a mechanism: node {node!r} is free to move in {direction}."
            )
        return self

    def _place(self, row: int) -> tuple[Any, str]:
        node, direction = divmod(row, len(self.directions))
        return self.nodes[node], self.directions[direction]

    def _locate(self, sensor: Any) -> int:
        meanings = [tuple(sensor)] if is_sequence(sensor) else []
        if not meanings and len(self.directions) == 1:
            meanings.append((sensor, self.directions[0]))
        if isinstance(sensor, str) and (match := NODE_AND_DIRECTION.fullmatch(sensor.strip())):
            meanings.append((match[1], match[2]))
        if not meanings or len(meanings[0]) != 2:
            raise ValueError(f"Sensor {sensor!r} must name a node and a direction, as in '12 x'.")
        for node, direction in meanings:
            axis = read_direction(direction)
            for label in (node, NODE_WORD.sub("", str(node))):
                try:
                    (place,) = self.nodes.find([label], "node", "sensors")
                except ValueError:
                    continue
                if axis not in self.directions:
                    raise ValueError(
                        f"Sensor {sensor!r} reads {direction!r}, but the model moves only in "
                        f"{', '.join(self.directions)}."
                    )
                return int(place) * len(self.directions) + self.directions.index(axis)
        raise ValueError(f"Sensor {sensor!r} is at a node that the model does not have.")


def check_structure(structure: Any) -> None:
    if not isinstance(structure, Structure):
        raise TypeError(
            "structure must come from frame, truss, shear_building or from_matrices in "
            f"problems.damage, not be a {type(structure).__name__}."
        )

"""Reading what may differ from group to group: materials, limits and the areas allowed."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._shared.tables import Labels, Table, is_blank, is_sequence, number
from .._shared.types import Floats

_COLUMNS = {
    "group": ["label", "name", "id"],
    "modulus": ["e"],
    "density": ["rho"],
    "min_area": [],
    "max_area": [],
    "stress_limit": [],
    "tension_limit": [],
    "compression_limit": [],
    "buckling": [],
}


class Groups:
    """The groups' labels, and their properties from the table `groups` or else from arguments."""

    def __init__(self, groups: Any, of_bars: list[Any]) -> None:
        listed = Labels.among(of_bars) if groups is None else groups
        self._table = Table(listed, "groups", _COLUMNS, [["group"]])
        self._table.refuse_unread()
        self.labels = self._table.labels("group")
        self.of_bars = self.labels.find(of_bars, "group", "bars")
        for unused in np.setdiff1d(np.arange(len(self.labels)), self.of_bars):
            raise ValueError(f"Group {self.labels[unused]!r} has no bars.")

    def values(self, name: str, given: Any, default: float | Floats | None = None) -> Floats:
        """A positive property of each group. It is required and finite unless it has a default."""
        cells = self._spread(name, given)
        if name in self._table:
            listed = self._table[name]
            cells = [b if is_blank(a) else a for a, b in zip(listed, cells, strict=True)]
        values = np.array([number(cell) for cell in cells])
        for index, (label, cell) in enumerate(zip(self.labels, cells, strict=True)):
            if cell is None:
                if default is None:
                    hint = ": give area_bounds or a catalogue" if name.endswith("area") else ""
                    raise ValueError(f"Group {label!r} has no {name}{hint}.")
                values[index] = np.broadcast_to(default, len(values))[index]
            elif not values[index] > 0 or (default is None and np.isinf(values[index])):
                raise ValueError(
                    f"The {name} of group {label!r} must be a positive number, not {cell}."
                )
        return values

    def bounds(self, area_bounds: Any, *, required: bool = True) -> tuple[Floats, Floats]:
        """The least and the greatest area of each group."""
        if area_bounds is None:
            area_bounds = (None, None)
        if isinstance(area_bounds, Mapping):
            pairs = {label: _pair(pair) for label, pair in area_bounds.items()}
            area_bounds = [{label: pair[end] for label, pair in pairs.items()} for end in (0, 1)]
        least, greatest = _pair(area_bounds)
        lower = self.values("min_area", least, None if required else 0.0)
        upper = self.values("max_area", greatest, None if required else np.inf)
        for index in np.flatnonzero(lower > upper):
            raise ValueError(
                f"Group {self.labels[index]!r} has crossed area bounds: "
                f"{lower[index]:g} > {upper[index]:g}."
            )
        return lower, upper

    def sections(self, catalogue: Any, area_bounds: Any) -> list[list[float]]:
        """Each group's areas from the catalogue, rising, and inside its bounds if it has any."""
        lower, upper = self.bounds(area_bounds, required=False)
        sections = []
        for index, listed in enumerate(self._catalogues(catalogue)):
            label = self.labels[index]
            if not is_sequence(listed):
                raise ValueError(f"The catalogue has no list of areas for group {label!r}.")
            for area in listed:
                if not 0 < number(area) < np.inf:
                    raise ValueError(f"Areas in the catalogue must be positive, not {area}.")
            areas = np.unique([number(area) for area in listed])
            areas = areas[(lower[index] <= areas) & (areas <= upper[index])]
            if len(areas) == 0:
                raise ValueError(f"The catalogue has no area within the bounds of group {label!r}.")
            sections.append(areas.tolist())
        return sections

    def _catalogues(self, catalogue: Any) -> list[Any]:
        if isinstance(catalogue, pd.DataFrame):
            table = Table(catalogue, "catalogue", {"area": ["a"], "group": []}, [["area"]])
            catalogue = table.numbers("area")
            if "group" in table:
                owners = self.labels.find(table["group"], "group", "catalogue")
                return [catalogue[owners == index] for index in range(len(self.labels))]
        if is_sequence(catalogue) and not any(map(is_sequence, catalogue)):
            return [catalogue] * len(self.labels)
        return self._spread("catalogue", catalogue)

    def _spread(self, name: str, given: Any) -> list[Any]:
        """One entry for each group, from one for all, a sequence, or a mapping by label."""
        count = len(self.labels)
        if isinstance(given, Mapping | pd.Series):
            entries = dict(given)
            places = self.labels.find(entries, "group", name).tolist()
            by_place = dict(zip(places, entries.values(), strict=True))
            return [by_place.get(place) for place in range(count)]
        if not is_sequence(given):
            return [given] * count
        if len(given) != count:
            raise ValueError(f"{name} has {len(given)} entries for {count} groups.")
        return list(given)


def _pair(bounds: Any) -> tuple[Any, Any]:
    if not is_sequence(bounds) or len(bounds) != 2:
        raise ValueError(f"area_bounds must be a pair (least, greatest), not {bounds!r}.")
    least, greatest = bounds
    return least, greatest

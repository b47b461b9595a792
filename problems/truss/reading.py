"""From a user's tables to a checked truss."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._shared.tables import Labels, Table, is_blank, is_sequence, number
from .._shared.types import Floats, Mask
from .groups import Groups
from .stability import check_stable
from .structure import AXES, Truss

_LABEL = ["label", "name", "id"]
NODE_HEADINGS = ["node id", "joint"]
_NODE_COLUMNS = {"node": [*_LABEL, *NODE_HEADINGS], "x": [], "y": [], "z": []}
BAR_COLUMNS = {
    "bar": [*_LABEL, "member", "element"],
    "start": ["from", "i", "node i", "node 1", "n1", "start node"],
    "end": ["to", "j", "node j", "node 2", "n2", "end node"],
    "group": [],
}
_DIRECTIONS = {"node": NODE_HEADINGS} | {axis: [f"u{axis}", f"fix {axis}"] for axis in AXES}
_LOAD_COLUMNS = {"case": ["load case"], "node": NODE_HEADINGS} | {f"f{x}": [x] for x in AXES}
_HELD = dict.fromkeys(["true", "yes", "fixed", "held"], True)
_HELD |= dict.fromkeys(["false", "no", "free"], False)
_ZERO_LENGTH = 1e-10  # of the truss's size


def read_truss(
    nodes: Any,
    bars: Any,
    supports: Any,
    loads: Any,
    *,
    groups: Any,
    modulus: Any,
    density: Any,
    self_weight: Any,
) -> tuple[Truss, Groups]:
    """The truss, and its groups, from which their other properties can be read."""
    node_labels, coordinates = read_nodes(nodes)
    dim = coordinates.shape[1]
    table = Table(bars, "bars", BAR_COLUMNS, [["start", "end"], ["start", "end", "group"]])
    if len(table) == 0:
        raise ValueError("The truss has no bars.")
    bar_labels = table.labels("bar")
    ends = [node_labels.find(table[end], "node", "bars") for end in ("start", "end")]
    if groups is None and "group" not in table:
        groups = bar_labels
    grouping = Groups(groups, table["group"] if "group" in table else list(bar_labels))
    cases, forces = _read_loads(loads, node_labels, dim)
    truss = Truss(
        nodes=node_labels,
        bars=bar_labels,
        groups=grouping.labels,
        cases=cases,
        coordinates=coordinates,
        held=_read_supports(supports, node_labels, dim),
        ends=np.column_stack(ends),
        group_of=grouping.of_bars,
        modulus=grouping.values("modulus", modulus),
        density=grouping.values("density", density),
        loads=forces,
        gravity=_read_gravity(self_weight, dim),
    )
    _check_lengths(truss)
    check_stable(truss)
    if not (truss.loads + truss.gravity)[:, ~truss.held].any():
        raise ValueError("The truss carries nothing: give loads on free nodes, or self_weight.")
    return truss, grouping


def read_displacement_limits(limit: Any, truss: Truss) -> Floats:
    """The limit for each node and direction, infinite where there is none."""
    limits = np.full(truss.held.shape, np.inf)
    axes = AXES[: truss.dim]
    if isinstance(limit, Mapping):
        limit = {node: _each_direction(x, truss.dim) for node, x in limit.items()}
    if isinstance(limit, Mapping) or np.ndim(np.asarray(limit, dtype=object)) > 1:
        table = Table(limit, "displacement_limit", _DIRECTIONS, [["node", *axes], list(axes)])
        table.require_any(axes)
        table.refuse_unread()
        values = np.column_stack([table.numbers(axis, blank=np.inf) for axis in axes])
        np.minimum.at(limits, table.references("node", truss.nodes), values)
    else:
        limits[:] = [np.inf if x is None else number(x) for x in _each_direction(limit, truss.dim)]
    for node, axis in np.argwhere(~(limits > 0)):
        raise ValueError(
            f"The displacement_limit of node {truss.nodes[node]!r} in {AXES[axis]} must be a "
            f"positive number, not {limits[node, axis]:g}."
        )
    return limits


def read_deflection(watched: Any, truss: Truss) -> Mask:
    """The nodes and directions whose largest displacement is the second objective."""
    if isinstance(watched, bool | np.bool_):
        return ~truss.held & watched
    axes = list(AXES[: truss.dim])
    if not is_sequence(watched) or len(watched) != 2 or str(watched[1]).lower() not in axes:
        raise ValueError(
            f"deflection_objective must be True, False or (node, one of {axes}), not {watched!r}."
        )
    node, axis = watched
    chosen = np.zeros_like(truss.held)
    chosen[truss.nodes.find([node], "node", "deflection_objective"), axes.index(axis.lower())] = 1
    if (chosen & truss.held).any():
        raise ValueError(f"Node {node!r} is held in {axis}, so it has no deflection to minimise.")
    return chosen


def _each_direction(limit: Any, dim: int) -> list[Any]:
    limits = list(limit) if is_sequence(limit) else [limit] * dim
    if len(limits) != dim:
        raise ValueError(f"displacement_limit needs one value or {dim}, not {limit!r}.")
    return limits


def read_nodes(nodes: Any) -> tuple[Labels, Floats]:
    """The labels, and the coordinates of shape (nodes, 2 or 3)."""
    layouts = [["node", *"xy"], ["node", *"xyz"]]
    if not isinstance(nodes, Mapping) and not _starts_with_text(nodes):
        layouts = [[*"xy"], [*"xyz"], layouts[1]]
    table = Table(nodes, "nodes", _NODE_COLUMNS, layouts)
    if len(table) == 0:
        raise ValueError("The truss has no nodes.")
    axes = AXES if "z" in table else "xy"
    return table.labels("node"), np.column_stack([table.numbers(axis) for axis in axes])


def _starts_with_text(rows: Any) -> bool:
    cells = np.asarray(rows, dtype=object)
    return cells.ndim == 2 and any(
        isinstance(cell, str) and np.isnan(number(cell)) for cell in cells[:, :1].flat
    )


def _read_supports(supports: Any, nodes: Labels, dim: int) -> Mask:
    axes = AXES[:dim]
    if isinstance(supports, Mapping):
        supports = {node: _flags(held, axes, node) for node, held in supports.items()}
    table = Table(supports, "supports", _DIRECTIONS, [["node"], ["node", *axes], list(axes)])
    return held_directions(table, nodes, axes)


def held_directions(table: Table, nodes: Labels, axes: Sequence[str]) -> Mask:
    """(nodes, axes), from a table of supports. One of nodes alone holds every direction."""
    if len(table.headings) > 1:
        table.require_any(axes)  # or else misnamed columns would turn rollers into pins
    flags = np.full((len(table), len(axes)), table.headings == ["node"])
    for index, axis in enumerate(axes):
        if axis in table:
            flags[:, index] = [_is_held(cell) for cell in table[axis]]
    held = np.zeros((len(nodes), len(axes)), dtype=bool)
    np.logical_or.at(held, table.references("node", nodes), flags)
    return held


def _flags(held: Any, axes: str, node: Any) -> Any:
    if isinstance(held, str) and set(held.lower()) <= set(axes):
        return [axis in held.lower() for axis in axes]
    if is_sequence(held) and len(held) == len(axes):
        return held
    raise ValueError(
        f"The support at node {node!r} needs letters of {axes!r} or a flag for each, not {held!r}."
    )


def _is_held(cell: Any) -> bool:
    if is_blank(cell):
        return False
    if number(cell) in (0, 1):
        return number(cell) == 1
    if (word := str(cell).strip().lower()) in _HELD:
        return _HELD[word]
    raise ValueError(f"A direction in supports must be true or false, or 1 or 0, not {cell!r}.")


def _read_loads(loads: Any, nodes: Labels, dim: int) -> tuple[Labels, Floats]:
    """The load cases, and their forces of shape (cases, nodes, dim)."""
    if isinstance(loads, Mapping) and all(map(_is_table, loads.values())) and loads:
        tables = dict(loads)
    elif isinstance(loads, list | tuple | np.ndarray) and len(loads) and all(map(_is_table, loads)):
        tables = dict(enumerate(loads))
    else:
        return _read_load_table([] if loads is None else loads, "loads", nodes, dim)
    forces = [
        _read_load_table(table, f"load case {case!r}", nodes, dim)[1].sum(axis=0)
        for case, table in tables.items()
    ]
    return Labels.of(tables, "load case"), np.array(forces)


def _is_table(value: Any) -> bool:
    if isinstance(value, list | tuple) and any(map(is_sequence, value)):
        return True
    return isinstance(value, Mapping) or np.ndim(np.asarray(value, dtype=object)) == 2


def _read_load_table(loads: Any, source: str, nodes: Labels, dim: int) -> tuple[Labels, Floats]:
    parts = [f"f{axis}" for axis in AXES[:dim]]
    layouts = [["node", *parts]]
    if not isinstance(loads, Mapping):
        layouts += [["case", "node", *parts], parts]
    table = Table(loads, source, _LOAD_COLUMNS, layouts)
    table.require_any(parts)
    table.refuse_unread(notes="case" in table)  # or else the text may be the cases' names
    if dim == 2 and table.numbers("fz", blank=0.0).any():
        raise ValueError(f"There are forces in z in {source}, but the nodes have only x and y.")
    case_of = table["case"] if "case" in table else [0] * len(table)
    cases = Labels.among(case_of or [0])
    forces = np.zeros((len(cases), len(nodes), dim))
    places = cases.find(case_of, "load case", source), table.references("node", nodes)
    np.add.at(forces, places, np.column_stack([table.numbers(x, blank=0.0) for x in parts]))
    return cases, forces


def _read_gravity(self_weight: Any, dim: int) -> Floats:
    if self_weight is None or self_weight is False:
        return np.zeros(dim)
    gravity = np.array([number(x) for x in self_weight] if is_sequence(self_weight) else [])
    if gravity.shape != (dim,) or not np.isfinite(gravity).all():
        example = (0,) * (dim - 1) + (-9.81,)
        raise ValueError(
            f"self_weight must be the force on a unit of weight, such as {example} for kg and N, "
            f"not {self_weight!r}."
        )
    return gravity


def _check_lengths(truss: Truss) -> None:
    size = np.ptp(truss.coordinates, axis=0).max()
    for bar in np.flatnonzero(truss.lengths <= _ZERO_LENGTH * size):
        start, end = (truss.nodes[node] for node in truss.ends[bar])
        raise ValueError(
            f"Bar {truss.bars[bar]!r}, from node {start!r} to node {end!r}, has zero length."
        )

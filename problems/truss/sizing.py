"""Truss sizing as a pymoo problem."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from pymoo.core.problem import Problem
from pymoo.core.variable import Choice

from .._shared.checks import design_of
from .._shared.types import Floats
from .governing import governing_limits
from .limits import Allowables, Limits
from .reading import read_deflection, read_displacement_limits, read_truss
from .statics import Equilibrium, Statics

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Response(NamedTuple):
    """One design's analysis, in the order of the truss's cases, nodes and bars."""

    weight: float
    displacements: Floats  # (cases, nodes, dim)
    stresses: Floats  # (cases, bars), tension positive
    utilisation: Floats  # (bars,): stress over its limit, in the worst case


class TrussSizing(Problem):
    """The lightest plane or space truss that meets its limits in every load case.

    `X` holds the groups' areas, `F` the weight, and `G` one `value / limit - 1` for each limit in
    each load case. Units are the user's, and must be consistent. A design that cannot be analysed
    gives NaN. A property of the groups is one number, one for each group, a mapping by label, or a
    column of `groups`. docs/trusses.md has every form that the tables can take.

    Parameters
    ----------
    nodes : table of node, x, y and, in space, z. Rows of coordinates are numbered from 0.
    bars : table of start, end and optionally group. Without groups, each bar is its own.
    supports : the pinned nodes, or a table of node and whether x, y and z are held.
    loads : table of case (optional), node, fx, fy and, in space, fz.
    groups : the groups' labels in the order of `X`, or a table of group and their properties.
    modulus, density : Young's modulus, and weight or mass for each unit of volume.
    area_bounds : the pair (least, greatest).
    catalogue : the areas to choose from, one list or one for each group. `X` is then a dictionary
        of areas by group.
    stress_limit : the allowable stress. `tension_limit` and `compression_limit` override it.
    buckling : k in the buckling stress k E A / L^2; pi / 4 for solid round bars.
    displacement_limit : one number, one for each direction, or a table of node, x, y and z.
    self_weight : the force on a unit of weight, such as (0, -9.81). It acts in every load case.
    deflection_objective : adds a second objective, the largest displacement in any load case: of
        any node in any direction if True, or else of the given (node, direction).
    gradients : whether to give exact `dF` and `dG`, with respect to the areas, when asked.
    length_unit : for drawings.

    Attributes
    ----------
    truss : the structure as read. `truss.groups` are the labels in the order of `X`.

    Examples
    --------
    >>> bracket = TrussSizing(
    ...     nodes={"top": (0, 3), "foot": (0, 0), "tip": (4, 0)},
    ...     bars=[("top", "tip", "tie"), ("foot", "tip", "strut")],
    ...     supports=["top", "foot"],
    ...     loads={"tip": (0, -30e3)},
    ...     modulus=200e9, density=8000, area_bounds=(1e-5, 1e-2), stress_limit=100e6,
    ... )
    >>> bracket.governing([5e-4, 4e-4])["limit"].tolist()
    ['tension', 'compression']
    """

    def __init__(
        self,
        nodes: Any,
        bars: Any,
        supports: Any,
        loads: Any = None,
        *,
        groups: Any = None,
        modulus: Any = None,
        density: Any = None,
        area_bounds: Any = None,
        catalogue: Any = None,
        stress_limit: Any = None,
        tension_limit: Any = None,
        compression_limit: Any = None,
        buckling: Any = None,
        displacement_limit: Any = None,
        self_weight: Any = None,
        deflection_objective: bool | tuple[Any, str] = False,
        gradients: bool = True,
        length_unit: str | None = None,
    ) -> None:
        self.truss, grouping = read_truss(
            nodes,
            bars,
            supports,
            loads,
            groups=groups,
            modulus=modulus,
            density=density,
            self_weight=self_weight,
        )
        stress = grouping.values("stress_limit", stress_limit, np.inf)
        allowed = Allowables(
            tension=grouping.values("tension_limit", tension_limit, stress),
            compression=grouping.values("compression_limit", compression_limit, stress),
            buckling=grouping.values("buckling", buckling, np.inf),
            displacement=read_displacement_limits(displacement_limit, self.truss),
        )
        self.gradients = gradients
        self.length_unit = length_unit
        self._statics = Statics(self.truss)
        self._limits = Limits(self.truss, self._statics, allowed)
        watched = read_deflection(deflection_objective, self.truss)
        self._watched = np.flatnonzero(watched.flat[self._statics.dofs])
        # What a journal compares, to refuse another truss's results.
        structure = [getattr(self.truss, field.name) for field in fields(self.truss)]
        self.fingerprint = [structure, allowed, self._watched, gradients]

        variables: dict[str, Any]
        if catalogue is None:
            self._least_areas, greatest = grouping.bounds(area_bounds)
            variables = {"n_var": len(greatest), "xl": self._least_areas, "xu": greatest}
            variables["vtype"] = float
        else:
            sections = grouping.sections(catalogue, area_bounds)
            self._least_areas = np.array([areas[0] for areas in sections])
            choices = [Choice(options=areas) for areas in sections]
            variables = {"vars": dict(zip(self.truss.groups, choices, strict=True))}
        n_constraints = len(self.truss.cases) * len(self._limits)
        super().__init__(n_obj=2 if watched.any() else 1, n_ieq_constr=n_constraints, **variables)

    def areas(self, X: Any) -> Floats:
        """The areas of one design, or of several, as an array in the order of the groups."""
        X = design_of(X)
        groups = self.truss.groups
        if isinstance(X, Mapping):
            places = groups.find(X, "group", "the design")
            for missing in np.setdiff1d(np.arange(len(groups)), places):
                raise ValueError(f"The design has no area for group {groups[missing]!r}.")
            X = np.array(list(X.values()))[np.argsort(places)]
        elif np.ndim(X) == 1 and any(isinstance(x, Mapping) for x in X):
            X = [self.areas(x) for x in X]
        areas = np.asarray(X, dtype=float)
        if areas.shape[-1:] != (len(groups),):
            raise ValueError(f"A design has {len(groups)} areas, but X has shape {areas.shape}.")
        return areas

    def analyse(self, x: Any) -> Response:
        """The weight, displacements, stresses and utilisation of one design."""
        state = self._solve_one(x)
        displacements = np.zeros((len(self.truss.cases), self.truss.held.size))
        displacements[:, self._statics.dofs] = state.displacements.T
        return Response(
            weight=float(self.truss.weight_per_area @ state.areas),
            displacements=displacements.reshape(self.truss.loads.shape),
            stresses=(self._statics.stress @ state.displacements).T,
            utilisation=self._limits.bar_utilisation(state),
        )

    def governing(self, x: Any) -> pd.DataFrame:
        """A row for each group, with the limit that keeps it from being lighter.

        That is a stress or buckling limit of its own if one is at least 99% used, and otherwise
        the first limit that shrinking the group would reach. `case`, `where` and `utilisation`
        describe that limit; `stress_utilisation` is the highest among the group's own bars.
        """
        state = self._solve_one(x)
        return governing_limits(self.truss, self._statics, self._limits, state, self._least_areas)

    def plot(
        self,
        x: Any,
        *,
        by: Literal["area", "utilisation"] = "area",
        node_labels: bool = False,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw one design, coloured by area or by stress over its limit, with overloads in red."""
        from .._shared.drawing import Wireframe, draw  # Matplotlib is slow to import.

        state = self._solve_one(x)
        areas = state.areas[self.truss.group_of]
        if by == "area":
            title = f"Area ({self.length_unit}²)" if self.length_unit else "Area"
            shades, top = areas, areas.max()
        elif by == "utilisation":
            title = "Utilisation (stress / limit)"
            shades, top = self._limits.bar_utilisation(state).round(6), 1.0
        else:
            raise ValueError(f"by must be 'area' or 'utilisation', not {by!r}.")
        truss, supported = self.truss, np.asarray(self.truss.held.any(axis=1))
        return draw(
            Wireframe(truss.nodes, truss.coordinates, truss.ends, supported),
            areas,
            shades,
            title=title,
            top=top,
            length_unit=self.length_unit,
            node_labels=node_labels,
            ax=ax,
        )

    def do(self, X: Any, return_values_of: list[str], *args: Any, **kwargs: Any) -> Any:
        # Here and not in _evaluate, because pymoo would count a lone dictionary's keys as designs.
        return super().do(np.atleast_2d(self.areas(X)), return_values_of, *args, **kwargs)

    def _evaluate(self, X: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        shapes: dict[str, tuple[int, ...]] = {
            "F": (self.n_obj,),
            "G": (len(self.truss.cases), len(self._limits)),
        }
        if self.gradients:
            shapes |= {f"d{x}": (*shapes[x], self.n_var) for x in "FG" if f"d{x}" in out}
        out.update({name: np.empty((len(X), *shape)) for name, shape in shapes.items()})
        for index, areas in enumerate(X):
            row = {name: out[name][index] for name in shapes}
            try:
                with np.errstate(over="raise", divide="raise", invalid="raise"):
                    self._fill(row, self._statics.solve(areas))
            except (np.linalg.LinAlgError, FloatingPointError):
                for values in row.values():
                    values.fill(np.nan)

    def _fill(self, row: dict[str, Floats], state: Equilibrium) -> None:
        """Write one design's outputs into the arrays that `row` holds."""
        row["F"][0] = self.truss.weight_per_area @ state.areas
        row["G"][:] = self._limits.utilisation(state) - 1
        if "dF" in row:
            row["dF"][0] = self.truss.weight_per_area
        if "dG" in row or ("dF" in row and self.n_obj == 2):
            sensitivities = self._statics.sensitivities(state)
        if "dG" in row:
            self._limits.differentiate(state, sensitivities, out=row["dG"])
        if self.n_obj == 2:
            watched = state.displacements[self._watched]
            dof, case = np.unravel_index(np.argmax(np.abs(watched)), watched.shape)
            row["F"][1] = abs(watched[dof, case])
            if "dF" in row:
                gradient = sensitivities[self._watched[dof], case]
                row["dF"][1] = np.sign(watched[dof, case]) * gradient

    def _solve_one(self, x: Any) -> Equilibrium:
        areas = np.atleast_2d(self.areas(x))
        if len(areas) != 1:
            raise ValueError(f"Give one design, such as X[0], not {len(areas)}.")
        return self._statics.solve(areas[0])

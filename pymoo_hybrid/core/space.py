"""The map between a problem's variables and the unit box in which every search works."""

import math
import operator
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.variable import Binary, Choice, Integer, Real

from .types import Floats, Immutable, Mask, objects

WIDE_RATIO = 10.0
"""The ratio of a variable's bounds from which its logarithm is worth a trial."""


def variable_names(problem: Problem) -> list[str]:
    """Those of `vars`, or `names` if it has one for each variable, or else x0, x1, ..."""
    names: Any = list(getattr(problem, "vars", None) or ())
    if not names:
        names = getattr(problem, "names", None)
        if np.ndim(np.asarray(names, dtype=object)) == 0 or len(names) != problem.n_var:
            return [f"x{index}" for index in range(problem.n_var)]
    return [str(name) for name in names]


class _Variable(NamedTuple):
    name: str
    kind: type  # float, int, bool, or object for a choice
    lower: float
    upper: float
    options: Sequence[Any] = ()


class SearchSpace(Immutable):
    """A problem's free variables, scaled to the unit box.

    A design has three forms. `U` is its place in the unit box of the free variables. Its `values`
    are one number for each of the problem's variables, a choice being the index of its option.
    `X` is what pymoo hands to the problem.

    A discrete variable with k values cuts its unit interval into k equal cells.

    Attributes
    ----------
    dim : the number of free variables.
    size : the number of distinct designs, infinite if any free variable is real.
    logarithmic : the free variables that `problem.log_scale` marks, if it exists.
    wide : the other free variables of one sign that span a decade. Their logarithms may suit a
        model better, unless `problem.log_scale` is False.
    levels : for each free variable the number of its values, 0 if it is real.
    categorical : for each free variable, whether its values have no order. A choice among
        increasing numbers is a catalogue, and has one.
    """

    def __init__(self, problem: Problem, vtype: type | None = None) -> None:
        self._named = getattr(problem, "vars", None) is not None
        declared = _from_vars(problem) if self._named else _from_arrays(problem, vtype)
        self._variables = [_checked(variable) for variable in declared]
        self.lower = np.array([variable.lower for variable in self._variables], dtype=float)
        self.upper = np.array([variable.upper for variable in self._variables], dtype=float)
        self.free = np.flatnonzero(self.lower < self.upper)
        self.dim = len(self.free)
        self.span = (self.upper - self.lower)[self.free]

        kinds = [variable.kind for variable in self._variables]
        self._whole = np.array([kind is not float for kind in kinds])
        self.discrete: Mask = self._whole[self.free]
        free = [self._variables[index] for index in self.free]
        self._catalogues = {i: np.array(v.options, float) for i, v in enumerate(free) if _rises(v)}
        unordered = [v.kind in (bool, object) and not _rises(v) for v in free]
        self.categorical: Mask = np.array(unordered, dtype=bool)
        self.logarithmic: Mask = _log_scale(problem, self._variables)[self.free] & ~self.discrete
        ends = np.where(self.logarithmic, [self.lower[self.free], self.upper[self.free]], 1.0)
        self._log_ratio = np.log(ends[1] / ends[0])[self.logarithmic]
        self.levels = np.where(self.discrete, self.span + 1, 0.0)
        self.size = math.prod(map(int, self.levels)) if self.discrete.all() else math.inf

        ends = self.magnitudes(np.outer([0.0, 1.0], np.ones(self.dim)))
        near, far = np.sort(np.abs(ends), axis=0)
        wide = (np.sign(ends).prod(axis=0) > 0) & (far >= WIDE_RATIO * near) & ~self.logarithmic
        self.wide: Mask = wide & (getattr(problem, "log_scale", None) is not False)

    @property
    def origin(self) -> Floats:
        """Where all variables are zero, in the coordinates of the unit box. It may lie outside."""
        return np.where(self.logarithmic, 0.0, -self.lower[self.free] / self.span)

    def snap(self, U: Floats) -> Floats:
        """The nearest valid designs: inside the box, discrete variables at their cell's centre."""
        U = np.clip(U, 0.0, 1.0)
        if self.discrete.any():
            U[:, self.discrete] = (self._cells(U) + 0.5) / self.levels[self.discrete]
        return U

    def values(self, U: Floats) -> Floats:
        """The values of all variables, of shape (n, n_var), at points of the unit box."""
        lower, upper = self.lower[self.free], self.upper[self.free]
        free = lower + U * self.span
        if (logged := self.logarithmic).any():
            free[:, logged] = lower[logged] * np.exp(U[:, logged] * self._log_ratio)
        # Rounding must neither carry a value past its bound nor keep it from reaching it.
        free = np.where(U < 1.0, np.minimum(free, upper), upper)
        if self.discrete.any():
            free[:, self.discrete] = lower[self.discrete] + self._cells(U)
        values = np.tile(self.lower, (len(U), 1))
        values[:, self.free] = free
        return values

    def unit(self, values: Floats) -> Floats:
        """The points of the unit box nearest to the given values."""
        offsets = (values.clip(self.lower, self.upper) - self.lower)[:, self.free]
        U = (offsets + 0.5 * self.discrete) / (self.span + self.discrete)
        if (logged := self.logarithmic).any():
            ratios = values.clip(self.lower, self.upper)[:, self.free[logged]]
            U[:, logged] = np.log(ratios / self.lower[self.free[logged]]) / self._log_ratio
        return self.snap(U)

    def stretch(self, u: Floats) -> Floats:
        """The derivative of each free variable by its place in the unit box."""
        stretch = self.span.copy()
        stretch[self.logarithmic] = self.magnitudes(u[None])[0, self.logarithmic] * self._log_ratio
        return stretch

    def magnitudes(self, U: Floats) -> Floats:
        """The free variables in the problem's units, a catalogue's being its numbers."""
        magnitudes = self.values(U)[:, self.free]
        for column, numbers in self._catalogues.items():
            magnitudes[:, column] = numbers[magnitudes[:, column].astype(int)]
        return magnitudes

    def nearest(self, magnitudes: Floats) -> Floats:
        """The inverse of `magnitudes`."""
        values = np.tile(self.lower, (len(magnitudes), 1))
        values[:, self.free] = magnitudes
        for column, numbers in self._catalogues.items():
            places = np.interp(magnitudes[:, column], numbers, np.arange(len(numbers)))
            values[:, self.free[column]] = places
        return self.unit(values)

    def keys(self, U: Floats) -> list[bytes]:
        """Keys that are equal exactly where the problem would see the same design."""
        return row_keys(self.values(U))

    def designs(self, values: Floats) -> Any:
        """pymoo's `X`: an array of the problem's type, or of dictionaries for named variables."""
        if not self._named:
            return values.astype(self._variables[0].kind)
        return objects([dict(map(_entry, self._variables, row)) for row in values])

    def population(self, values: Floats) -> Population:
        """Those designs as pymoo's individuals."""
        config = Individual.default_config()
        individuals = [Individual(config) for _ in range(len(values))]
        for individual, x in zip(individuals, self.designs(values), strict=True):
            individual.X = x
        return objects(individuals).view(Population)

    def read(self, X: Any) -> Floats:
        """The values of designs given in pymoo's form. The inverse of `designs`."""
        if self._named:
            rows = [[_number(variable, x) for variable in self._variables] for x in X]
            return np.array(rows, dtype=float).reshape(len(rows), len(self._variables))
        values = np.asarray(X, dtype=float)
        if values.shape[1:] != self.lower.shape:
            raise ValueError(
                f"Designs of shape {values.shape} do not fit a problem of {len(self.lower)} "
                "variables: give one row for each design."
            )
        return values

    def nearest_valid(self, values: Floats) -> Floats:
        """The values, rounded where they must be whole and moved inside their bounds."""
        return np.clip(np.where(self._whole, np.round(values), values), self.lower, self.upper)

    def fault(self, values: Floats) -> str | None:
        """What makes one design's values invalid, if anything."""
        for index in np.flatnonzero(values != self.nearest_valid(values)):
            name, kind, lower, upper, _ = self._variables[index]
            number = "a number" if kind is float else "a whole number"
            return f"variable {name!r} is {values[index]}, not {number} from {lower} to {upper}"
        return None

    def _cells(self, U: Floats) -> Floats:
        levels = self.levels[self.discrete]
        return np.minimum(np.floor(U[:, self.discrete] * levels), levels - 1)


def row_keys(values: Floats) -> list[bytes]:
    """The bytes of each row."""
    rows = np.ascontiguousarray(values + 0.0)  # adding zero turns -0.0 into 0.0
    return rows.view(f"V{rows.itemsize * rows.shape[1]}").ravel().tolist()


def _from_arrays(problem: Problem, vtype: type | None) -> list[_Variable]:
    n_var = problem.n_var
    if n_var < 1:
        raise ValueError(f"The problem must state its number of variables, but n_var is {n_var}.")
    dtype = np.dtype(vtype or problem.vtype or float)
    kind = {"b": bool, "i": int, "u": int}.get(dtype.kind, float)
    bounds = []
    for name, bound, binary_default in (("xl", problem.xl, 0), ("xu", problem.xu, 1)):
        if bound is None:
            bound = binary_default if kind is bool else np.nan
        if np.size(bound) not in (1, n_var):
            raise ValueError(f"{name} has {np.size(bound)} entries for {n_var} variables.")
        bounds.append(np.broadcast_to(np.ravel(bound).astype(float), n_var).tolist())
    return [_Variable(f"x[{i}]", kind, bounds[0][i], bounds[1][i]) for i in range(n_var)]


def _from_vars(problem: Problem) -> list[_Variable]:
    variables = []
    for name, declared in problem.vars.items():
        if isinstance(declared, Choice):
            options = [] if declared.options is None else list(declared.options)
            if not options:
                raise ValueError(f"Variable {name!r} is a Choice with no options.")
            variables.append(_Variable(name, object, 0, len(options) - 1, options))
        elif isinstance(declared, Binary):
            variables.append(_Variable(name, bool, 0, 1))
        elif isinstance(declared, Integer | Real):
            lower, upper = (math.nan if bound is None else bound for bound in declared.bounds)
            variables.append(_Variable(name, declared.vtype, lower, upper))
        else:
            raise TypeError(f"Variable {name!r} must be a Real, Integer, Binary or Choice.")
    return variables


def _log_scale(problem: Problem, variables: list[_Variable]) -> Mask:
    given = np.asarray(getattr(problem, "log_scale", False))
    if given.ndim > 1 or given.size not in (1, len(variables)):
        raise ValueError(f"log_scale has the shape {given.shape}, for {len(variables)} variables.")
    marked = np.broadcast_to(given, len(variables)).astype(bool)
    for variable, logged in zip(variables, marked, strict=True):
        if logged and variable.lower <= 0 <= variable.upper:
            raise ValueError(f"Variable {variable.name!r} has a log scale, but 0 in its bounds.")
    return marked


def _checked(variable: _Variable) -> _Variable:
    name, kind, lower, upper, _ = variable
    if not math.isfinite(upper - lower):
        raise ValueError(f"Variable {name!r} needs finite bounds, but has [{lower}, {upper}].")
    if lower > upper:
        raise ValueError(f"Variable {name!r} has crossed bounds: xl = {lower} > xu = {upper}.")
    if kind is float:
        return variable
    if math.ceil(lower) > upper:
        raise ValueError(f"Variable {name!r} has no whole number in its bounds [{lower}, {upper}].")
    return variable._replace(lower=math.ceil(lower), upper=math.floor(upper))


def _rises(variable: _Variable) -> bool:
    """Whether it is a catalogue: a choice among increasing numbers."""
    options = variable.options
    numeric = all(isinstance(option, int | float | np.number) for option in options)
    return bool(options) and numeric and bool(np.all(np.diff(np.array(options, float)) > 0))


def _entry(variable: _Variable, value: float) -> tuple[str, Any]:
    return variable.name, variable.options[int(value)] if variable.options else variable.kind(value)


def _number(variable: _Variable, design: Any) -> float:
    if not isinstance(design, dict) or variable.name not in design:
        raise ValueError(f"A design must be a dictionary with {variable.name!r}, not {design!r}.")
    value = design[variable.name]
    if not variable.options:
        return float(value)
    for same in (operator.is_, np.array_equal):
        for index, option in enumerate(variable.options):
            if same(option, value):
                return index
    raise ValueError(f"Variable {variable.name!r} has no option {value!r}.")

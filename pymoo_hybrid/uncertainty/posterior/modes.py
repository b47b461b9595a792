"""The quick fit: the posterior's modes, each with its Laplace approximation."""

from typing import Any, NamedTuple

import numpy as np
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from scipy.optimize import lsq_linear

from ...algorithms.hybrid_fast import HFHS
from ...core.types import Floats
from ...tables.wording import counted
from .density import Density
from .model import Model

_MOST_STARTS, _MOST_STEPS = 8, 30
_NEGLIGIBLE = 9.0  # a mode whose log mass is this far below the greatest is dropped
_UNIFORM_PRECISION = 12.0  # of the unit interval: it bounds directions that the data leave free
_ROUNDING = 1e-11  # a mode narrower than this share of the box cannot be resolved
_MOST_SWEEPS = 4  # searches across orders of magnitude, for a fit that looks stranded
_SWEEP = 30  # the designs in each, for each parameter and one more
_SMALLEST = 1e-10  # the least magnitude that they try, as a share of the greatest
_WIDE = 100  # bounds that span this ratio of magnitudes hide the small ones
_PLATEAU = 0.1  # a deviation, as a share of the box, that suggests a parameter with no effect


class Mode(NamedTuple):
    """A mode in the unit box. Its covariance is `root @ root.T`, and `R` its residuals."""

    centre: Floats
    root: Floats
    log_density: float
    R: Floats

    @property
    def log_mass(self) -> float:
        return self.log_density + np.linalg.slogdet(self.root)[1]

    def distance(self, U: Floats) -> Floats:
        """In standard deviations."""
        return np.linalg.norm(np.linalg.solve(self.root, (U - self.centre).T), axis=0)


class _Fit(Problem):
    """The least-squares problem within the prior's reach. It remembers what was tried."""

    def __init__(self, model: Model, density: Density) -> None:
        prior = density.prior
        constraints = model.problem.n_ieq_constr
        super().__init__(len(prior.lower), n_ieq_constr=constraints, xl=prior.lower, xu=prior.upper)
        self.log_scale = np.isin(np.arange(self.n_var), model.space.free[model.space.logarithmic])
        self.model, self.density = model, density
        self.tried: list[Floats] = []
        self.log_densities: list[float] = []

    def _evaluate(self, X: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        U = self.model.space.unit(X)
        found = self.model(U)
        with np.errstate(over="ignore", invalid="ignore"):
            out["F"] = np.sqrt(np.mean(found.R**2, axis=1))
            self.log_densities.extend(self.density.prior(U) + self.density.likelihood(found))
        self.tried.extend(U)
        if self.model.n_residuals:
            out["R"] = found.R
        if self.n_ieq_constr:
            out["G"] = found.G


def find_modes(
    model: Model, density: Density, n_fit: int, start: Any, rng: np.random.Generator
) -> list[Mode]:
    """Fit with HFHS, then refine each distinct place where it did well. The greatest first."""
    fit = _Fit(model, density)
    search = HFHS(sampling=start, return_least_infeasible=True)
    minimize(fit, search, ("n_eval", n_fit), seed=int(rng.integers(2**31)))
    modes = _climb(np.array(fit.tried), np.array(fit.log_densities), model, density)
    n_sweep = min(n_fit, _SWEEP * (model.space.dim + 1))
    for _ in range(_MOST_SWEEPS):
        if modes and not _stranded(modes[0], density, model.space.origin):
            break
        if model.left < n_sweep + climb_cost(model.space.dim):
            break
        if not len(U := _across_magnitudes(modes, model, density, n_sweep, rng)):
            break
        found = _climb(U, density(U).log_density, model, density)
        top = max((mode.log_density for mode in modes), default=-np.inf)
        modes = _greatest([*modes, *(mode for mode in found if mode.log_density > top + 1)])
    if not modes:
        raise ValueError(
            f"None of the fit's {model.n_eval} designs is possible: {model.n_failed} failed, and "
            "the rest break a constraint or the prior. Give a start, or raise n_fit."
        )
    if np.linalg.norm(np.linalg.inv(modes[0].root), axis=0).max() > 1 / _ROUNDING:
        raise _exact_fit()
    return modes


def _stranded(mode: Mode, density: Density, zero: Floats) -> bool:
    """Whether it may not fit the data, and shows the signs of bounds that are far too wide."""
    lower, upper = density.prior.box
    deviations, values = np.linalg.norm(mode.root, axis=1), np.abs(mode.centre - zero)
    loose = deviations > _PLATEAU * (upper - lower)
    tiny = values * _WIDE < upper - lower
    if density.likelihood.noise is None:
        return bool(np.any(loose | (tiny & (deviations > 0.5 * values))))
    return density.likelihood.misfit(mode.R[None]) is not None and bool(np.any(loose | tiny))


def _across_magnitudes(
    modes: list[Mode], model: Model, density: Density, count: int, rng: np.random.Generator
) -> Floats:
    """Designs with some of the best mode's values drawn afresh, evenly in their logarithms.

    Under bounds like 0 to 1e6, all that the model responds to may lie in a millionth of the box.
    """
    lower, upper = density.prior.box
    zero, shape = model.space.origin, (count, model.space.dim)
    farthest = np.maximum(upper - zero, zero - lower)
    nearest = np.maximum(np.abs(zero.clip(lower, upper) - zero), _SMALLEST * farthest)
    wide = ~model.space.logarithmic & (farthest > _WIDE * nearest)
    signs = np.where(rng.uniform(lower, upper, shape) < zero, -1, 1)
    drawn = zero + signs * nearest * (farthest / nearest) ** rng.random(shape)
    kept = modes[0].centre if modes else rng.uniform(lower, upper, shape)
    redrawn = wide & (rng.random(shape) < rng.uniform(0.3, 1.3, (count, 1)))
    return np.where(redrawn, drawn, kept).clip(lower, upper)[redrawn.any(axis=1)]


def _climb(U: Floats, heights: Floats, model: Model, density: Density) -> list[Mode]:
    """The modes above the best of these designs, whose log densities are `heights`."""
    heights = np.nan_to_num(heights, nan=-np.inf, neginf=-np.inf, posinf=np.inf)
    if heights.max() == -np.inf:
        return []
    if density.likelihood.noise is None and model.n_residuals <= model.space.dim:
        raise ValueError(
            f"{counted(model.n_residuals, 'residual')} cannot determine "
            f"{counted(model.space.dim, 'parameter')} and the "
            "noise too. Give the problem its sigma, or give noise."
        )
    order = np.argsort(-heights, kind="stable")
    dim = model.space.dim
    # A search that was cut short may have been on its way to a mode as high as the best.
    order = order[heights[order] >= heights.max() - 50 * dim]
    starts, heights = U[order], heights[order]
    modes: list[Mode] = []
    for attempt in range(_MOST_STARTS):
        if not len(starts) or model.left < climb_cost(dim):
            break
        mode = _gauss_newton(starts[0], density, model)
        if not any(known.distance(mode.centre[None])[0] < 2 for known in modes):
            modes.append(mode)
        elif attempt >= 2 * len(modes):
            break
        # What lies in the basin of this mode needs no ascent of its own.
        reach = 3 + np.sqrt(2 * np.maximum(mode.log_density - heights, 0.0)) * 1.5
        away = np.linalg.norm(np.linalg.solve(mode.root, (starts - starts[0]).T), axis=0) > 3
        keep = away & (mode.distance(starts) > reach)
        starts, heights = starts[keep], heights[keep]
    return _greatest(modes)


def _greatest(modes: list[Mode]) -> list[Mode]:
    modes = sorted(modes, key=lambda mode: -mode.log_mass)
    return [mode for mode in modes if mode.log_mass > modes[0].log_mass - _NEGLIGIBLE]


def climb_cost(dim: int) -> int:
    """The most evaluations in a step of Gauss-Newton: two two-sided Jacobians, and trials."""
    return 4 * dim + 5


def _gauss_newton(u: Floats, density: Density, model: Model) -> Mode:
    """Gauss-Newton on the data and the prior together, until a step gains next to nothing."""
    (height,), (R,) = density(u[None])
    lower, upper = density.prior.box
    ridge = np.diag(np.sqrt(_UNIFORM_PRECISION) / (upper - lower))
    steps = 1e-4 * (upper - lower)
    for _ in range(_MOST_STEPS):
        residuals, jacobian = _linearise(u, R, steps, density)
        system = np.vstack([jacobian, ridge])
        sizes = np.linalg.norm(system, axis=0)
        # A difference that is long beside both the mode and the value itself says nothing.
        values = np.abs(u - model.space.origin)
        if (long := (steps * sizes > 3) & (steps > 0.01 * values) & (values > _ROUNDING)).any():
            steps = np.where(long, 1e-3 * values, steps)
            residuals, jacobian = _linearise(u, R, steps, density)
            system = np.vstack([jacobian, ridge])
            sizes = np.linalg.norm(system, axis=0)
        root = np.linalg.inv(np.linalg.qr(system, mode="r"))
        if sizes.max() > 1 / _ROUNDING:
            break
        # Differences as wide as the mode see through a solver's own noise.
        steps = np.minimum(0.3 / sizes, 0.01 * (upper - lower))
        aim = -np.r_[residuals, np.zeros(len(u))]
        room = ((lower - u) * sizes, (upper - u) * sizes)
        move = lsq_linear(system / sizes, aim, room, method="bvls").x / sizes
        if np.sum((system @ move) ** 2) < 0.05:
            break
        for share in (1.0, 0.3, 0.1, 0.01):
            trial = np.clip(u + share * move, lower, upper)
            found = density(trial[None])
            if found.log_density[0] > height:
                u, height, R = trial, found.log_density[0], found.R[0]
                break
        else:
            break
        if model.left < climb_cost(len(u)):
            break
    return Mode(u, root, float(height), R)


def _linearise(u: Floats, R: Floats, steps: Floats, density: Density) -> tuple[Floats, Floats]:
    """The standardised residuals of the data and the prior, and their Jacobian."""
    if not (level := density.likelihood.level(R)):
        raise _exact_fit()
    lower, upper = density.prior.box
    steps = np.where(u + steps <= upper, steps, -steps)
    beside = density.outputs(u + np.diag(steps))
    shifted = beside.R
    if (failed := beside.failed).any():
        steps[failed] *= -1
        shifted[failed] = density.outputs(np.clip(u + np.diag(steps)[failed], lower, upper)).R
    scores = density.prior.scores(np.vstack([u, u + np.diag(steps)]))
    rows = np.hstack([np.vstack([R, shifted]) / level, scores])
    return rows[0], np.nan_to_num((rows[1:] - rows[0]).T / steps)


def _exact_fit() -> ValueError:
    return ValueError(
        "The posterior is narrower than rounding error: the model fits exactly, the noise is far "
        "too small, or the bounds are far too wide. Give a realistic sigma or noise, or narrow the "
        "bounds."
    )


def count_separate(modes: list[Mode], U: Floats) -> int:
    """How many of the modes hold samples and have a gap between them, as those on a ridge don't."""
    separate: list[Mode] = []
    for mode in modes:
        held = np.mean(mode.distance(U) < 3 + np.sqrt(U.shape[1])) > 0.005
        if held and all(_gap_between(mode, other, U) for other in separate):
            separate.append(mode)
    return len(separate)


def _gap_between(one: Mode, other: Mode, U: Floats) -> bool:
    line = other.centre - one.centre
    across = np.linalg.solve(one.root @ one.root.T + other.root @ other.root.T, line)
    along = (U - one.centre) @ across / (line @ across)
    counts, _ = np.histogram(along, np.linspace(-0.125, 1.125, 6))
    return bool(counts[1:-1].min() < 0.1 * min(counts[0], counts[-1]))

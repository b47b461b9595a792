"""Fronts of smooth problems, traced with SLSQP from an NSGA-II run and a coarse grid.

Parallel rays cross the normalised objective space along (1, ..., 1), through a square lattice.
SLSQP pushes a design down each ray (Pascoletti and Serafini 1984), and wherever the ray meets
the front its neighbours are tried next. So each piece that has a seed is traced to its edge.
"""

from collections import deque
from functools import lru_cache

import moocore
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from scipy import optimize
from scipy.linalg import null_space

from .grid_fronts import best_designs
from .point_sets import unit_grid

RAY_SPACING = {2: 1e-3, 3: 1.2e-2}  # by number of objectives
MARGIN = 1e-8  # keeps SLSQP's answers strictly feasible
AUGMENTATION = 1e-4  # weight of the objectives' sum, which rules out weakly dominated answers
STEP = 1e-7
N_GRID_POINTS = 100_000


def from_rays(problem: Problem) -> np.ndarray:
    starts, rough_front = _seeds(problem)
    scaled = _ScaledProblem(problem, rough_front)
    spacing = RAY_SPACING[problem.n_obj]
    lattice = spacing * null_space(np.ones((1, problem.n_obj))).T
    moves = np.vstack([np.eye(len(lattice)), -np.eye(len(lattice))])

    nodes = np.round(scaled.values(starts)[:, : problem.n_obj] @ lattice.T / spacing**2)
    queue = deque(zip(nodes, starts, strict=True))
    found = list(rough_front)
    lowest: dict[tuple[float, ...], float] = {}
    while queue:
        node, start = queue.popleft()
        anchor, ray = node @ lattice, tuple(node)
        # A ray is tried again only from a design that is clearly on a better branch.
        if scaled.heights(start, anchor).max() > lowest.get(ray, np.inf) - spacing / 10:
            continue
        design = scaled.descend(start, anchor)
        F, G = scaled.evaluate(design[None])
        if (G > 0).any():
            continue
        found.append(F[0])
        heights = scaled.heights(design, anchor)
        lowest[ray] = min(heights.max(), lowest.get(ray, np.inf))
        if np.ptp(heights) < spacing:
            queue.extend((node + move, design) for move in moves)
    return moocore.filter_dominated(np.array(found))


def _seeds(problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    """Good designs and their objectives. The grid finds pieces in corners that NSGA-II misses."""
    run = minimize(problem, NSGA2(pop_size=200), ("n_gen", 150), seed=0)
    evolved = (run.X - problem.xl) / (problem.xu - problem.xl)
    return best_designs(problem, np.vstack([evolved, unit_grid(problem.n_var, N_GRID_POINTS)]))


class _ScaledProblem:
    """A problem on the unit box, with its objectives scaled to the range of a rough front."""

    def __init__(self, problem: Problem, rough_front: np.ndarray) -> None:
        self.problem = problem
        self.ideal, self.span = rough_front.min(axis=0), np.ptp(rough_front, axis=0)

    def evaluate(self, designs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        lower, upper = self.problem.bounds()
        return self.problem.evaluate(lower + designs * (upper - lower), return_values_of=["F", "G"])

    def values(self, designs: np.ndarray) -> np.ndarray:
        """Scaled objectives, then constraints."""
        F, G = self.evaluate(designs)
        return np.hstack([(F - self.ideal) / self.span, G + MARGIN])

    def heights(self, design: np.ndarray, anchor: np.ndarray) -> np.ndarray:
        """Each objective's height above the anchor; they are equal on its ray."""
        return self.values(design[None])[0, : len(anchor)] - anchor

    def descend(self, start: np.ndarray, anchor: np.ndarray) -> np.ndarray:
        """Minimise the greatest height, which SLSQP holds as one more variable."""
        n_var, n_obj = len(start), len(anchor)
        is_objective = np.arange(n_obj + self.problem.n_ieq_constr) < n_obj
        limits = np.pad(anchor, (0, self.problem.n_ieq_constr))
        stencil = STEP * np.eye(n_var + 1, n_var, k=-1)

        @lru_cache(maxsize=1)
        def linearised(*design: float) -> tuple[np.ndarray, np.ndarray]:
            values = self.values(np.array(design) + stencil)
            return values[0], (values[1:] - values[0]).T / STEP

        def cost(z: np.ndarray) -> tuple[float, np.ndarray]:
            values, jacobian = linearised(*z[:-1])
            gradient = np.append(AUGMENTATION * jacobian[:n_obj].sum(axis=0), 1)
            return z[-1] + AUGMENTATION * values[:n_obj].sum(), gradient

        result = optimize.minimize(
            cost,
            np.append(start, self.heights(start, anchor).max()),
            jac=True,
            method="SLSQP",
            bounds=[(0, 1)] * n_var + [(None, None)],
            constraints={
                "type": "ineq",
                "fun": lambda z: limits + z[-1] * is_objective - linearised(*z[:-1])[0],
                "jac": lambda z: np.column_stack([-linearised(*z[:-1])[1], is_objective]),
            },
            options={"ftol": 1e-9, "maxiter": 50},
        )
        return np.clip(result.x[:-1], 0, 1)

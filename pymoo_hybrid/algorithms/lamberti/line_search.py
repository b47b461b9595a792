"""Approximate line search: polynomials through a few designs on a line stand in for the model."""

import numpy as np
from numpy.polynomial.polynomial import polyval, polyvander

from ...core import Batch, Context, Point, Points, Search
from ...core.types import Floats
from ...local.linear_model import inequalities
from ...operators.mirror import mirror
from .rises import rises

_INNER_POINTS = 3  # with the two ends, they fix a quartic
_GRID = 33
_REFINEMENTS = 8


def polynomials_through(positions: Floats, values: Floats) -> Floats:
    """Coefficients, lowest power first, of the polynomial through each column of `values`."""
    return np.linalg.pinv(polyvander(positions, len(positions) - 1)) @ values


def first_crossing(coefficients: Floats) -> float:
    """The place in [0, 1] just before any of the polynomials turns positive, or 1 if none does.

    Narrowing a grid handles thousands of polynomials at once, and ends on the feasible side.
    """
    low, high = 0.0, 1.0
    for _ in range(_REFINEMENTS):
        grid = np.linspace(low, high, _GRID)
        positive = polyval(grid[1:], coefficients) > 0
        if not positive.any():
            return high
        cell = positive.any(axis=0).argmax()
        low, high = float(grid[cell]), float(grid[cell + 1])
        coefficients = coefficients[:, positive[:, cell]]
    return low


def lowest_place(coefficients: Floats) -> float:
    """Where in [-1, 1] a polynomial is least. A grid, unlike roots, bears a vanishing top power."""
    low, high = -1.0, 1.0
    for _ in range(_REFINEMENTS):
        grid = np.linspace(low, high, _GRID)
        cell = int(polyval(grid, coefficients).argmin())
        low, high = grid[max(cell - 1, 0)], grid[min(cell + 1, _GRID - 1)]
    return float(grid[cell])


def mirror_and_search(
    context: Context, centre: Point, trial: Point, rival: Point
) -> Search[Points]:
    """Follow up a trial design until one beats `rival`. Returns all that were tried, best first.

    First comes the trial's mirror image through `centre`. Then a quartic through those three, and a
    random design on either side of `centre`, says where on the line the cost is least.
    """
    tried = Points.of([trial])
    if not trial.beats(rival):
        tried += yield Batch(mirror(trial.u, centre.u), "mirror")
    if not tried[-1].beats(rival):
        direction, between = trial.u - centre.u, context.rng.random(2) * [1, -1]
        tried += yield Batch(centre.u + between[:, None] * direction, "line search")
        positions, values = np.array([1, -1, *between, 0]), np.append(rises(tried, centre), 0)
        lowest = lowest_place(polynomials_through(positions, values))
        tried += yield Batch(centre.u + lowest * direction, "line search")
    return tried.ranked()


def search_for_boundary(context: Context, inside: Point, outside: Point) -> Search[Points]:
    """Look for the last feasible design on the way from a feasible one to an infeasible one.

    Each constraint that `outside` violates is modelled by a quartic through the two ends and three
    random designs between them. Returns those three, and the design at the models' first root.
    """
    direction = outside.u - inside.u
    between = context.rng.random(_INNER_POINTS)
    U = np.vstack([inside.u + between[:, None] * direction, inside.u, outside.u])
    line = yield Batch(U, "line search", complete=True)
    positions = np.append(between, [0.0, 1.0])[~line.failed]
    values = np.array([inequalities(point) for point in line.take(~line.failed)])
    root = first_crossing(polynomials_through(positions, values[:, values[-1] > 0]))
    boundary = yield Batch(inside.u + root * direction, "line search")
    return line.take(slice(_INNER_POINTS)) + boundary

"""Equilibria of an inflated membrane, by Newton's method along the path that rises from flat."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import SuperLU, splu

from .._shared.types import Floats
from .forces import Forces

_LAST_STEP = 1e-6  # of the height; Newton's method leaves about its square
_ITERATIONS = 12
_SMALLEST_RISE = 1e-4  # of the pressure
_MOST_RISES = 400
# In shorter semi-axes. A limit point comes at a height of one or more, and beyond it there may
# be a second stable shape: short moves from shallow starts do not land on that.
_LONGEST_MOVE = 0.15
_SHALLOW = 0.6


class Equilibrium(NamedTuple):
    pressure: float
    displacements: Floats
    tangent: SuperLU


def inflate(
    forces: Forces, properties: Floats, pressures: Floats, nearby: list[Floats] | None = None
) -> list[Equilibrium] | None:
    """The stable equilibrium at each of the rising pressures, or None if one cannot be reached.

    `nearby` holds another design's displacements at these pressures. They only save time.
    """
    path: list[Equilibrium] = []
    with np.errstate(all="ignore"):
        for index, pressure in enumerate(pressures):
            state = None
            if nearby and _height(forces, nearby[index]) < _SHALLOW:
                if path:
                    guess = _follow(nearby[index], nearby[index - 1], path[-1].displacements)
                else:
                    guess, _ = _resize(forces, properties, pressure, nearby[0])
                if _height(forces, guess) < _SHALLOW:
                    state = _newton(forces, properties, pressure, guess)
            if state is None:
                start = path[-1] if path else _leave_flat(forces, properties, pressure)
                state = _climb(forces, properties, start, pressure)
            if state is None:
                return None
            path.append(state)
    return path


def sensitivities(
    forces: Forces, properties: Floats, state: Equilibrium, changes: csc_array
) -> Floats:
    """(nodes, 3, n): the displacements' derivatives along n columns of changed properties."""
    loads = forces.by_property(state.displacements, properties) @ changes
    derivatives = np.zeros((state.displacements.size, changes.shape[1]))
    derivatives[: forces.size] = state.tangent.solve((-loads).toarray(order="F"))
    return derivatives.reshape(-1, 3, changes.shape[1])


def factorise(stiffness: csc_array) -> SuperLU:
    """Pivots stay on the diagonal, so that their signs are those of the eigenvalues."""
    return splu(stiffness, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})


def _newton(
    forces: Forces, properties: Floats, pressure: float, guess: Floats
) -> Equilibrium | None:
    """The stable equilibrium near a guess, if there is one."""
    displacements = guess
    for _ in range(_ITERATIONS):
        unbalanced, stiffness = forces.linearise(displacements, properties, pressure)
        if not np.isfinite(stiffness.data).all():
            return None
        try:
            tangent = factorise(stiffness)
        except RuntimeError:  # exactly singular
            return None
        step = _at_nodes(tangent.solve(unbalanced), guess)
        displacements = displacements + step
        if not _height(forces, displacements - guess) < _LONGEST_MOVE:
            return None
        if np.abs(step).max() < _LAST_STEP * np.abs(displacements).max():
            stable = (tangent.U.diagonal() > 0).all()
            return Equilibrium(pressure, displacements, tangent) if stable else None
    return None


def _leave_flat(forces: Forces, properties: Floats, pressure: float) -> Equilibrium | None:
    """An equilibrium at this pressure or a lower one. A flat sheet has no stiffness to start on."""
    mesh = forces.mesh
    unit = mesh.positions / mesh.semi_axes
    bulge = 1 - np.sum(unit**2, axis=1, keepdims=True)
    bulge[mesh.n_free :] = 0
    # A paraboloid, drawn outwards so that it is taut everywhere.
    height = 0.2 * mesh.semi_axes.min()
    cap = bulge * np.column_stack([0.5 * height**2 * unit / mesh.semi_axes, [height] * len(unit)])
    for _ in range(6):
        guess, pressure = _resize(forces, properties, pressure, cap)
        if state := _newton(forces, properties, pressure, guess):
            return state
        pressure /= 4
    return None


def _resize(
    forces: Forces, properties: Floats, pressure: float, shape: Floats
) -> tuple[Floats, float]:
    """The shape scaled to hold about this pressure, or a lower one that leaves it shallow."""
    for _ in range(4):
        internal, load = forces.balance(shape, properties)
        motion = (shape * [2, 2, 1]).ravel()[: forces.size]
        held = np.abs(np.dot(internal, motion) / np.dot(load, motion))
        # A shallow cap's pressure goes as the cube of its height.
        pressure = min(pressure, held * (_SHALLOW / _height(forces, shape)) ** 3)
        ratio = float(np.cbrt(pressure / held))
        shape = _scaled(shape, ratio)
        if abs(ratio - 1) < 0.02:
            break
    return shape, pressure


def _climb(
    forces: Forces, properties: Floats, state: Equilibrium | None, pressure: float
) -> Equilibrium | None:
    """Raise the pressure in steps, which shrink to nothing at a limit point."""
    if state is None:
        return None
    rise = pressure - state.pressure
    for _ in range(_MOST_RISES):
        if state.pressure == pressure:
            return state
        _, load = forces.balance(state.displacements, properties)
        rate = _at_nodes(state.tangent.solve(load), state.displacements)
        rise = min(rise, state.pressure, _LONGEST_MOVE / _height(forces, rate))
        target = min(state.pressure + rise, pressure)
        if target < pressure and rise < _SMALLEST_RISE * state.pressure:
            break
        lead = state.pressure * np.log(target / state.pressure)  # suits a power law
        if reached := _newton(forces, properties, target, state.displacements + lead * rate):
            state, rise = reached, 2 * rise
        else:
            rise = (target - state.pressure) / 3
    return None


def _follow(theirs: Floats, their_last: Floats, our_last: Floats) -> Floats:
    """Another design's shape, corrected by how ours differed at the pressure before."""
    growth = np.linalg.norm(theirs[:, 2]) / np.linalg.norm(their_last[:, 2])
    return theirs + _scaled(our_last - their_last, float(growth))


def _scaled(shape: Floats, ratio: float) -> Floats:
    """In a shallow cap, in-plane displacements go as the square of the height."""
    return shape * np.array([ratio * ratio, ratio * ratio, ratio])


def _height(forces: Forces, displacements: Floats) -> float:
    return float(np.abs(displacements).max() / forces.mesh.semi_axes.min())


def _at_nodes(free: Floats, like: Floats) -> Floats:
    return np.concatenate([free, np.zeros(like.size - len(free))]).reshape(like.shape)

"""Finding mechanisms.

Only the bars' directions enter, so units, areas and materials cannot hide or fake one.
"""

import numpy as np
from scipy import sparse

from .._shared.banded import BandAssembler, BandCholesky, narrow_order
from .._shared.types import Floats
from .structure import AXES, Truss

# Elongation per unit of motion below which the motion counts as free. One node's bars may be in
# line only as nearly as their coordinates were typed. A whole truss may be sound and still bend
# easily, so there only what rounding would swamp in the stiffness matrix is refused.
_FREE_NODE = 1e-4
_FREE_TRUSS = 2e-7
_INVERSE_ITERATIONS = 20


def check_stable(truss: Truss) -> None:
    """Raise ValueError, naming a node and a direction, if the truss is a mechanism."""
    if truss.held.all():
        raise ValueError("Every node is held in every direction, so no bar carries any load.")
    motion = _loose_node(truss)
    if motion is None:
        motion = _loose_part(truss)
    if motion is None:
        return
    node, axis = np.unravel_index(np.argmax(np.abs(motion).round(9)), motion.shape)
    direction = motion[node] / np.linalg.norm(motion[node]) * np.sign(motion[node, axis])
    slant = ", ".join(f"{part:g}" for part in direction.round(2) + 0.0)
    along = "" if direction[axis] > 0.9999 else f", along ({slant})"
    raise ValueError(
        f"The truss is a mechanism: node {truss.nodes[int(node)]!r} is free to move in "
        f"{AXES[axis]}{along}. {_advice(truss, int(node))}"
    )


def _advice(truss: Truss, node: int) -> str:
    if node not in truss.ends:
        return "No bar joins it."
    if truss.dim == 3 and np.linalg.matrix_rank(truss.spans, rtol=_FREE_NODE) < 3:
        return "All bars lie in one plane: give two coordinates, or hold every node across it."
    return "Add a bar or a support."


def _loose_node(truss: Truss) -> Floats | None:
    """A free motion of one node alone, of shape (nodes, dim), if there is one."""
    cosines = truss.spans / truss.lengths[:, None]
    identity = np.eye(truss.dim)
    stiffness = np.zeros((len(truss.nodes), truss.dim, truss.dim))
    np.add.at(stiffness, truss.ends, (cosines[:, :, None] * cosines[:, None, :])[:, None])
    free = ~truss.held
    stiffness = np.where(free[:, :, None] & free[:, None, :], stiffness, identity)
    values, vectors = np.linalg.eigh(stiffness)
    node = np.argmin(values[:, 0])
    if values[node, 0] > _FREE_NODE**2:
        return None
    motion = np.zeros(truss.held.shape)
    motion[node] = vectors[node, :, 0]
    return motion


def _loose_part(truss: Truss) -> Floats | None:
    """The softest motion of the whole truss, found by inverse iteration, if it is free."""
    free = np.flatnonzero(~truss.held)
    elongation = truss.elongation()
    free = free[narrow_order(elongation[:, free])]
    elongation = elongation[:, free]
    stiffness = _barely_stiffened(elongation)
    softest = np.random.default_rng(0).standard_normal((len(free), 1))
    for _ in range(_INVERSE_ITERATIONS):
        softest = stiffness.solve(softest)
        softest /= np.linalg.norm(softest)
    if np.linalg.norm(elongation @ softest) > _FREE_TRUSS:
        return None
    motion = np.zeros(truss.held.shape)
    motion.flat[free] = softest
    return motion


def _barely_stiffened(elongation: sparse.csr_array) -> BandCholesky:
    """The stiffness of unit springs, with just enough added to its diagonal to factorise."""
    n_bars = elongation.shape[0]
    assemble = BandAssembler(elongation, sparse.eye_array(n_bars, format="csr"))
    shift = _FREE_TRUSS**2
    while True:
        band = assemble(np.ones(n_bars))
        band[0] += shift
        try:
            return BandCholesky(band)
        except np.linalg.LinAlgError:
            shift *= 10

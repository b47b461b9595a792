"""Degertekin et al. (2021): LSSO-HHSJA on three large trusses, in analyses and in iterations."""

from functools import partial

from .figures import draw
from .readings import readings
from .runs import TRUSSES
from .tables import in_iterations, memory_sizes, weights

PARTS = {
    **{truss: partial(weights, truss=truss) for truss in TRUSSES},
    "iterations": in_iterations,
    "sizes": memory_sizes,
    "readings": readings,
    "figures": draw,
}

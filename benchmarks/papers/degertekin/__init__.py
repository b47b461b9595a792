"""Degertekin et al. (2021): LSSO-HHSJA on three large trusses, in analyses and in iterations."""

from functools import partial

from .figures import draw
from .runs import TRUSSES
from .tables import memory_sizes, weights

PARTS = {
    **{truss: partial(weights, truss=truss) for truss in TRUSSES},
    "sizes": memory_sizes,
    "figures": draw,
}

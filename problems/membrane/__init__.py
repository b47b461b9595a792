"""Identification of hyperelastic membranes from inflation tests."""

from .anisotropy import anisotropy_ratio
from .inflation import Inflation
from .materials import Invariants, fibre_polynomial, mooney_rivlin
from .mesh import sector_centres
from .pericardium import PericardiumPatch
from .problem import MembraneProblem
from .rubber import RubberMembrane
from .stress_stretch import MooneyRivlinFit, fit_mooney_rivlin

__all__ = [
    "Inflation",
    "Invariants",
    "MembraneProblem",
    "MooneyRivlinFit",
    "PericardiumPatch",
    "RubberMembrane",
    "anisotropy_ratio",
    "fibre_polynomial",
    "fit_mooney_rivlin",
    "mooney_rivlin",
    "sector_centres",
]

"""Boccaccio et al. (2023): HS-JAYA, the rubber membrane of Table 1, and its anisotropy ratio."""

from .biaxial import anisotropy
from .identification import laminate, pericardium, sectors, uniform
from .inflation import displacements

PARTS = {
    "uniform": uniform,
    "sectors": sectors,
    "laminate": laminate,
    "pericardium": pericardium,
    "displacements": displacements,
    "anisotropy": anisotropy,
}

"""Ficarella, Lamberti and Degertekin (2019): HFSA, HFHS and HFBBBC, and their baselines."""

from .changes import amendments, readings
from .identification import laminate, panel, pericardium
from .least_squares import least_squares

PARTS = {
    "laminate": laminate,
    "least-squares": least_squares,
    "panel": panel,
    "pericardium": pericardium,
    "readings": readings,
    "amendments": amendments,
}

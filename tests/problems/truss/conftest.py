import pytest

from problems import TrussSizing


@pytest.fixture
def bracket():
    """Builds a 3-4-5 bracket: its tie carries 50 kN over 5 m, and its strut -40 kN over 4 m."""

    def build(**changes):
        arguments = {
            "nodes": {"top": (0, 3), "foot": (0, 0), "tip": (4, 0)},
            "bars": [("top", "tip", "tie"), ("foot", "tip", "strut")],
            "supports": ["top", "foot"],
            "loads": {"tip": (0, -30e3)},
            "modulus": 200e9,
            "density": 8000,
            "area_bounds": (1e-5, 1e-2),
            "stress_limit": 100e6,
        }
        return TrussSizing(**arguments | changes)

    return build

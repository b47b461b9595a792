"""The paper's figures: for each method its analyses, and its error or cost."""

from typing import NamedTuple


class Printed(NamedTuple):
    analyses: int
    value: float


HYBRIDS = "HFSA", "HFHS", "HFBBBC"
NO_GRADIENT = "SANGR", "HSNGR", "BBBCNGR"

# Section 5.1: mean costs, over all sizes of problem and population.
LEAST_SQUARES = {
    "HFSA": Printed(3196, 3.798e-12),
    "HFHS": Printed(3562, 2.899e-12),
    "HFBBBC": Printed(3813, 7.816e-13),
    "Jaya": Printed(9850, 1.297e-9),
    "HarmonySearch": Printed(10_000, 0.174),
    "BigBangBigCrunch": Printed(10_000, 1.467e-9),
}

# Tables 1 to 4: mean errors of the parameters, in percent. For the last three methods the text
# gives the solutions, and the errors are computed from those.
LAMINATE = {
    "HFSA": Printed(257, 0.145),
    "HFHS": Printed(210, 0.154),
    "HFBBBC": Printed(222, 0.176),
    "SANGR": Printed(332, 0.626),
    "HSNGR": Printed(242, 0.347),
    "BBBCNGR": Printed(274, 0.328),
    "Jaya": Printed(250, 2.31),
    "HarmonySearch": Printed(400, 1.53),
    "BigBangBigCrunch": Printed(350, 0.878),
}
PANEL = {
    "HFSA": Printed(596, 0.197),
    "HFHS": Printed(478, 0.213),
    "HFBBBC": Printed(431, 0.266),
    "SANGR": Printed(863, 0.617),
    "HSNGR": Printed(672, 0.649),
    "BBBCNGR": Printed(660, 0.596),
    "Jaya": Printed(975, 5.12),
    "HarmonySearch": Printed(1650, 1.78),
    "BigBangBigCrunch": Printed(1250, 1.92),
}
PERICARDIUM = {
    "HFSA": Printed(1373, 0.256),
    "HFHS": Printed(1223, 0.196),
    "HFBBBC": Printed(1294, 0.206),
    "SANGR": Printed(1829, 0.565),
    "HSNGR": Printed(1807, 0.516),
    "BBBCNGR": Printed(1668, 0.376),
    "Jaya": Printed(2380, 0.437),
}
PERICARDIUM_90_DESIGNS = {
    "HFSA": Printed(1396, 0.266),
    "HFHS": Printed(1414, 0.231),
    "HFBBBC": Printed(1377, 0.250),
}

STAND_INS = {"HarmonySearch": "adaptive HS", "BigBangBigCrunch": "BBBC-UBS"}
"""The plain methods that are shown in the place of variants from other papers."""

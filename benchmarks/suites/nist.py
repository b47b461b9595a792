"""Nonlinear regression sets of NIST's Statistical Reference Datasets, posed from bounds alone."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from problems import CalibrationProblem
from problems._shared.types import Floats

FOLDER = Path(__file__).parents[3] / "shared" / "data" / "nist"
HEADER_LINES = 60


def _rational(b: Floats, x: Floats) -> Floats:
    above, below = np.split(b, [len(b) // 2 + 1])
    return polyval(x, above) / polyval(x, [1, *below])


def _peak(x: Floats, height: float, centre: float, width: float) -> Floats:
    return height * np.exp(-(((x - centre) / width) ** 2))


MODELS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "Chwirut2": lambda b, x: np.exp(-b[0] * x) / (b[1] + b[2] * x),
    "Eckerle4": lambda b, x: _peak(x, b[0] / b[1], b[2], np.sqrt(2) * b[1]),
    "Gauss1": lambda b, x: b[0] * np.exp(-b[1] * x) + _peak(x, *b[2:5]) + _peak(x, *b[5:]),
    "Kirby2": _rational,
    "Lanczos3": lambda b, x: np.exp(-np.outer(x, b[1::2])) @ b[::2],
    "MGH09": lambda b, x: b[0] * (x**2 + x * b[1]) / (x**2 + x * b[2] + b[3]),
    "Misra1a": lambda b, x: -b[0] * np.expm1(-b[1] * x),
    "Rat42": lambda b, x: b[0] / (1 + np.exp(b[1] - b[2] * x)),
    "Thurber": _rational,
}
NAMES = tuple(MODELS)


class NistCase(NamedTuple):
    """A problem with NIST's answer. A design's residual sum of squares is `sum(R**2)`."""

    problem: CalibrationProblem
    certified_rss: float
    certified_values: Floats
    certified_errors: Floats


def load(name: str) -> NistCase:
    """One set, with bounds ten times either side of NIST's two starts."""
    if name not in MODELS:
        raise ValueError(f"The sets are {NAMES}, not {name!r}.")
    lines = (FOLDER / f"{name}.dat").read_text("ascii").splitlines()
    header = "\n".join(lines[:HEADER_LINES])
    table = np.loadtxt(re.findall(r"^\s*b\d+ =(.*)", header, flags=re.M))
    (rss,) = re.findall(r"Residual Sum of Squares:\s*(\S+)", header)
    y, x = np.loadtxt(lines[HEADER_LINES:], unpack=True)
    reach = np.hstack([table[:, :2] / 10, table[:, :2] * 10])
    problem = CalibrationProblem(
        partial(_predict, name, x),
        y,
        reach.min(axis=1),
        reach.max(axis=1),
        names=[f"b{index + 1}" for index in range(len(table))],
    )
    return NistCase(problem, float(rss), table[:, 2], table[:, 3])


def _predict(name: str, x: Floats, b: Floats) -> Floats:
    with np.errstate(all="ignore"):  # wide bounds reach overflows and poles
        return MODELS[name](b, x)

"""Real tables and kinked functions for error bars to cover."""

import zlib
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from sklearn import datasets

from . import regression
from .regression import FUNCTIONS, N_TEST, Function, index

Table = tuple[np.ndarray, np.ndarray]

TUNED_ON = "yacht", "heating", "cooling", "crease", "step", "worst stress"


def column_capacity(x: np.ndarray) -> np.ndarray:
    """The lesser of a column's yield and buckling loads."""
    width, length, strength = x
    return np.minimum(strength * width**2, 6 * width**4 / length**2)


def contact_force(x: np.ndarray) -> np.ndarray:
    """A spring, and beyond a gap a Hertzian contact."""
    travel, gap, spring, hardness = x
    return spring * travel + 8 * hardness * np.maximum(travel - gap - 0.3, 0) ** 1.5


def tresca(x: np.ndarray) -> np.ndarray:
    return np.ptp(x, axis=0)


KINKED = {
    "column": Function(3, [1, 2, 1], [2, 5, 2], column_capacity),
    "contact": Function(4, [0, 0, 0.5, 1], [1, 0.4, 1, 2], contact_force),
    "Tresca": Function(3, -1, 1, tresca),
    "saturation": Function(6, -1, 1, lambda x: (x / index(x)).sum(0).clip(-0.5, 0.8) + x[5] ** 2),
    "cone, noisy": Function(2, -1, 1, lambda x: np.hypot(x[0] - 0.3, 2 * x[1]), 0.05),
}


def first_from_others(load: Callable[..., Table], n_inputs: int) -> Table:
    x = load(return_X_y=True)[0]
    return x[:, 1 : 1 + n_inputs], x[:, 0]


def bulge_strain() -> Table:
    table = pd.read_csv(regression.TABLE_FOLDER.parent / "rubber" / "bulge_dic_ellipse.csv")
    rows = table[["X [mm]", "Y [mm]", "e1 [1] - Hencky"]].dropna().to_numpy()
    return rows[:, :2], rows[:, 2]


def microscope_line() -> Table:
    rows = np.loadtxt(regression.TABLE_FOLDER.parent / "nist" / "Kirby2.dat", skiprows=60)
    return rows[:, 1:], rows[:, 0]


BUNDLED = {
    "diabetes": partial(datasets.load_diabetes, return_X_y=True),
    "wine, alcohol": partial(first_from_others, datasets.load_wine, 12),
    "cell nuclei, radius": partial(first_from_others, datasets.load_breast_cancer, 9),
}
DOWNLOADED = {"bulge strain": bulge_strain, "Kirby2": microscope_line}


def names() -> list[str]:
    """All the cases whose data are at hand."""
    absent = set() if regression.TABLE_FOLDER.is_dir() else {*regression.TABLES, *DOWNLOADED}
    return [name for name in (*BUNDLED, *DOWNLOADED, *KINKED, *TUNED_ON) if name not in absent]


def split(name: str, n_rows: int, seed: int) -> tuple[np.ndarray, ...]:
    """Random training rows, and new rows that are as noisy as they are."""
    if name in regression.TABLES:
        return regression.sample(name, n_rows, seed)
    rng = np.random.default_rng([zlib.crc32(name.encode()), n_rows, seed])
    if function := (FUNCTIONS | KINKED).get(name):
        x = rng.uniform(function.low, function.high, (n_rows + N_TEST, function.n_var))
        y = function.formula(x.T)
        y = y + function.noise * y.std() * rng.standard_normal(len(y))
    else:
        x, y = (BUNDLED | DOWNLOADED)[name]()
    known, new = np.split(rng.permutation(len(y))[: n_rows + N_TEST], [n_rows])
    return x[known], y[known], x[new], y[new]

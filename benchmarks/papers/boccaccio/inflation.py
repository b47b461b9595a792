"""The displacements that the paper measured, beside our model's at the paper's constants."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from problems import RubberMembrane
from problems.membrane.rubber import PRESSURES

from ...harness import Bench
from ..verdicts import judged, save_figure, show_verdicts, untried

LARGEST_U = 0.542, 0.641, 0.769, 0.915, 1.140  # mm, section 4.3.1
LARGEST_W = 6.047, 13.932  # at the lowest and the highest pressure
TOLERANCE = 0.12  # the largest difference between the paper's two optical set-ups


def _row(result: str, printed: float, ours: float, why_not: str) -> dict[str, Any]:
    def holds(value: float) -> bool:
        return abs(value / printed - 1) <= TOLERANCE

    return judged(result, printed, {"published": float(ours)}, holds, why_not)


def displacements(bench: Bench) -> None:
    x = np.linspace(-50, 50, 201)
    problem = RubberMembrane(points=np.c_[x, 0 * x], quantity="displacement")
    u, _, w = np.moveaxis(problem.measured, -1, 0)
    heights = w.max(axis=1)
    why = (
        f"from the lowest pressure to the highest the paper's u grows "
        f"{LARGEST_U[-1] / LARGEST_U[0]:.2f} times and its w {LARGEST_W[1] / LARGEST_W[0]:.2f}; "
        f"a membrane's grow {u[-1].max() / u[0].max():.2f} and {heights[-1] / heights[0]:.2f}"
    )
    rows = [
        _row(f"Largest u at {pressure} kPa (mm)", printed, ours, "as for w at 1.07 kPa")
        for pressure, printed, ours in zip(PRESSURES, LARGEST_U, u.max(axis=1), strict=True)
    ]
    rows += [
        _row(f"Largest w at {PRESSURES[end]} kPa (mm)", LARGEST_W[end], heights[end], why)
        for end in (0, -1)
    ]
    missing = "the measured fields are not published"
    rows += [
        _row("Place of the largest u (mm)", 31.71, x[u[-1].argmax()], ""),
        untried("Mean difference of the two set-ups in u, v (%)", "7.5, 6.3", missing),
        untried("Largest residual on measurements, variants 1-3 (%)", "2.5, 3.7, 5.6", missing),
        untried("Wilcoxon tests on the thickness errors", "p > 0.05", missing),
    ]
    show_verdicts("A uniform membrane with Table 1's constants", rows, "boccaccio-displacements")
    _plot_profiles(x, u, w)


def _plot_profiles(x: np.ndarray, u: np.ndarray, w: np.ndarray) -> None:
    """Figures 9, 10 and 16: the displacements along the x axis."""
    figure = Figure((8, 3.2), layout="constrained")
    left, right = figure.subplots(1, 2)
    left.plot(x, u.T, label=[f"{pressure} kPa" for pressure in PRESSURES])
    left.plot([-31.01, 31.71], [-1.069, LARGEST_U[-1]], "k*", label="paper, 2.13 kPa")
    right.plot(x, w.T)
    right.plot([0, 0], LARGEST_W, "k*", label="paper, 1.07 and 2.13 kPa")
    for ax, name in (left, "u"), (right, "w"):
        ax.set(xlabel="x (mm)", ylabel=f"{name} (mm)")
        ax.legend(fontsize="small")
    save_figure(figure, "boccaccio-profiles")

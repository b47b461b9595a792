"""The identification problems, made cheap enough to repeat, and one run on one of them."""

from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from problems import CalibrationProblem, PericardiumPatch, RubberMembrane, WovenLaminate
from problems.membrane.rubber import PRESSURES
from pymoo_hybrid import HSJaya
from pymoo_hybrid.baselines import Jaya

from ...recorder import Recorder
from ..verdicts import FORMS

_DEGREES = 7, 5
_INTERPOLATION_ERROR = 1e-5


@cache
def build(case: str) -> Any:
    """The problem with its finite-element model. A number is the rubber membrane's unknowns."""
    if case == "laminate":
        return WovenLaminate()
    if case == "pericardium":
        return PericardiumPatch(mesh="coarse")
    pressures = PRESSURES if case == "2" else PRESSURES[-1]
    return RubberMembrane(int(case), pressures=pressures, mesh="coarse")


@cache
def interpolated() -> CalibrationProblem:
    """The uniform membrane, with a Chebyshev interpolant over the whole box for its model.

    Its coordinates are the logarithm of a10 + a01, and a01's share of that sum.
    """
    exact = build("2")
    low = np.array([np.log(exact.xl.sum()), 0.0])
    high = np.array([np.log(exact.xu.sum()), exact.xu[1] / (exact.xl[0] + exact.xu[1])])
    nodes = np.reshape(np.meshgrid(*(chebyshev.chebpts1(n + 1) for n in _DEGREES)), (2, -1))
    readings = [
        exact.predict(np.exp(size) * np.array([1 - share, share])).ravel()
        for size, share in low + (nodes.T + 1) / 2 * (high - low)
    ]
    coefficients = np.linalg.solve(chebyshev.chebvander2d(*nodes, _DEGREES), np.log(readings))

    def model(x: np.ndarray) -> np.ndarray:
        place = 2 * (np.array([np.log(x.sum()), x[1] / x.sum()]) - low) / (high - low) - 1
        return np.exp(chebyshev.chebvander2d(*place, _DEGREES)[0] @ coefficients)

    for x in exact.truth, *np.random.default_rng(0).uniform(exact.xl, exact.xu, (3, 2)):
        np.testing.assert_allclose(model(x), exact.predict(x).ravel(), rtol=_INTERPOLATION_ERROR)
    return CalibrationProblem(model, exact.measured.ravel(), exact.xl, exact.xu, relative=True)


def residual(problem: Any, x: np.ndarray) -> float:
    """The largest error of a displacement, in percent of that displacement."""
    return float(100 * np.abs(problem.predict(x) / problem.measured - 1).max())


def identify_with(
    case: str, form: str, pop_size: int | None, budget: int, goal: float, seed: int
) -> dict[str, Any]:
    """Run one of the `FORMS`, or plain "JAYA", until the budget or a `residual` of `goal`."""
    problem = interpolated() if case == "2" else build(case)
    history: list[tuple[int, float, np.ndarray]] = []

    def note(x: np.ndarray, f: float) -> bool:
        history.append((recorder.calls, f, x))
        return goal > 0 and residual(problem, x) <= goal

    recorder = Recorder(problem, budget, note)
    if form == "JAYA":
        recorder.solve(Jaya(pop_size=pop_size), seed)
    else:
        recorder.solve(HSJaya(as_published=FORMS[form], pop_size=pop_size), seed)
    return {
        "x": recorder.best_x,
        "residual": residual(build(case), recorder.best_x),
        "reached": float(recorder.reached),
        "history": history,
    }

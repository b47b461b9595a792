"""Published problems of 2 to 10 variables, each with its minimum. A third are held out."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy import cos, exp, pi, sin

from ..suites import constrained


class Function(NamedTuple):
    """`outputs(x)` gives the objective and then the inequalities."""

    outputs: Callable[[np.ndarray], Any]
    box: list[tuple[float, float]]
    near_best: list[float] | None = None
    lowest: float | None = None


def branin(x: np.ndarray) -> float:
    valley = x[1] - 5.1 * (x[0] / 2 / pi) ** 2 + 5 / pi * x[0] - 6
    return valley**2 + 10 * (1 - 1 / (8 * pi)) * cos(x[0]) + 10


def six_hump_camel(x: np.ndarray) -> float:
    a, b = x
    return (4 - 2.1 * a**2 + a**4 / 3) * a**2 + a * b + (4 * b**2 - 4) * b**2


def hartmann3(x: np.ndarray) -> float:
    steepness = np.array([[3, 10, 30], [0.1, 10, 35], [3, 10, 30], [0.1, 10, 35]])
    centres = [[3689, 1170, 2673], [4699, 4387, 7470], [1091, 8732, 5547], [381, 5743, 8828]]
    return _wells(x, steepness, centres)


def hartmann6(x: np.ndarray) -> float:
    steepness = [
        [10, 3, 17, 3.5, 1.7, 8],
        [0.05, 10, 17, 0.1, 8, 14],
        [3, 3.5, 1.7, 10, 17, 8],
        [17, 8, 0.05, 10, 0.1, 14],
    ]
    centres = [
        [1312, 1696, 5569, 124, 8283, 5886],
        [2329, 4135, 8307, 3736, 1004, 9991],
        [2348, 1451, 3522, 2883, 3047, 6650],
        [4047, 8828, 8732, 5743, 1091, 381],
    ]
    return _wells(x, np.array(steepness), centres)


def _wells(x: np.ndarray, steepness: np.ndarray, centres: list[list[int]]) -> float:
    return -np.array([1, 1.2, 3, 3.2]) @ exp(
        -(steepness * (x - 1e-4 * np.array(centres)) ** 2).sum(1)
    )


def rosenbrock(x: np.ndarray) -> float:
    return np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2)


def styblinski_tang(x: np.ndarray) -> float:
    return np.sum(x**4 - 16 * x**2 + 5 * x) / 2


def levy(x: np.ndarray) -> float:
    w = 1 + (x - 1) / 4
    middle = np.sum((w[:-1] - 1) ** 2 * (1 + 10 * sin(pi * w[:-1] + 1) ** 2))
    return sin(pi * w[0]) ** 2 + middle + (w[-1] - 1) ** 2 * (1 + sin(2 * pi * w[-1]) ** 2)


def trid(x: np.ndarray) -> float:
    return np.sum((x - 1) ** 2) - x[1:] @ x[:-1]


def powell(x: np.ndarray) -> float:
    a, b, c, d = x.reshape(-1, 4).T
    return np.sum((a + 10 * b) ** 2 + 5 * (c - d) ** 2 + (b - 2 * c) ** 4 + 10 * (a - d) ** 4)


def two_springs(x: np.ndarray) -> float:
    """The potential energy of two springs under a load (Vanderplaats, 1984)."""
    upper, lower = np.hypot(x[0], 10 - x[1]) - 10, np.hypot(x[0], 10 + x[1]) - 10
    return 4 * upper**2 + 0.5 * lower**2 - 5 * x[0] - 5 * x[1]


def hanging_weights(x: np.ndarray) -> float:
    """The same for five weights on six springs (Vanderplaats, 1984)."""
    across = np.diff(np.r_[0, x[:5] + 10 * np.arange(1, 6), 60])
    stretch = np.hypot(across, np.diff(np.r_[0, x[5:], 0])) - 10
    stiffness = 500 + 200 * (5 / 3 - np.arange(1, 7)) ** 2
    return stiffness @ stretch**2 / 2 + 50 * np.arange(1, 6) @ x[5:]


def damped_wave(x: np.ndarray) -> float:
    """The misfit of a damped oscillation to a simulated record."""
    t = np.linspace(0, 4, 25)

    def wave(size: float, decay: float, frequency: float, phase: float, level: float) -> Any:
        return size * exp(-decay * t) * cos(frequency * t + phase) + level

    return np.mean((wave(*x) - wave(2, 0.6, 3, 0.4, 0.5)) ** 2)


def speed_reducer(x: np.ndarray) -> list[float]:
    """Golinski's gearbox (1973)."""
    face, module, teeth, length1, length2, shaft1, shaft2 = x
    weight = 0.7854 * face * module**2 * (3.3333 * teeth**2 + 14.9334 * teeth - 43.0934)
    weight += 7.4777 * (shaft1**3 + shaft2**3) - 1.508 * face * (shaft1**2 + shaft2**2)
    weight += 0.7854 * (length1 * shaft1**2 + length2 * shaft2**2)
    pitch = module * teeth
    ratios = [
        27 / (face * module * pitch),
        397.5 / (face * pitch**2),
        1.93 * length1**3 / (pitch * shaft1**4),
        1.93 * length2**3 / (pitch * shaft2**4),
        np.sqrt((745 * length1 / pitch) ** 2 + 16.9e6) / (110 * shaft1**3),
        np.sqrt((745 * length2 / pitch) ** 2 + 157.5e6) / (85 * shaft2**3),
        pitch / 40,
        5 * module / face,
        face / (12 * module),
        (1.5 * shaft1 + 1.9) / length1,
        (1.1 * shaft2 + 1.9) / length2,
    ]
    return [weight, *(ratio - 1 for ratio in ratios)]


def welded_beam(x: np.ndarray) -> list[float]:
    """After Ragsdell and Phillips (1976), in Coello's form (2000)."""
    weld, length, height, width = x
    half = (weld + height) / 2
    direct, radius = 6000 / (2**0.5 * weld * length), np.hypot(length / 2, half)
    inertia = 2 * 2**0.5 * weld * length * (length**2 / 12 + half**2)
    twist = 6000 * (14 + length / 2) * radius / inertia
    shear = np.sqrt(direct**2 + direct * twist * length / radius + twist**2)
    buckling = 4.013 * 30e6 * height * width**3 / 6 / 196 * (1 - height / 28 * (30 / 48) ** 0.5)
    cost = 1.10471 * weld**2 * length + 0.04811 * height * width * (14 + length)
    bending, sag = 504000 / (width * height**2), 2.1952 / (height**3 * width)
    limits = [shear / 13600 - 1, bending / 30000 - 1, sag / 0.25 - 1, 1 - buckling / 6000]
    return [cost, *limits, weld - width]


def _from_suite(name: str) -> Function:
    problem, lowest = constrained.load(name)
    box = list(zip(problem.xl, problem.xu, strict=True))
    return Function(
        lambda x: np.concatenate(problem.evaluate(x, return_values_of=["F", "G"])),
        box,
        None,
        lowest,
    )


PLAIN = {
    "branin": Function(branin, [(-5, 10), (0, 15)], [pi, 2.275]),
    "two springs": Function(two_springs, [(-12, 14), (-6, 14)], [8.6, 4.5]),
    "hartmann 3": Function(hartmann3, [(0, 1)] * 3, [0.11, 0.56, 0.85]),
    "rosenbrock 4": Function(rosenbrock, [(-2, 2)] * 4, [1] * 4),
    "styblinski-tang 3": Function(styblinski_tang, [(-5, 5)] * 3, [-2.9] * 3),
    "damped wave": Function(
        damped_wave, [(0, 4), (0, 2), (1, 5), (-1, 2), (-1, 1)], [2, 0.6, 3, 0.4, 0.5]
    ),
    "trid 7": Function(trid, [(-49, 49)] * 7, [7, 12, 15, 16, 15, 12, 7]),
    "powell 8": Function(powell, [(-4, 5)] * 8, [0] * 8),
    "six-hump camel": Function(six_hump_camel, [(-2, 2), (-1.2, 1.2)], [0.09, -0.71]),
    "levy 4": Function(levy, [(-10, 10)] * 4, [1] * 4),
    "hartmann 6": Function(hartmann6, [(0, 1)] * 6, [0.2, 0.15, 0.48, 0.28, 0.31, 0.66]),
    "hanging weights": Function(
        hanging_weights, [(-4, 6)] * 5 + [(-16, 2)] * 5, [0.4, 1, 1.7, 2, 1.8, -4, -8, -10, -9, -6]
    ),
}
_GEARBOX = [(2.6, 3.6), (0.7, 0.8), (17, 28), (7.3, 8.3), (7.3, 8.3), (2.9, 3.9), (5, 5.5)]
CONSTRAINED = {
    **{
        name: _from_suite(name)
        for name in ("g4", "g6", "g7", "g9", "hs43", "three_bar_truss", "cantilever", "spring")
    },
    "welded beam": Function(
        welded_beam, [(0.125, 2), (0.1, 10), (0.1, 10), (0.1, 2)], None, 1.724852
    ),
    "speed reducer": Function(speed_reducer, _GEARBOX, None, 2994.471066),
    **{name: _from_suite(name) for name in ("pressure_vessel", "hs65")},
}
HELD_OUT = {*list(PLAIN)[8:], *list(CONSTRAINED)[8:]}
"""Kept out of all tuning."""

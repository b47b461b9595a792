"""The local search for rough functions: CMA-ES, after Hansen's tutorial (2016).

`python -m benchmarks.ablation` measures it beside the `cmaes` package.
"""

from dataclasses import dataclass, field

import numpy as np

from ..core import Batch, Context, Point, Search
from ..core.types import Floats, History
from .coordinates import Coordinates

# Settings
# Of the box: wider explores more, but mirroring then blurs the ranks.
LARGEST_SPREAD = 0.6
# Last digits against restarts.
SMALLEST_SPREAD = 1e-12
# Spreads of the objective that it may lag a rival: more rescue slow runs, at a cost.
HOPE = 1e3


@dataclass(eq=False)
class CMAES:
    """Samples a normal distribution, and adapts it to the ranks of the samples alone.

    It works in the coordinates divided by their ranges, and mirrors samples back into the box.
    """

    coordinates: Coordinates
    mean: Floats
    sigma: float
    size: int
    done: bool = False
    generation: int = 0
    leaders: History[tuple[float, float]] = field(default_factory=History)

    def __post_init__(self) -> None:
        n = len(self.mean)
        self.covariance, self.axes, self.scales = np.eye(n), np.eye(n), np.ones(n)
        self.sigma_path, self.shape_path = np.zeros(n), np.zeros(n)

    def iterate(self, context: Context, rival: Point | None) -> Search[None]:
        normal = context.rng.standard_normal((self.size, len(self.mean)))
        steps = (normal * self.scales) @ self.axes.T
        folded = 1 - np.abs(1 - (self.mean + self.sigma * steps) % 2)
        points = yield Batch(self.coordinates.unit(folded * self.coordinates.upper), "covariance")
        order = np.lexsort((points.f, points.cv))
        leader, middle = points[order[0]], points[order[self.size // 2]]
        self._adapt(normal[order], steps[order])

        window = 10 + 30 * len(self.mean) // self.size
        self.leaders = self.leaders.then((middle.cv, middle.f), keep=4 * window + 1)
        old, new = (
            sorted(part)[len(part) // 2] for part in (self.leaders[:window], self.leaders[-window:])
        )
        behind = 0.0 if rival is None or leader.failed or rival.cv > 0 else leader.f - rival.f
        self.done = (
            not leader.beats(middle)
            or self.sigma * self.scales.max() < SMALLEST_SPREAD
            or self.scales.max() > 1e7 * self.scales.min()
            or (len(self.leaders) > 4 * window and new >= old)
            or (
                len(self.leaders) > window
                and not middle.failed
                and HOPE * (middle.f - leader.f) < behind
            )
        )

    def _adapt(self, normal: Floats, steps: Floats) -> None:
        """Move the mean and adapt size and shape to samples ranked best first."""
        n, raw = len(self.mean), np.log((self.size + 1) / 2 / np.arange(1, self.size + 1))
        good, bad = raw.clip(0) / raw.clip(0).sum(), raw.clip(None, 0) / -raw.clip(None, 0).sum()
        mass = 1 / (good @ good)
        c_sigma, c_shape = (mass + 2) / (n + mass + 5), (4 + mass / n) / (n + 4 + 2 * mass / n)
        c_one = 2 / ((n + 1.3) ** 2 + mass)
        c_many = min(1 - c_one, 2 * (mass - 1.75 + 1 / mass) / ((n + 2) ** 2 + mass))
        damping = 1 + c_sigma + 2 * max(0, ((mass - 1) / (n + 1)) ** 0.5 - 1)
        expected = n**0.5 * (1 - 1 / (4 * n) + 1 / (21 * n**2))
        self.generation += 1

        self.mean = self.mean + self.sigma * good @ steps
        self.sigma_path *= 1 - c_sigma
        self.sigma_path += (c_sigma * (2 - c_sigma) * mass) ** 0.5 * self.axes @ (good @ normal)
        length = float(np.linalg.norm(self.sigma_path)) / expected
        steady = length < (1.4 + 2 / (n + 1)) * (1 - (1 - c_sigma) ** (2 * self.generation)) ** 0.5
        self.shape_path *= 1 - c_shape
        self.shape_path += steady * (c_shape * (2 - c_shape) * mass) ** 0.5 * (good @ steps)

        # The worse half shrinks the shape, by no more than keeps it positive definite.
        bad = bad * min(1 + c_one / c_many, (1 - c_one - c_many) / (n * c_many))
        weights = good + bad * n / np.einsum("ij,ij->i", normal, normal)
        self.covariance *= 1 - c_one - c_many * (1 + bad.sum())
        self.covariance += c_one * np.outer(self.shape_path, self.shape_path)
        self.covariance += c_many * (steps.T * weights) @ steps
        self.sigma *= np.exp(min(1.0, c_sigma / damping * (length - 1)))
        if self.generation % (1 + int(0.1 / (n * (c_one + c_many)))) == 0:
            self._decompose()
        self.sigma = min(self.sigma, LARGEST_SPREAD / self.scales.max())

    def _decompose(self) -> None:
        variances, self.axes = np.linalg.eigh(self.covariance)
        self.scales = np.sqrt(variances.clip(1e-30))

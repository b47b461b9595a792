"""Monotone transforms that bring an output's values nearer to a Gaussian process's."""

from typing import NamedTuple

import numpy as np

from ..core.types import Floats

# Settings
# Curvatures that are tried, over the values' typical distance from their extreme. Positive ones
# compress high values and negative ones low values. More fit better, and take longer.
CURVATURES = np.array([0, 0.03, 0.2, 1, 4, -0.03, -0.2, -1, -4])
# Factors on the last fit's curvature, which refine it from one fit to the next.
REFINEMENTS = np.array([1, 0.7, 0.93, 1.07, 1.4])
# The sharpest, over the distance of the values next to the extreme: sharper would explain it alone.
SHARPEST = 4.0


class Warp(NamedTuple):
    """`log(1 + c z) / c` for `z = (y - origin) / scale`. The fields broadcast against `y`."""

    origin: Floats
    scale: Floats
    curvature: Floats

    @classmethod
    def candidates(cls, Y: Floats, anchors: Floats, poles: Floats) -> "Warp":
        """Warps of shape (n_outputs, n_candidates, 1) for values of shape (n_outputs, n).

        Each is also defined at its output's anchor. `poles` are those of the last fit.
        """
        ends = np.stack([np.minimum(Y.min(1), anchors), np.maximum(Y.max(1), anchors)], axis=1)
        distances = np.sort(np.abs(Y[:, None] - ends[..., None]), axis=2)
        scales = distances[..., Y.shape[1] // 2]
        scales = np.where(scales > 0, scales, distances[..., -1] + (distances[..., -1] == 0))
        gaps = ends - poles[:, None]
        last = np.where(gaps[:, 0] > 0, scales[:, 0], scales[:, 1] * (gaps[:, 1] < 0))
        last = last / np.where(gaps[:, 0] > 0, gaps[:, 0], np.minimum(gaps[:, 1], -1e-300))
        nearest = distances[..., 1 + Y.shape[1] // 8]
        sharpest = SHARPEST * scales / np.where(nearest > 1e-9 * scales, nearest, scales) * [1, -1]
        refined = np.clip(last[:, None] * REFINEMENTS, sharpest[:, 1:], sharpest[:, :1])
        curvatures = np.hstack([np.tile(CURVATURES, (len(Y), 1)), sharpest / 8, refined])
        curvatures = np.where(np.abs(curvatures) > 1e-12, curvatures, 1e-12)
        rows, sides = np.arange(len(Y))[:, None], (curvatures < 0).astype(np.intp)
        return cls(
            *(field[..., None] for field in (ends[rows, sides], scales[rows, sides], curvatures))
        )

    def take(self, columns: np.ndarray) -> "Warp":
        """One candidate for each output, of shape (n_outputs, 1)."""
        return Warp(*(field[np.arange(len(columns)), columns] for field in self))

    @property
    def pole(self) -> Floats:
        """The value at which the logarithm's argument is zero."""
        return self.origin - self.scale / self.curvature

    def __call__(self, y: Floats) -> Floats:
        stretched = self.curvature * (y - self.origin) / self.scale
        return np.log1p(np.maximum(stretched, -1 + 1e-9)) / self.curvature

    def inverse(self, t: Floats) -> Floats:
        stretched = np.expm1(np.minimum(self.curvature * t, 200))
        return self.origin + self.scale * stretched / self.curvature

    def log_slope(self, t: Floats) -> Floats:
        """The logarithm of the derivative, at warped values."""
        return -self.curvature * t - np.log(self.scale)

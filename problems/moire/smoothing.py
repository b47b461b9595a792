"""Local averages and planes that use only some of an image's pixels."""

import numpy as np
from scipy import fft

from .._shared.types import Floats, Mask


class Window:
    """A Gaussian window, `width` pixels in standard deviation, that sees only `inside`."""

    def __init__(self, inside: Mask, width: float) -> None:
        self._inside = inside
        self._padded = [fft.next_fast_len(n + int(5 * width), real=True) for n in inside.shape]
        down, across = (
            fft.fft(bell / bell.sum()).real
            for n in self._padded
            for bell in [np.exp(-0.5 * (fft.fftfreq(n, 1 / n) / width) ** 2)]
        )
        self._response = np.outer(down, across[: len(across) // 2 + 1])
        self.coverage = np.maximum(self._blur(1.0), 1e-9)

    def _blur(self, values: Floats | float) -> Floats:
        rows, columns = self._inside.shape
        padded = np.zeros(self._padded)
        np.copyto(padded[:rows, :columns], values, where=self._inside)
        spectrum = fft.rfft2(padded)
        spectrum *= self._response
        # An axis at a time and in place, since irfft2 spends a third of its time on copies.
        spectrum = fft.ifft(spectrum, axis=0, overwrite_x=True)[:rows]
        return fft.irfft(spectrum, self._padded[1], overwrite_x=True)[:, :columns]

    def mean(self, values: Floats) -> Floats:
        return self._blur(values) / self.coverage


class PlaneFit(Window):
    """The best plane in each window. Unlike a mean, it is unbiased on a slope beside an edge."""

    def __init__(self, inside: Mask, width: float) -> None:
        super().__init__(inside, width)
        rows, columns = inside.shape
        x, y = np.arange(columns, dtype=float), np.arange(rows, dtype=float)[:, None]
        self._x, self._y = x, y
        self._mean_x, self._mean_y = self.mean(x), self.mean(y)
        ridge = 1e-4 * width**2  # for windows that see a single line of pixels
        xx = np.maximum(self.mean(x * x) - self._mean_x**2, 0) + ridge
        yy = np.maximum(self.mean(y * y) - self._mean_y**2, 0) + ridge
        xy = self.mean(x * y) - self._mean_x * self._mean_y
        determinant = np.maximum(xx * yy - xy**2, ridge**2)
        self._inverse = yy / determinant, -xy / determinant, xx / determinant

    def __call__(self, values: Floats) -> tuple[Floats, Floats, Floats]:
        """The planes' values, and their slopes along a row and down a column."""
        mean = self.mean(values)
        with_x = self.mean(values * self._x) - mean * self._mean_x
        with_y = self.mean(values * self._y) - mean * self._mean_y
        xx, xy, yy = self._inverse
        across, down = xx * with_x + xy * with_y, xy * with_x + yy * with_y
        level = mean + across * (self._x - self._mean_x) + down * (self._y - self._mean_y)
        return level, across, down

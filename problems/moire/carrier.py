"""Finding the gratings in a photograph's spectrum."""

from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage

from .._shared.types import Floats, Mask

_FEWEST_FRINGES = 3.5
_FINEST_PITCH = 2.5  # pixels: below it lie the steps of a sharp outline
_PROMINENCE = 7.0  # over the median at the same pitch, which white noise exceeds by under 5


class Carrier(NamedTuple):
    """A grating's frequency in cycles a pixel, along a row and down a column."""

    across: float
    down: float

    @property
    def pitch(self) -> float:
        return 1 / float(np.hypot(*self))

    def phase(self, shape: tuple[int, ...]) -> Floats:
        rows, columns = np.indices(shape, sparse=True)
        return 2 * np.pi * (self.across * columns + self.down * rows)


def find_carriers(image: Floats, inside: Mask, name: str) -> list[Carrier]:
    """The strongest grating, and the one that crosses it if there is one."""
    box = ndimage.find_objects(inside.astype(np.int8))[0]
    image, inside = image[box], inside[box]
    taper = np.outer(*(np.hanning(n) for n in image.shape))
    centred = np.where(inside, image - image[inside].mean(), 0)
    # Padding keeps a peak's height from depending on where it falls between frequencies.
    shape = [fft.next_fast_len(2 * n) for n in image.shape]
    spectrum = np.abs(fft.rfft2((centred * taper).astype(np.float32), shape))
    down, across = np.meshgrid(fft.fftfreq(shape[0]), fft.rfftfreq(shape[1]), indexing="ij")

    # Uneven light and outlines are strong too, but spread round a ring or fall away from zero.
    n_fringes = np.hypot(down * image.shape[0], across * image.shape[1])
    nearby = ndimage.maximum_filter(spectrum, 5, mode=("wrap", "nearest"))
    possible = (spectrum == nearby) & (n_fringes >= _FEWEST_FRINGES)
    possible &= np.hypot(across, down) < 1 / _FINEST_PITCH
    possible &= spectrum > max(5e-3 * spectrum.max(), 1e-9 * np.abs(image[inside]).sum())
    rows, columns = np.nonzero(possible)
    halfway = nearby[np.rint(down[possible] * shape[0] / 2).astype(int), columns // 2]
    strengths = np.where(spectrum[possible] > 1.1 * halfway, spectrum[possible], 0)
    turn = np.linspace(0, np.pi, 90, endpoint=False)
    peaks = []
    for index in np.argsort(-strengths)[:100]:
        at = rows[index], columns[index]
        carrier = Carrier(float(across[at]), float(down[at]))
        ring = np.rint([shape[0] * np.cos(turn), shape[1] * np.sin(turn)] / np.array(carrier.pitch))
        level = np.median(spectrum[tuple(ring.astype(int).clip(max=[[shape[0]], [shape[1] // 2]]))])
        if strengths[index] > _PROMINENCE * level:
            peaks.append((strengths[index], carrier))
    if not peaks:
        raise ValueError(f"No fringes were found in {name}: at least four must cross it.")

    strength, first = peaks[0]
    crossing = [
        other
        for own, other in peaks
        if own > 0.3 * strength
        and abs(np.dot(first, other)) * first.pitch * other.pitch < 0.55
        and 0.5 < other.pitch / first.pitch < 2
    ]
    return [_centred(own, spectrum, across, down) for own in (first, *crossing[:1])]


def _centred(peak: Carrier, spectrum: Floats, across: Floats, down: Floats) -> Carrier:
    """The mean frequency round a peak, since perspective spreads the lines over a band."""
    # The spectrum holds one half of the plane: turn each frequency to the peak's side.
    side = np.sign(across * peak.across + down * peak.down)
    across, down = side * across, side * down
    band = np.hypot(across - peak.across, down - peak.down) < 0.5 / peak.pitch
    power = spectrum[band] ** 2 * np.hypot(across[band], down[band]) ** 2
    return Carrier(*(float(np.average(own[band], weights=power)) for own in (across, down)))

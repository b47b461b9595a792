"""How far a model's modes lie from the measured ones."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linear_sum_assignment

from .._shared.types import Floats, Immutable, Indices
from .modes import Modes
from .spectrum import Spectrum

_CLOSE = 0.02  # in log frequency: modes nearer than this mix at the slightest change
_FAR = 0.4  # a difference in log frequency that counts in pairing as much as an unrelated shape
_UNSEEN = 1e-12  # of the largest squared reading: what rounding leaves of a mode with none


class Noise(NamedTuple):
    """Relative standard deviations. A reading's has a `floor` of its mode's root mean square."""

    shapes: float
    frequencies: float
    floor: float


class Comparison(NamedTuple):
    partners: Indices  # the model's mode for each measured one
    frequencies: Floats  # the partners'
    mac: Floats  # NaN for a mode without a shape
    residuals: Floats  # in standard deviations: the frequencies, then each mode's readings
    jacobian: Floats | None


def mismatch(frequency_ratios: Floats, mac: Floats) -> Floats:
    """The cost of pairing two modes."""
    return (np.log(frequency_ratios) / _FAR) ** 2 - mac


def pair(
    frequencies: Floats, shapes: Floats, other_frequencies: Floats, other_shapes: Floats
) -> tuple[Indices, Indices, Floats]:
    """Pair modes one to one, by shape and frequency. Returns both sides' indices and the MAC."""
    read, other_read = np.isfinite(shapes), np.isfinite(other_shapes)
    shapes, other_shapes = np.nan_to_num(shapes), np.nan_to_num(other_shapes)
    sizes = (shapes**2 @ other_read.T) * (read @ other_shapes.T**2)
    seen = sizes > _UNSEEN * sizes.max(axis=1, keepdims=True)
    mac = np.divide((shapes @ other_shapes.T) ** 2, sizes, out=np.zeros(seen.shape), where=seen)
    rows, columns = linear_sum_assignment(mismatch(frequencies[:, None] / other_frequencies, mac))
    return rows, columns, np.where(shapes[rows].any(axis=1), mac[rows, columns], np.nan)


class Misfit(Immutable):
    """Weighted residuals of frequencies and shapes, smooth where modes cross or repeat.

    A measured shape is fitted by its partner, at any scale, together with the partner's close
    neighbours, which fade out as their frequencies move away.
    """

    def __init__(self, modes: Modes, readings: sparse.csr_array, noise: Noise) -> None:
        self.frequencies, self.readings, self.noise = modes.frequencies, readings, noise
        self.sensors = modes.sensors
        read = np.isfinite(modes.shapes)
        shapes = np.nan_to_num(modes.shapes)
        self.read = read & (shapes.any(axis=1) & (read.sum(axis=1) > 1))[:, None]
        self.shaped = np.flatnonzero(self.read.any(axis=1))
        self.sizes = np.ones((len(shapes), 1))
        for mode in self.shaped:
            self.sizes[mode] = np.sqrt(np.mean(shapes[mode, read[mode]] ** 2))
        self.shapes = np.where(self.read, shapes / self.sizes, np.nan)
        self.sigma = noise.shapes * np.hypot(self.shapes, noise.floor)
        self.size = len(shapes) + int(self.read.sum())
        self.n_independent = self.size - len(self.shaped)  # each shape's scale is fitted

    def compare(self, spectrum: Spectrum, *, jacobian: bool = False) -> Comparison:
        shapes = self.readings @ spectrum.vectors
        logs = np.log(spectrum.frequencies)
        # At unit modal mass, so that high modes are not taken for unseen ones.
        massed = (shapes[:, : len(logs)] * spectrum.frequencies).T
        _, partners, mac = pair(self.frequencies, self.shapes, spectrum.frequencies, massed)
        near = np.abs(logs - logs[partners, None]) < _CLOSE
        needed = np.flatnonzero(near.any(axis=0) & jacobian).tolist()
        rates = {mode: spectrum.sensitivities(mode, shapes) for mode in needed}

        residuals = [(logs[partners] - np.log(self.frequencies)) / self.noise.frequencies]
        rows = [rates[mode][0] / self.noise.frequencies for mode in partners if jacobian]
        for mode in self.shaped:
            read, partner = self.read[mode], int(partners[mode])
            used = [partner, *(x for x in np.flatnonzero(near[mode]).tolist() if x != partner)]
            sigma = self.sigma[mode, read]
            fit = _ShapeFit(
                self.shapes[mode, read] / sigma,
                shapes[:, used][read] / sigma[:, None],
                (logs[used] - logs[partner]) / _CLOSE,
            )
            residuals.append(fit.residuals)
            if jacobian:
                gap_jacobian = (
                    np.array([rates[one][0] - rates[partner][0] for one in used]) / _CLOSE
                )
                basis_jacobian = np.array([rates[one][1][read] for one in used]) / sigma[:, None]
                rows.append(fit.jacobian(basis_jacobian, gap_jacobian))
        stacked = np.vstack(rows) if jacobian else None
        frequencies = spectrum.frequencies[partners]
        return Comparison(partners, frequencies, mac, np.concatenate(residuals), stacked)


class _ShapeFit:
    """Ridge regression on the columns of `basis`: no ridge at a gap of 0, an infinite one at 1."""

    def __init__(self, target: Floats, basis: Floats, gaps: Floats) -> None:
        self.basis, self.gaps = basis, gaps
        self.size = basis[:, 0] @ basis[:, 0] or 1.0
        self.fading = gaps**2 / (1 - gaps**2)
        self.ridge = self.fading**2 + 1e-12  # the sensors may see two modes as one
        self.inverse = np.linalg.inv(basis.T @ basis + np.diag(self.size * self.ridge))
        self.shares = self.inverse @ (target @ basis)
        self.residuals = basis @ self.shares - target

    def jacobian(self, basis_jacobian: Floats, gap_jacobian: Floats) -> Floats:
        """From derivatives of shape (columns, readings, members) and (columns, members)."""
        moved = np.einsum("c,crm->rm", self.shares, basis_jacobian)
        ridge_rate = 4 * self.fading * self.gaps / (1 - self.gaps**2) ** 2
        ridge_jacobian = self.size * ridge_rate[:, None] * gap_jacobian
        ridge_jacobian += np.outer(self.ridge, 2 * self.basis[:, 0] @ basis_jacobian[0])
        pull = self.basis.T @ moved + self.residuals @ basis_jacobian
        return moved - self.basis @ (self.inverse @ (pull + self.shares[:, None] * ridge_jacobian))

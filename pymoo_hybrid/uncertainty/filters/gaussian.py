"""Covariance algebra. It works on correlations, so that the states' units do not matter."""

from typing import Any

import numpy as np
from scipy.linalg import solve_triangular

from ...core.types import Floats
from ...tables.labels import Axis, aligned, axes_of
from ...tables.wording import counted

_ROUNDING = 1e-10


def read_covariance(name: str, given: Any, size: int, labels: Axis = None) -> Floats:
    """A checked covariance matrix from one variance, a variance each, or the matrix."""
    if axes := axes_of(given):
        given = aligned(given, [axes[0] if labels is None else labels] * len(axes), name)
    matrix = np.array(aligned(given, [labels], name), dtype=float)
    if matrix.shape in ((), (size,)):
        matrix = np.diag(np.broadcast_to(matrix, size))
    if matrix.shape != (size, size):
        raise ValueError(
            f"{name} must be a variance, {counted(size, 'variance')} "
            f"or a {size} by {size} matrix, "
            f"but has shape {matrix.shape}."
        )
    if not np.isfinite(matrix).all():
        raise ValueError(f"{name} must be finite.")
    correlation, _ = _standardized(matrix)
    if not np.allclose(correlation, correlation.T):
        raise ValueError(f"{name} is not symmetric.")
    if np.linalg.eigvalsh(correlation)[0] < -_ROUNDING or matrix[np.diag(matrix) == 0].any():
        raise ValueError(f"{name} is not positive semi-definite.")
    return symmetric(matrix)


def symmetric(matrix: Floats) -> Floats:
    return (matrix + matrix.T) / 2


def is_singular(covariance: Floats) -> bool:
    return bool(np.linalg.eigvalsh(_standardized(covariance)[0])[0] <= _ROUNDING)


def square_root(covariance: Floats) -> Floats:
    """A matrix L with L L' = covariance, which may be singular."""
    correlation, _ = _standardized(covariance)
    values, vectors = np.linalg.eigh(correlation)
    return np.sqrt(np.diag(covariance))[:, None] * vectors * np.sqrt(values.clip(0))


def pseudo_inverse(covariance: Floats) -> Floats:
    correlation, scale = _standardized(covariance)
    return np.linalg.pinv(correlation, hermitian=True) / np.outer(scale, scale)


def log_density(errors: Floats, covariance: Floats) -> Floats:
    """The zero-mean normal log density of each row."""
    root = np.linalg.cholesky(covariance)
    whitened = solve_triangular(root, errors.T, lower=True, check_finite=False)
    constant = np.log(np.diag(root)).sum() + len(root) * np.log(2 * np.pi) / 2
    return -(whitened**2).sum(axis=0) / 2 - constant


def _standardized(covariance: Floats) -> tuple[Floats, Floats]:
    scale = np.sqrt(np.abs(np.diag(covariance)))
    scale[scale == 0] = 1.0
    return covariance / np.outer(scale, scale), scale

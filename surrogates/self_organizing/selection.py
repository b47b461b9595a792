"""Least squares that grows by a node at a time, judged on rows that are held out in turn."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import qr

from ..types import Floats, Indices
from .nodes import Node

_DEPENDENT = 1e-6  # the share of a term that must be new
_SIGNIFICANT = 3.0  # the squared t-statistic that keeps a term
_EXACT = 1e-22  # a mean squared error, of a target scaled to about 1
_MOST_TERMS = 600
_RADIAL_CHARGE = 4.0  # for each term: radial nodes leave a rougher residual than polynomials


@dataclass(frozen=True)
class Trial:
    """A node at its best size.

    `gain` is the spare rows times the log of the fall in held-out error, less a charge a term.
    """

    node: Node
    gain: float
    directions: Floats
    triangle: Floats


class GrowingFit:
    """The fit of a constant and all accepted terms to `y`, kept as an orthonormal basis.

    `root` multiplies each row, of `residual` too.
    """

    def __init__(self, y: Floats, root: Floats | None = None) -> None:
        self._root = np.ones(len(y)) if root is None else root
        self._basis = np.empty((len(y), 0))
        self._leverage = np.zeros(len(y))
        self.residual = self._root * y
        self._extend(self._root[:, None] * float(self._root @ self._root) ** -0.5)

    @property
    def room(self) -> int:
        """How many more terms may be added."""
        most = min(_MOST_TERMS, 3 * len(self.residual) // 4)
        return most - self._basis.shape[1] if self.error > _EXACT else 0

    def trial(self, node: Node, ends: list[int], variables: Floats) -> Trial | None:
        """Try the node's terms up to each of `ends`. None if no size adds anything that fits."""
        if self.room <= 0:
            return None
        terms = self._root[:, None] * node.terms(variables)
        floor = _DEPENDENT * np.linalg.norm(terms, axis=0)
        terms = self._new_part(terms)
        new = np.flatnonzero(np.linalg.norm(terms, axis=0) > floor)[: len(terms)]
        while len(new):
            directions, triangle = qr(terms[:, new], mode="economic", check_finite=False)
            independent = np.abs(triangle.diagonal()) > floor[new]
            if independent.all():
                break
            new = new[independent]
        sizes = [int(x) for x in np.searchsorted(node.kept[new], ends) if 0 < x <= self.room]
        if not sizes:
            return None
        used = np.arange(len(new))[:, None] < sizes
        residuals = self.residual - (used.T * (self.residual @ directions)) @ directions.T
        errors = _held_out_error(residuals, self._leverage + (directions**2 @ used).T)
        dofs = len(terms) - self._basis.shape[1] - np.array(sizes)
        charge = np.array(sizes) * (_RADIAL_CHARGE if node.radial else 1.0)
        gains = dofs * np.log(self.error / errors) - charge
        size, gain = sizes[gains.argmax()], gains.max()
        node = replace(node, kept=node.kept[new[:size]])
        return Trial(node, gain, directions[:, :size], triangle[:size, :size])

    def accept(self, trial: Trial) -> Node:
        """Add those of the trial's terms that are significant, and return their node."""
        explained = self.residual @ trial.directions
        left = self.residual - trial.directions @ explained
        dofs = len(left) - self._basis.shape[1] - len(explained)
        kept = _significant(trial.triangle, explained, max(float(left @ left) / dofs, _EXACT))
        # Projecting a second time restores the orthogonality that rounding lost.
        terms = self._new_part(trial.directions) @ trial.triangle[:, kept]
        self._extend(qr(terms, mode="economic", check_finite=False)[0])
        return replace(trial.node, kept=trial.node.kept[kept])

    def _new_part(self, terms: Floats) -> Floats:
        return terms - self._basis @ (self._basis.T @ terms)

    def _extend(self, directions: Floats) -> None:
        self._basis = np.hstack([self._basis, directions])
        self._leverage = self._leverage + (directions**2).sum(axis=1)
        self.residual = self.residual - directions @ (self.residual @ directions)
        self.error = float(_held_out_error(self.residual, self._leverage))


def _held_out_error(residuals: Floats, leverage: Floats) -> Floats:
    """The mean squared leave-one-out error. A row that a term fits alone cannot be predicted."""
    errors = np.where(leverage < 1 - 1e-9, residuals / np.maximum(1 - leverage, 1e-9), 1e9)
    return np.maximum((errors**2).mean(axis=-1), _EXACT)


def _significant(triangle: Floats, explained: Floats, noise: float) -> Indices:
    """The terms that outlast dropping the weakest, one at a time."""
    root = np.linalg.inv(triangle)  # times its transpose, the coefficients' covariance
    kept = np.arange(len(root))
    while len(kept) > 1:
        rows = root[kept] / np.linalg.norm(root[kept], axis=1, keepdims=True)
        losses = (rows @ explained) ** 2
        weakest = losses.argmin()
        if losses[weakest] > _SIGNIFICANT * noise:
            break
        root = root - np.outer(root @ rows[weakest], rows[weakest])
        kept = np.delete(kept, weakest)
    return kept

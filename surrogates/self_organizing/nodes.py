"""Nodes: functions of two variables, each of which spans about -1 to 1."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.polynomial.legendre import legvander

from ..types import Floats, Indices

DEGREES = {"linear": 1, "quadratic": 2, "cubic": 3, "quartic": 4}
KINDS = (*DEGREES, "rbf")

# Both lists begin with the simplest terms, so that one factorisation tries every size.
_POWERS = np.array([(total - k, k) for total in range(1, 5) for k in range(total + 1)])
_CENTRES = np.array(
    sorted(product((-1, -0.5, 0, 0.5, 1), repeat=2), key=lambda c: any(np.mod(c, 1)))
)
_COARSE_CENTRES = 9
_RBF_WIDTH = 1.0


@dataclass(frozen=True)
class Node:
    """A pair of variables, and which of the polynomial or radial terms in them are used."""

    pair: tuple[int, int]
    radial: bool
    kept: Indices

    @property
    def kind(self) -> str:
        return "rbf" if self.radial else KINDS[_POWERS[self.kept].sum(axis=1).max() - 1]

    def terms(self, variables: Floats) -> Floats:
        """The value of each term in each row. Polynomials are Legendre's, for conditioning."""
        return self.terms_of(variables[:, self.pair])

    def terms_of(self, values: Floats) -> Floats:
        """The terms of any pairs of values, which lie along the last axis."""
        if self.radial:
            offsets = values[..., None] - _CENTRES[self.kept].T
            return np.sqrt((offsets**2).sum(axis=-2) + _RBF_WIDTH**2)
        powers = legvander(values, 4)
        return powers[..., 0, _POWERS[self.kept, 0]] * powers[..., 1, _POWERS[self.kept, 1]]


def whole_node(kind: str) -> Node:
    """A node of the first two variables with every term of its kind; an RBF has the coarse grid."""
    if kind == "rbf":
        return Node((0, 1), radial=True, kept=np.arange(_COARSE_CENTRES))
    return polynomial_node((0, 1), [DEGREES[kind]])[0]


def polynomial_node(pair: tuple[int, int], degrees: list[int]) -> tuple[Node, list[int]]:
    """The fullest polynomial node, and the term before which each degree ends."""
    allowed = _POWERS.sum(axis=1) <= max(degrees)
    if pair[0] == pair[1]:
        allowed &= _POWERS[:, 1] == 0
    ends = [degree * (degree + 3) // 2 for degree in degrees]
    return Node(pair, radial=False, kept=np.flatnonzero(allowed)), ends


def radial_node(pair: tuple[int, int]) -> tuple[Node, list[int]]:
    """The fullest radial node, and the term before which each grid of centres ends."""
    allowed = (_CENTRES[:, 0] >= _CENTRES[:, 1]) | (pair[0] != pair[1])
    return Node(pair, radial=True, kept=np.flatnonzero(allowed)), [_COARSE_CENTRES, len(_CENTRES)]

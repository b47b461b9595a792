"""The report's multilayer algorithm: a node for every pair, kept by Eq. 23 on held-out rows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from heapq import nsmallest
from typing import Any, NamedTuple

import numpy as np

from ..types import Floats, Indices
from .nodes import Node, whole_node

_HELD_OUT = 3  # one row in so many is in the set B of Eq. 23
_FALL = 0.5  # without a marked fall, chance gains stack up layers whose powers explode
_EXACT = 1e-16  # a squared error that is round-off
_RIDGE = 1e-12  # a layer's outputs can be as good as equal
_BLOCK = 200_000  # values of one term held at a time


class Regression(NamedTuple):
    """A node that is fitted to the target by itself (Eq. 22), and its score by Eq. 23."""

    node: Node
    coefficients: Floats
    error: float

    def predict(self, variables: Floats) -> Floats:
        return _terms(self.node, variables[:, self.node.pair]) @ self.coefficients


@dataclass(frozen=True)
class Cascade:
    """Layers that each see only the one before. The last one's first node is the model."""

    layers: list[list[Regression]]
    unit: float  # the largest target, by which outputs are divided to span about -1 to 1

    def predict(self, x: Floats) -> Floats:
        if not self.layers:
            return np.zeros(len(x))
        for layer in self.layers:
            x = _outputs(layer, x)
        return self.unit * x[:, 0]

    def describe(self, names: Sequence[int | str]) -> list[list[tuple[Any, ...]]]:
        """Each node's kind and its two variables, given the names of the inputs."""
        described = []
        for depth, layer in enumerate(self.layers):
            described.append([(fit.node.kind, *(names[k] for k in fit.node.pair)) for fit in layer])
            names = [f"layer {depth} node {k}" for k in range(len(layer))]
        return described


def grow_cascade(
    x: Floats, y: Floats, root: Floats, *, kinds: Sequence[str], max_layers: int, width: int
) -> Cascade:
    """Grow on shuffled rows with standardised targets, until no pair of nodes is left.

    The threshold starts at the error of the mean, and falls to half of each layer's least error.
    `root` multiplies each row's residual.
    """
    unit = float(np.abs(y).max())
    y, n_held = y / unit, len(y) // _HELD_OUT
    layers: list[list[Regression]] = []
    # Eq. 23's divisor is the same for every node, so it moves to the threshold.
    threshold = float(np.sum((root * y)[:n_held] ** 2))
    while len(layers) < max_layers and x.shape[1] > 1 and threshold > _EXACT:
        fits = _regressions(x, y, root, n_held, kinds, threshold)
        if not (layer := nsmallest(width, fits, key=lambda fit: fit.error)):
            break
        layers.append(layer)
        x, threshold = _outputs(layer, x), _FALL * layer[0].error
    return Cascade(layers, unit)


def _terms(node: Node, values: Floats) -> Floats:
    """A constant, and the node's own terms."""
    return np.concatenate([np.ones_like(values[..., :1]), node.terms_of(values)], axis=-1)


def _outputs(layer: list[Regression], variables: Floats) -> Floats:
    return np.column_stack([fit.predict(variables) for fit in layer])


def _regressions(
    x: Floats, y: Floats, root: Floats, n_held: int, kinds: Sequence[str], threshold: float
) -> Iterator[Regression]:
    """The best kind of node for each pair of variables, if it is within the threshold."""
    nodes = [node for node in map(whole_node, kinds) if len(node.kept) < len(y) - n_held]
    pairs = np.column_stack(np.triu_indices(x.shape[1], 1))
    step = max(_BLOCK // len(y), 1)
    for start in range(0, len(pairs) if nodes else 0, step):
        block = pairs[start : start + step]
        fits = (_fit(node, block, x, y, root, n_held) for node in nodes)
        coefficients, errors = zip(*fits, strict=True)
        for row, best in enumerate(np.argmin(errors, axis=0)):
            if errors[best][row] < threshold:
                node = Node(tuple(block[row].tolist()), nodes[best].radial, nodes[best].kept)
                yield Regression(node, coefficients[best][row], float(errors[best][row]))


def _fit(
    node: Node, pairs: Indices, x: Floats, y: Floats, root: Floats, n_held: int
) -> tuple[Floats, Floats]:
    """For each pair, the least-squares coefficients and the squared error on the first rows."""
    terms, y = root[:, None] * _terms(node, x[:, pairs].swapaxes(0, 1)), root * y
    held, fitted = terms[:, :n_held], terms[:, n_held:]
    normal = fitted.swapaxes(1, 2) @ fitted
    normal += _RIDGE * normal.max(axis=(1, 2), keepdims=True) * np.eye(terms.shape[-1])
    coefficients = np.linalg.solve(normal, (y[n_held:] @ fitted)[..., None]).astype(np.float64)
    return coefficients[..., 0], np.sum(((held @ coefficients)[..., 0] - y[:n_held]) ** 2, axis=1)

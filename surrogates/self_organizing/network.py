"""Layers of nodes, and how they are grown."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lstsq
from sklearn.utils import gen_batches

from ..types import Floats
from .nodes import DEGREES, Node, polynomial_node, radial_node
from .screening import Screen
from .selection import GrowingFit, Trial

_RADIAL_TRIALS = 3  # pairs in a layer, since radial nodes cost the most
_ROWS_AT_ONCE = 2000
_REACH = 1.2  # bounds what a layer passes on, or else powers of powers would explode


@dataclass(frozen=True)
class Layer:
    """New nodes, and the coefficients of the constant and of every term up to them.

    `outputs` maps the same terms to the variables that later layers may use: each node's share of
    the prediction and then the whole, scaled to span -1 to 1 on the training rows.
    """

    nodes: list[Node]
    coefficients: Floats
    outputs: Floats

    def passed_on(self, terms: Floats) -> Floats:
        return np.clip(terms @ self.outputs, -_REACH, _REACH)


@dataclass(frozen=True)
class Network:
    """Variables are numbered with the inputs first, and then each layer's outputs."""

    layers: list[Layer]
    mean: float

    @property
    def n_terms(self) -> int:
        return len(self.layers[-1].coefficients) if self.layers else 1

    def predict(self, inputs: Floats) -> Floats:
        batches = gen_batches(len(inputs), _ROWS_AT_ONCE)
        return np.concatenate([self._predict(inputs[rows]) for rows in batches])

    def _predict(self, variables: Floats) -> Floats:
        terms = np.ones((len(variables), 1))
        for layer in self.layers:
            terms = np.hstack([terms, *(node.terms(variables) for node in layer.nodes)])
            variables = np.hstack([variables, layer.passed_on(terms)])
        return terms @ (self.layers[-1].coefficients if self.layers else [self.mean])


def grow(
    variables: Floats,
    y: Floats,
    root: Floats,
    *,
    kinds: Collection[str],
    max_layers: int,
    width: int,
) -> Network:
    """Add layers until one finds no node that lowers the held-out error beyond chance.

    `root` multiplies each row's residual.
    """
    degrees = sorted(DEGREES[kind] for kind in kinds if kind in DEGREES)
    screen = Screen(variables, 4 if "rbf" in kinds else max(degrees))
    fit = GrowingFit(y, root)
    terms = np.ones((len(y), 1))
    layers: list[Layer] = []
    while len(layers) < max_layers and fit.room > 0:
        pairs = screen.pairs(root * fit.residual, width)
        if layers:
            whole = variables.shape[1] - 1
            pairs = sorted({*pairs, (whole, whole)})
        nodes = _select(fit, variables, pairs, degrees, "rbf" in kinds, width)
        if not nodes:
            break
        terms = np.hstack([terms, *(node.terms(variables) for node in nodes)])
        layers.append(_layer(nodes, terms, y, root))
        outputs = layers[-1].passed_on(terms)
        variables = np.hstack([variables, outputs])
        screen.add(outputs)
    return Network(layers, float(np.average(y, weights=root**2)))


def _select(
    fit: GrowingFit,
    variables: Floats,
    pairs: list[tuple[int, int]],
    degrees: list[int],
    radial: bool,
    width: int,
) -> list[Node]:
    def best(pair: tuple[int, int], *, radial: bool) -> Trial | None:
        forms = [polynomial_node(pair, degrees)] if degrees else []
        forms += [radial_node(pair)] if radial or not degrees else []
        trials = [fit.trial(node, ends, variables) for node, ends in forms]
        return max(filter(None, trials), key=lambda trial: trial.gain, default=None)

    first_round = filter(None, (best(pair, radial=False) for pair in pairs))
    ranked = sorted(((trial.gain, trial.node.pair) for trial in first_round), reverse=True)
    # The best of many useless pairs gains about twice the log of their number.
    chance = 2 * np.log((variables.shape[1] + 1) ** 2)
    # Far weaker nodes wait for a later layer, where the residual shows them more clearly.
    threshold = max([chance, *(gain / 2 for gain, _ in ranked)])
    nodes: list[Node] = []
    for rank, (gain, pair) in enumerate(ranked):
        if len(nodes) == width or (gain <= -chance and rank >= _RADIAL_TRIALS):
            break
        # Tried again, as the nodes just accepted may have done its work.
        trial = best(pair, radial=radial and rank < _RADIAL_TRIALS)
        if trial and trial.gain > threshold:
            nodes.append(fit.accept(trial))
    return nodes


def _layer(nodes: list[Node], terms: Floats, y: Floats, root: Floats) -> Layer:
    weighted = root[:, None] * terms
    coefficients = lstsq(weighted, root * y, lapack_driver="gelsy", check_finite=False)[0]
    owners = np.repeat(np.arange(len(nodes)), [len(node.kept) for node in nodes])
    shares = np.zeros((len(coefficients), len(nodes) + 1))
    shares[np.arange(-len(owners), 0), owners] = coefficients[-len(owners) :]
    shares[:, -1] = coefficients
    values = terms @ shares
    half_span = np.ptp(values, axis=0) / 2
    shares[0] -= values.min(axis=0) + half_span
    return Layer(nodes, coefficients, shares / np.where(half_span > 1e-9, half_span, np.inf))

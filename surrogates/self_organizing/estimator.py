"""The scikit-learn face of the self-organising network."""

from collections.abc import Collection
from dataclasses import dataclass
from numbers import Integral
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils import check_random_state, check_scalar

from ..base import Constant, Surrogate, Unwarped, check_as_published
from ..designs import root_weights
from ..rbf import PolynomialRBF
from ..types import AsPublished, Floats, Indices
from ..warp import Warp
from .network import Network, grow
from .nodes import KINDS
from .published import Cascade, grow_cascade

_MOST_ROWS = 4000  # that the layers are grown on; the RBF is given all
_WIDE = 50  # inputs
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class Corrected:
    """A network, plus an RBF of its residual on some of the inputs."""

    network: Network | Cascade
    rbf: PolynomialRBF | None
    rbf_inputs: Indices

    def predict(self, x: Floats) -> Floats:
        correction = self.rbf.predict(x[:, self.rbf_inputs]) if self.rbf else 0.0
        return self.network.predict(x) + correction


class SelfOrganizingRegressor(Surrogate):
    """Layers of two-variable nodes, with an RBF on the residual (Moral and Dulikravich).

    The default form's cost grows linearly with the inputs, so it suits wide tables in which few
    inputs matter, and sums and products of simple terms.

    Parameters
    ----------
    as_published : bool or "amended", default False
        Follow Dulikravich's report (Eqs. 22 and 23): fit a node to every pair of the last layer's
        outputs, and keep those that do best on a third of the rows. The cost then grows with the
        square of the inputs. It needs no amendment, so "amended" is the same as True.
    nodes
        The kinds that a node may be: one or several of "linear", "quadratic", "cubic", "quartic"
        and "rbf".
    max_layers
        Growth stops sooner if a layer finds no node that lowers the held-out error.
    layer_width
        The most nodes in a layer.
    residual_rbf
        Whether to fit a `PolynomialRBF` to what the layers leave. If it does better without them,
        the default form drops them.
    random_state
        Seeds the samples that are drawn from a long table, and the published form's held-out rows.

    Attributes
    ----------
    layers_ : list of list of list of tuple
        For each output and layer, each node's kind and its two variables. An input is given by its
        column's number, an earlier node as "layer 0 node 2", and a layer's total as "layer 0".

    Examples
    --------
    >>> X = np.random.default_rng(0).uniform(0, 2, (100, 50))
    >>> model = SelfOrganizingRegressor().fit(X, X[:, 7] ** 2 * X[:, 31])
    >>> model.layers_
    [[[('cubic', 7, 31)]]]
    >>> model.predict(np.full((1, 50), 1.5)).round(6)
    array([3.375])
    """

    def __init__(
        self,
        *,
        as_published: AsPublished = False,
        nodes: str | Collection[str] = KINDS,
        max_layers: int = 16,
        layer_width: int = 10,
        residual_rbf: bool = True,
        random_state: Any = 0,
    ) -> None:
        self.as_published = as_published
        self.nodes = nodes
        self.max_layers = max_layers
        self.layer_width = layer_width
        self.residual_rbf = residual_rbf
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """Fit to a table, as `Surrogate.fit` describes."""
        super().fit(X, y, sample_weight)
        self.layers_ = [
            [] if isinstance(one, Constant) else self._describe(one.model.network)
            for one in self.models_
        ]
        return self

    def _kinds(self) -> list[str]:
        several = isinstance(self.nodes, Collection) and not isinstance(self.nodes, str)
        return list(self.nodes) if several else [str(self.nodes)]

    def _check_options(self) -> None:
        check_as_published(self.as_published)
        if not self._kinds() or any(kind not in KINDS for kind in self._kinds()):
            raise ValueError(f"nodes must be some of {', '.join(KINDS)}, not {self.nodes!r}")
        check_scalar(self.max_layers, "max_layers", Integral, min_val=1)
        check_scalar(self.layer_width, "layer_width", Integral, min_val=1)
        check_scalar(self.residual_rbf, "residual_rbf", (bool, np.bool_))

    def _fit_output(self, x: Floats, y: Floats, counts: Floats, output: int) -> Any:
        if not self.as_published or np.ptp(y) == 0:
            return super()._fit_output(x, y, counts, output)
        warp = Warp.fit(y)  # the report takes no logarithm
        return Unwarped(self._fit_published(x, warp.forward(y), counts), warp)

    def _fit_published(self, x: Floats, y: Floats, counts: Floats) -> Corrected:
        rows = check_random_state(self.random_state).permutation(len(x))
        cascade = grow_cascade(
            x[rows],
            y[rows],
            root_weights(counts)[rows],
            kinds=self._kinds(),
            max_layers=self.max_layers,
            width=self.layer_width,
        )
        rbf = PolynomialRBF(as_published=True, random_state=self.random_state)
        fitted = rbf.fit(x, y - cascade.predict(x), counts) if self.residual_rbf else None
        return Corrected(cascade, fitted, np.arange(x.shape[1]))

    def _fit_scaled(self, x: Floats, y: Floats, counts: Floats) -> Corrected:
        rows = np.sort(check_random_state(self.random_state).permutation(len(x))[:_MOST_ROWS])
        network = grow(
            x[rows],
            y[rows],
            root_weights(counts)[rows],
            kinds=self._kinds(),
            max_layers=self.max_layers,
            width=self.layer_width,
        )
        residual = y - network.predict(x)
        inputs = _rbf_inputs(x, residual, network)
        if not self.residual_rbf or np.abs(residual).max() < _NEGLIGIBLE:
            return Corrected(network, None, inputs)
        rbf, error = self._fit_rbf(x[:, inputs], residual, counts)
        if network.layers:
            # Nodes that fit by chance leave a residual that is harder to fit than the target.
            alone, error_alone = self._fit_rbf(x[:, inputs], y, counts)
            # The layers have seen every row, and each term was both chosen and fitted on them.
            optimism = (len(x) / (len(x) - network.n_terms)) ** 3
            if error_alone < optimism * error:
                return Corrected(Network([], 0.0), alone, inputs)
        return Corrected(network, rbf, inputs)

    def _fit_rbf(self, x: Floats, y: Floats, counts: Floats) -> tuple[PolynomialRBF, float]:
        """An RBF, and its leave-one-out error."""
        rbf = PolynomialRBF(kernel="matern", target_power=1.0, random_state=self.random_state)
        if x.shape[1] > _WIDE:
            # Tuning costs the cube of the centres, which would outweigh the layers many times.
            rbf.set_params(max_centres=int(np.clip(2.5 * x.shape[1], 500, rbf.max_centres)))
        errors = rbf.fit(x, y, counts).loo_predictions_ - y
        return rbf, float(np.sqrt(np.average(errors**2, weights=counts)))

    def _describe(self, network: Network | Cascade) -> list[list[tuple[Any, ...]]]:
        names: list[int | str] = [*np.flatnonzero(self._varying).tolist()]
        if isinstance(network, Cascade):
            return network.describe(names)
        for depth, layer in enumerate(network.layers):
            names += [f"layer {depth} node {k}" for k in range(len(layer.nodes))]
            names += [f"layer {depth}"]
        return [
            [(node.kind, *(names[k] for k in node.pair)) for node in layer.nodes]
            for layer in network.layers
        ]


def _rbf_inputs(x: Floats, residual: Floats, network: Network) -> Indices:
    """All the inputs, unless they are many and the nodes explain the target with a few."""
    used = {k for layer in network.layers for node in layer.nodes for k in node.pair}
    inputs = np.arange(x.shape[1])
    few = inputs[np.isin(inputs, list(used))]
    return few if len(inputs) > 2 * _WIDE and len(few) and residual.var() < 0.2 else inputs

"""One subnet of a wavelet network: its wavelets, its output and its training."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.linalg.lapack import dtrtri

from ..types import Floats

_FREQUENCY = 1.75  # of the Morlet wavelet
_STEPS_BETWEEN_DECAYS = 4
_DECAY_LIMITS = (1e-8, 1e6)
_MOST_DAMPING = 1e8


def _mexican_hat(t: Floats) -> tuple[Floats, Floats]:
    square = t * t
    bell = np.exp(-square / 2)
    return (1 - square) * bell, t * (square - 3) * bell


def _morlet(t: Floats) -> tuple[Floats, Floats]:
    bell, wave = np.exp(-t * t / 2), np.cos(_FREQUENCY * t) - np.exp(-(_FREQUENCY**2) / 2)
    return wave * bell, -(_FREQUENCY * np.sin(_FREQUENCY * t) + t * wave) * bell


def _gaussian_derivative(t: Floats) -> tuple[Floats, Floats]:
    bell = np.exp((1 - t * t) / 2)
    return -t * bell, (t * t - 1) * bell


# Each gives its value and its derivative.
WAVELETS: dict[str, Callable[[Floats], tuple[Floats, Floats]]] = {
    "mexican_hat": _mexican_hat,
    "morlet": _morlet,
    "gaussian_derivative": _gaussian_derivative,
}


@dataclass(frozen=True)
class Subnet:
    """A plane plus a sum of wavelets, each along a direction of its own.

    `weights` has a row for each input, a row of offsets and a row of amplitudes. It has a column
    for each node and a last one for the plane, whose amplitude is not used.
    """

    wavelet: str
    weights: Floats

    def predict(self, X: Floats) -> Floats:
        along = self._along(X)
        return WAVELETS[self.wavelet](along[:, :-1])[0] @ self.weights[-1, :-1] + along[:, -1]

    def jacobian(self, X: Floats) -> Floats:
        """The predictions' derivatives by the flattened weights."""
        values, derivatives = WAVELETS[self.wavelet](self._along(X)[:, :-1])
        jacobian = np.zeros((len(X), *self.weights.shape))
        jacobian[:, -1, :-1] = values
        jacobian[:, -2, :-1] = derivatives * self.weights[-1, :-1]
        jacobian[:, -2, -1] = 1
        np.multiply(X[:, :, None], jacobian[:, -2:-1], out=jacobian[:, :-2])
        return jacobian.reshape(len(X), -1)

    def _along(self, X: Floats) -> Floats:
        return X @ self.weights[:-2] + self.weights[-2]


def train(
    X: Floats,
    y: Floats,
    root: Floats,
    *,
    wavelet: str,
    n_nodes: int,
    max_iter: int,
    rng: np.random.RandomState,
) -> Subnet:
    """Fit standardised data by Levenberg-Marquardt steps from a random start, with weight decay.

    `root` multiplies each row's residual.
    """
    n_inputs = X.shape[1]
    weights = rng.normal(size=(n_inputs + 2, n_nodes + 1))
    weights[:-2] *= 0.6 / np.sqrt(max(n_inputs, 1))
    weights[-1] *= 0.1
    weights[:, -1] = 0
    net = Subnet(wavelet, weights)
    decay = np.full(weights.shape, 0.1)
    damping = 1.0
    residual = root * (y - net.predict(X))
    for iteration in range(1, max_iter + 1):
        jacobian = net.jacobian(X)
        jacobian *= root[:, None]
        curvature = jacobian.T @ jacobian
        if iteration % _STEPS_BETWEEN_DECAYS == 0:
            decay = _likeliest_decay(net.weights, decay, curvature, residual)
        downhill = residual @ jacobian - (decay * net.weights).ravel()
        cost = residual @ residual + np.sum(decay * net.weights**2)
        while damping < _MOST_DAMPING:
            step = cho_solve(_factor(curvature, decay + damping), downhill, check_finite=False)
            trial = Subnet(wavelet, net.weights + step.reshape(weights.shape))
            left = root * (y - trial.predict(X))
            if left @ left + np.sum(decay * trial.weights**2) < cost:
                net, residual, damping = trial, left, damping / 2.5
                break
            damping *= 4
        else:
            damping = 1.0  # at a minimum, until the decay moves it
    return net


def _factor(curvature: Floats, extra: Floats) -> tuple[Floats, bool]:
    matrix = curvature.copy()
    matrix.flat[:: len(matrix) + 1] += extra.ravel() + 1e-12 * curvature.diagonal()
    return cho_factor(matrix.T, lower=True, overwrite_a=True, check_finite=False)


def _likeliest_decay(weights: Floats, decay: Floats, curvature: Floats, residual: Floats) -> Floats:
    """MacKay's evidence update: a decay for each row of the nodes' weights, and one for the plane.

    The weights of an idle input decay to nothing, and noise raises every decay.
    """
    inverse_root = np.tril(dtrtri(_factor(curvature, decay)[0], lower=True)[0])
    variances = (inverse_root**2).sum(axis=0).reshape(weights.shape)
    determined = np.clip(1 - decay * variances, 0, 1)
    noise = residual @ residual / max(len(residual) - determined.sum(), 1)
    groups = np.indices(weights.shape)[0]
    groups[:, -1] = len(weights)
    counts, sizes = (np.bincount(groups.ravel(), x.ravel()) for x in (determined, weights**2))
    # The small terms settle 0/0 for a group that has vanished.
    return np.clip(noise * (counts + 1e-3) / (sizes + 1e-9), *_DECAY_LIMITS)[groups]

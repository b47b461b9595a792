"""What a posterior warns of, in plain sentences."""

from collections.abc import Iterator

import numpy as np

from ...core.types import Floats
from .density import Likelihood
from .emulator import Round
from .model import Model
from .proposals import Mixture
from .result import Posterior

# Settings
_WORST_R_HAT, _LEAST_ESS = 1.05, 100
_REGION = 0.995  # the share of the samples in the region where a failure matters
_MOST_FAILED = 0.002  # of the evaluations there: fewer cannot move a 95% interval


def of_fit(likelihood: Likelihood, R: Floats) -> Iterator[str]:
    """Warn if the samples with these residuals do not explain the data."""
    if (ratio := likelihood.misfit(R)) is not None:
        yield (
            f"The samples do not fit the data: their residuals are {ratio:.3g} times what sigma "
            "allows, so the intervals cannot be trusted. The model is wrong, sigma is too small, "
            "the bounds or the prior rule out the best fit, or the search missed it. Narrower "
            "bounds, a start or a larger n_fit help the search."
        )


def of_failures(model: Model, shape: Mixture, U: Floats) -> Iterator[str]:
    """Warn if the model failed among or beside the samples `U`, which `shape` roughly describes."""
    if not model.n_failed:
        return
    edge = np.quantile(shape.log_density(U), 1 - _REGION)
    near = np.concatenate([shape.log_density(batch) >= edge for batch in model.tried])
    causes = [model.causes[index] for index in np.flatnonzero(near) if model.causes[index]]
    if len(causes) > _MOST_FAILED * near.sum():
        yield (
            f"Failures cut the posterior: {len(causes):,} of the {near.sum():,} evaluations in and "
            "beside it failed. Such designs count as impossible, so the intervals may be too "
            f"narrow and off centre. The first error there was: {causes[0]}"
        )


def of_sampling(result: Posterior, n_modes: int, rounds: list[Round]) -> Iterator[str]:
    """Warn of chains that have not mixed, of separate modes and of an unsettled surrogate."""
    r_hat, ess = result.r_hat, result.ess
    if r_hat.max() > _WORST_R_HAT or ess.min() < _LEAST_ESS:
        yield (
            f"The chains have not mixed: R-hat is {r_hat.max():.3g} for {r_hat.idxmax()}, and "
            f"{ess.idxmin()} has {ess.min():.0f} effective samples. Raise n_samples or n_warmup."
        )
    if n_modes > 1:
        yield (
            f"The posterior has {n_modes} separate modes, which a mean and an interval do not "
            "describe. See plot_corner(), and raise n_fit to look for more."
        )
    if rounds and not rounds[-1].settled:
        yield (
            f"The surrogate has not settled: its log likelihood errs by {rounds[-1].error:.2g}, "
            f"and {rounds[-1].impossible:.0%} of its posterior is impossible. Raise n_training, or "
            "set delayed_acceptance=True."
        )

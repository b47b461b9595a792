"""A posterior finds its mode under wide bounds, and warns of misfit and of failures."""

import numpy as np
import pytest

from problems import CalibrationProblem
from pymoo_hybrid.uncertainty import sample_posterior

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
T = np.linspace(0.1, 3, 15)


def rise(x):
    return x[0] * (1 - np.exp(-x[1] * T))


DATA = np.random.default_rng(3).normal(rise([4, 1.2]), 0.03)


def sample(model=rise, xl=(0, 0), xu=(8, 8), sigma=0.03, seed=1):
    problem = CalibrationProblem(model, DATA, xl, xu, sigma=sigma)
    return sample_posterior(problem, 160, seed=seed, n_warmup=40)


def doubts(result):
    return " ".join(text for text in result.warnings if "not mixed" not in text)


@pytest.mark.parametrize("sigma", [0.03, None])
@pytest.mark.parametrize(("xl", "xu"), [((0, 0), (8, 1e8)), ((-1e5, 1e-6), (1e5, 1e5))])
def test_the_mode_is_found_under_wide_bounds(xl, xu, sigma):
    result = sample(xl=xl, xu=xu, sigma=sigma)
    assert np.median(result.samples, axis=0) == pytest.approx([4, 1.2], rel=0.05)
    assert doubts(result) == ""


@pytest.mark.parametrize(
    "fault", [{"model": lambda x: x[0] + x[1] * T}, {"sigma": 0.005}, {"xu": (3, 8)}]
)
def test_samples_that_do_not_fit_say_so(fault):
    with pytest.warns(UserWarning, match="do not fit the data"):
        sample(**fault)


@pytest.mark.parametrize(("limit", "raises"), [(1.2, True), (1.2, False), (1.17, False)])
def test_failures_that_cut_the_posterior_are_quoted(limit, raises):
    def fragile(x):
        if x[1] > limit and raises:
            raise RuntimeError("mesh tangled")
        return rise(x) if x[1] <= limit else np.nan

    found = doubts(sample(fragile))
    assert "Failures cut" in found
    assert ("RuntimeError: mesh tangled" if raises else "NaN") in found


def test_failures_far_away_are_no_cause_for_doubt():
    result = sample(lambda x: rise(x) if x[1] < 2 else np.nan)
    assert result.n_failed
    assert doubts(result) == ""


def test_arviz_gets_every_parameter():
    pytest.importorskip("arviz")
    names = ["draw", "chain", "draw_", "E/rho"]
    problem = CalibrationProblem(np.copy, [1, 2, 3, 4], 0, 9, names=names, sigma=0.01)
    with pytest.warns(UserWarning, match="cannot hold the name"):
        data = sample_posterior(problem, 80, seed=1, n_warmup=0, n_fit=30).to_arviz()
    means = {name: round(float(one.mean())) for name, one in data.posterior.data_vars.items()}
    assert list(means.values()) == [1, 2, 3, 4]
    assert list(means)[:3] == ["draw__", "chain_", "draw_"]
    assert data.sample_stats["lp"].shape == (8, 10)

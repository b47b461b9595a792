"""The result, failures, resuming and bad input."""

import pickle

import numpy as np
import pytest
from matplotlib import pyplot
from pymoo.problems import get_problem
from scipy import stats

from problems import CalibrationProblem
from pymoo_hybrid import DurableEvaluator
from pymoo_hybrid.uncertainty import sample_posterior

pytestmark = pytest.mark.filterwarnings("ignore:The chains have not mixed")


def direct(model=np.copy, **options):
    options = {"sigma": 0.1, "names": ["a", "$b", "fixed"]} | options
    return CalibrationProblem(model, [1, 2, 3], [0, 0, 3], [4, 4, 3], **options)


@pytest.fixture(scope="module")
def result():
    return sample_posterior(direct(), 800, seed=1)


def test_the_summary_names_the_free_parameters(result):
    summary = pickle.loads(pickle.dumps(result)).summary(0.68)
    assert list(summary.index) == ["a", "$b"]
    assert summary.loc["a", ["lower", "upper"]].tolist() == pytest.approx([0.9, 1.1], abs=0.02)
    assert set(result.samples[:, 2]) == {3}


def test_diagnostics_agree_with_arviz(result):
    arviz = pytest.importorskip("arviz")
    data = result.to_arviz()
    assert result.ess["a"] == pytest.approx(float(arviz.ess(data)["a"]), rel=0.05)
    assert result.r_hat["a"] == pytest.approx(float(arviz.rhat(data)["a"]))


def test_plots(result):
    assert len(result.plot_trace()[0].lines) == 8
    assert result.plot_corner()[1, 0].get_ylabel() == r"\$b"
    assert result.plot_predictive().lines[0].get_ydata().tolist() == [1, 2, 3]
    pyplot.close("all")


@pytest.mark.parametrize("raises", [False, True])
def test_failures_are_rejected_and_counted(raises):
    calls = []

    def fragile(x):
        calls.append(x[0] > 1.05)
        if calls[-1] and raises:
            raise RuntimeError("diverged")
        return np.nan if calls[-1] else x

    with pytest.warns(UserWarning, match="Failures cut"):
        result = sample_posterior(direct(fragile), 200, seed=1, n_warmup=100)
    assert result.samples[:, 0].max() <= 1.05
    assert result.n_failed == sum(calls) - raises > 0
    assert 0 <= result.n_eval - len(calls) <= 7 * raises


def test_a_journal_replays_the_run(tmp_path):
    evaluators = [DurableEvaluator(journal=tmp_path / "run.journal") for _ in range(2)]
    options = {"seed": 1, "n_warmup": 0, "n_fit": 20}
    first, again = (sample_posterior(direct(), 40, evaluator=one, **options) for one in evaluators)
    assert np.array_equal(first.samples, again.samples)
    assert evaluators[1].n_replayed == again.n_eval


def test_short_chains_give_a_warning():
    with pytest.warns(UserWarning, match="not mixed"):
        sample_posterior(direct(), 40, seed=1)


@pytest.mark.parametrize(
    ("problem", "options", "message"),
    [
        (get_problem("sphere"), {}, "no residuals"),
        (get_problem("zdt1"), {}, "one objective"),
        (direct(), {"prior": [None]}, "1 entry for 3"),
        (direct(), {"prior": {"c": stats.norm()}}, "prior names"),
        (direct(), {"prior": {"a": stats.uniform(7, 1)}}, "inside its bounds"),
        (direct(), {"prior": {"a": stats.poisson(1)}}, "continuous"),
        (direct(), {"noise": 0}, "positive"),
        (direct(), {"delayed_acceptance": True}, "none was given"),
        (direct(), {"surrogate": "rbf"}, "regressor"),
        (direct(sigma=None), {}, "fits exactly"),
        (direct(sigma=None, loss="huber"), {}, "noise is known"),
        (direct(loss="arctan"), {}, "no probability distribution"),
        (direct(constraints=lambda x: 1.0), {"n_fit": 10}, "None of the fit's"),
    ],
)
def test_bad_input(problem, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        sample_posterior(problem, 100, seed=1, **options)

import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.optimize import minimize
from scipy.stats import linregress

from benchmarks.suites import nist
from problems import CalibrationProblem

T = np.linspace(0, 4, 30)
NOISE = np.random.default_rng(0).normal(0, 0.02, 30)


def decay(x):
    return x[0] * np.exp(-x[1] * T)


def decay_slopes(x):
    return np.column_stack([decay(x) / x[0], -T * decay(x)])


def decay_problem(model=decay, xl=(0.1, 0.1), xu=(9, 9), **options):
    return CalibrationProblem(model, decay([2, 1]) + NOISE, xl, xu, names=["a", "k"], **options)


def printed(model, digits):
    return lambda x: np.array([float(f"{value:.{digits}g}") for value in model(x)])


def errors(problem, x=(2, 1), **options):
    return problem.report(x, **options).standard_errors.to_numpy()


@pytest.mark.parametrize("name", nist.NAMES)
@pytest.mark.parametrize(("digits", "tolerance"), [(17, 1e-3), (6, 1e-2), (5, 5e-2)])
def test_standard_errors_match_nist(shared_data, request, name, digits, tolerance):
    if name == "Lanczos3" and digits < 17:
        reason = "its weakest combination is lost in the rounding, and is reported as undetermined"
        request.applymarker(pytest.mark.xfail(reason=reason, strict=True))
    exact, rss, values, certified = nist.load(name)
    assert exact.evaluate(values) ** 2 * len(exact.measured) == pytest.approx(rss, rel=1e-8)
    # Rounding adds to the residuals, so a rounded model is told NIST's residual deviation.
    sigma = None if digits == 17 else np.sqrt(rss / (len(exact.measured) - len(values)))
    model = printed(exact.model, digits)
    report = CalibrationProblem(model, exact.measured, exact.xl, exact.xu, sigma=sigma).report(
        values
    )
    assert report.combinations == []
    assert report.standard_errors.to_numpy() == pytest.approx(certified, rel=tolerance)


def test_a_line_matches_regression():
    y = 0.5 * T + NOISE
    peer = linregress(T, y)
    problem = CalibrationProblem(lambda x: x[0] + x[1] * T, y, [-5, -5], [5, 5])
    report = problem.report([peer.intercept, peer.slope])
    assert report.standard_errors.tolist() == pytest.approx([peer.intercept_stderr, peer.stderr])
    assert report.correlations.loc["x0", "x1"] == pytest.approx(-T.mean() / np.sqrt(np.mean(T**2)))
    assert report.table.loc["x1", "high"] == pytest.approx(peer.slope + 2.048407 * peer.stderr)
    assert report.warnings == []


def test_sigma_is_trusted_unless_rescaled():
    tight = decay_problem(sigma=0.001)
    assert errors(tight) == pytest.approx(errors(decay_problem(sigma=0.01)) / 10)
    assert errors(tight, rescale=True) == pytest.approx(errors(decay_problem()))
    assert "times what sigma allows" in str(tight.report([2, 1]))


@pytest.mark.parametrize("xu", [(9, 9), (2, 1)])
@pytest.mark.parametrize("fails", [lambda x: False, lambda x: x[0] > 2 or x[1] > 1])
def test_differences_are_counted_stay_inside_and_survive_failures(xu, fails):
    calls = []

    def model(x):
        calls.append(x)
        return np.nan if fails(x) else printed(decay, 6)(x)

    report = decay_problem(model, xu=xu).report([2, 1])
    exact = decay_problem(jacobian=decay_slopes).report([2, 1])
    assert report.standard_errors.tolist() == pytest.approx(exact.standard_errors.tolist(), 5e-3)
    assert (report.n_eval, exact.n_eval, exact.n_jacobian_eval) == (len(calls), 3, 1)
    assert np.all(np.array(calls) <= xu)
    assert report.at_bound == (["a", "k"] if xu == (2, 1) else [])


def test_a_model_that_fails_on_both_sides_is_named():
    report = decay_problem(lambda x: decay(x) if x[1] == 1 else np.nan).report([2, 1])
    assert np.isnan(report.standard_errors).tolist() == [False, True]
    assert "both sides of k" in str(report)


@pytest.mark.parametrize("digits", [17, 6, 5])
@pytest.mark.parametrize("units", [np.ones(4), np.array([1e9, 1e-6, 1e3, 1e-9])])
def test_a_product_and_an_idle_parameter_are_named_in_any_units(digits, units):
    model = printed(lambda x: decay([x[0] / units[0], np.prod(x[1:3] / units[1:3])]), digits)
    names = ["a", "p", "q", "idle"]
    problem = CalibrationProblem(model, decay([2, 1]) + NOISE, units / 10, units * 9, names=names)
    report = problem.report(units * [2, 0.5, 2, 1])
    assert report.combinations == [["p", "q"], ["idle"]]
    assert report.undetermined == ["p", "q", "idle"]
    assert "p by +1% and q by -1%" in str(report)
    assert report.standard_errors["a"] / units[0] == pytest.approx(errors(decay_problem())[0], 0.01)


def test_fewer_data_than_parameters():
    problem = CalibrationProblem(lambda x: [x[0], x[1] + x[2]], [1, 2], 0, [5, 5, 5], sigma=0.1)
    assert errors(problem, [1, 1, 1]) == pytest.approx([0.1, np.inf, np.inf])
    assert "Give sigma" in str(problem.report([1, 1, 1], rescale=True))


def test_hundreds_of_parameters():
    rng = np.random.default_rng(1)
    mixing, x = rng.normal(size=(400, 200)), rng.uniform(1, 2, 300)

    def model(x):
        return mixing @ np.sqrt(x[:200] * np.tile(x[200:], 2))

    report = CalibrationProblem(model, model(x), 0.5, np.full(300, 3)).report(x)
    assert report.combinations == [[f"x{i}", f"x{i + 100}", f"x{i + 200}"] for i in range(100)]
    assert (report.degrees_of_freedom, report.n_eval) == (200, 607)
    assert len(str(report).splitlines()) < 60


def test_noise_that_swamps_a_parameter_leaves_it_undetermined():
    problem = CalibrationProblem(lambda x: x[0] + 1e-4 * x[1] * T, 1 + NOISE, 0, [5, 5])
    assert problem.report([1, 1]).undetermined == ["x1"]


def test_fixed_and_logarithmic_parameters():
    report = decay_problem(xl=(2, 1e-9), xu=(2, 1e9), log=["k"]).report([2, 1])
    assert report.table["note"].tolist() == ["fixed", ""]
    assert report.table.loc["k", "low"] * report.table.loc["k", "high"] == pytest.approx(1)
    assert (report.degrees_of_freedom, report.warnings) == (29, [])


@pytest.mark.parametrize(
    ("x", "message"), [(None, "no design"), ([2, 10], "'k'"), ([1], "shape"), ([3, 1], "fails")]
)
def test_a_design_that_cannot_be_reported(x, message):
    with pytest.raises(ValueError, match=message):
        decay_problem(lambda x: np.nan if x[0] == 3 else decay(x)).report(x)


def test_plots_show_the_data_and_keep_text_as_text():
    measured = {"_$x^$": decay([2, 1]) + NOISE, "b": [np.nan, 1.5]}
    problem = CalibrationProblem({"_$x^$": decay, "b": np.copy}, measured, 0, [9, 9])
    report = problem.report([2, 1])
    ax = report.plot_fit(at={"_$x^$": T, "b": [5, 6]}, xlabel="$t^$")
    ax.figure.canvas.draw()
    assert np.array_equal(ax.lines[1].get_xydata().T, [T, decay([2, 1])])
    assert len(ax.get_legend().texts) == 4
    assert report.plot_residuals(experiment="b").lines[0].get_ydata().tolist() == [-0.5]


def test_convergence_comes_from_the_table_or_the_history():
    problem = decay_problem()
    result = minimize(problem, DE(pop_size=10), ("n_gen", 3), seed=1, save_history=True)
    assert problem.report(result).plot_convergence().lines[0].get_xdata().tolist() == [10, 20, 30]
    result.convergence = pd.DataFrame({"evaluations": [1, 7], "F": [2.0, 1.0], "cv": [1.0, 0.0]})
    assert list(problem.report(result).plot_convergence().lines[0].get_xdata()) == [1, 7]
    with pytest.raises(ValueError, match="save_history"):
        problem.report(result.X).plot_convergence()

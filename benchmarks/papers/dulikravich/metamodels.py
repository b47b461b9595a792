"""The three metamodels at Table 1's sizes, and Figures 15 to 25.

The report prints no accuracy as a number, so its statements are judged.
"""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.interpolate import RBFInterpolator
from scipy.stats import qmc
from sklearn.metrics import r2_score

from surrogates import PolynomialRBF, SelfOrganizingRegressor, WaveletNetwork
from surrogates.metrics import BANDS, error_bands, raae, rmae
from surrogates.rbf.published import PUBLISHED_KERNELS
from surrogates.self_organizing.nodes import DEGREES

from ...harness import Bench, show
from ...suites.regression import FUNCTIONS, Function
from ..verdicts import judged, save_figure, show_verdicts, untried

TABLE_1 = {"scarce": (3, 300), "small": (10, 1000), "medium": (50, 10_000)}
"""Training and testing points for each variable."""

MOST_TRAINING, MOST_TESTING = 1000, 10_000
PROBLEMS = [name for name in FUNCTIONS if name.lstrip("HS").isdigit()]
WIDTHS = (5, 10, 20, 35, 50, 100, 200, 500)
GOOD, REASONABLE = 0.9, 0.5  # median R2
IRRELEVANT = 0.9  # a change must bring the error below this share to count
EXACT = 1e-3  # smaller RAAEs count as equal


class WithProducts:
    """SciPy's multiquadric of shape 1/N, whose quadratic tail has every product of two inputs."""

    def fit(self, x: np.ndarray, y: np.ndarray) -> None:
        self.span = np.ptp(x, axis=0)
        self.rbf = RBFInterpolator(
            x / self.span, y, kernel="multiquadric", epsilon=len(x), degree=2
        )

    def predict(self, x: np.ndarray) -> np.ndarray:
        return self.rbf(x / self.span)


_layers = partial(SelfOrganizingRegressor, nodes=tuple(DEGREES))
MAIN: dict[str, Callable[[], Any]] = {
    "RBF, published": partial(PolynomialRBF, as_published=True),
    "RBF, default": PolynomialRBF,
    "Wavelet, published": partial(WaveletNetwork, n_subnets=1),
    "Wavelet, default": WaveletNetwork,
    "Self-organising, published": partial(_layers, as_published=True),
    "Self-organising, default": SelfOrganizingRegressor,
}
SELF_ORGANISING = [name for name in MAIN if name.startswith("Self")]
PAIRINGS = {
    f"{kernel} of degree {degree}": partial(
        PolynomialRBF, as_published=True, kernel=kernel, degree=degree
    )
    for kernel, degree in product(PUBLISHED_KERNELS, range(1, 7))
}
NODES = {
    f"{kind} nodes{' and an RBF' * rbf}": partial(
        SelfOrganizingRegressor, as_published=True, nodes=kind, residual_rbf=rbf
    )
    for kind, rbf in product(DEGREES, (False, True))
}
MODELS = MAIN | PAIRINGS | NODES
MODELS |= {"24 wavelets": partial(WaveletNetwork, n_subnets=1, n_nodes=24)}
MODELS |= {"products": WithProducts}


def _scores(
    model: str, function: Function, n_training: int, n_testing: int, seed: int
) -> dict[str, float]:
    rng = np.random.default_rng([seed, n_training])
    design = qmc.LatinHypercube(function.n_var, rng=rng).random(n_training)
    x, new = (
        function.low + unit * np.subtract(function.high, function.low)
        for unit in (design, rng.random((n_testing, function.n_var)))
    )
    y, observed = function.formula(x.T), function.formula(new.T)
    regressor, start = MODELS[model](), time.process_time()
    regressor.fit(x, y)
    seconds = time.process_time() - start
    predicted = np.nan_to_num(regressor.predict(new), nan=1e100).clip(-1e100, 1e100)
    return {
        "seconds": seconds,
        "R²": r2_score(observed, predicted),
        "RAAE": raae(observed, predicted),
        "RMAE": rmae(observed, predicted),
        **dict(zip(BANDS, 100 * error_bands(observed, predicted), strict=True)),
    }


def accuracy(model: str, case: tuple[str, str, int, int], seed: int) -> dict[str, Any]:
    name, size, n_training, n_testing = case
    return {
        "name": name,
        "set": size,
        **_scores(model, FUNCTIONS[name], n_training, n_testing, seed),
    }


def widened(model: str, n_var: int, n_training: int, seed: int) -> dict[str, float]:
    """Schittkowski's problem 292 in any number of variables, with `n_training` points for each."""
    return _scores(model, replace(FUNCTIONS["S292"], n_var=n_var), n_training * n_var, 1000, seed)


def _cases(*sizes: str, most_variables: int = 100) -> list[tuple[str, str, int, int]]:
    return [
        (name, size, TABLE_1[size][0] * n, min(TABLE_1[size][1] * n, MOST_TESTING))
        for size, name in product(sizes, PROBLEMS)
        if (n := FUNCTIONS[name].n_var) <= most_variables and TABLE_1[size][0] * n <= MOST_TRAINING
    ]


def metamodels(bench: Bench) -> None:
    seeds, scarce_seeds = bench.seeds(1), bench.seeds(3)
    run = partial(bench.resume, accuracy, seed=seeds)
    scarce = partial(run, seed=scarce_seeds)
    runs = pd.concat(
        [scarce(model=MAIN, case=_cases("scarce")), run(model=MAIN, case=_cases("small", "medium"))]
    )
    variants = pd.concat(
        [
            runs,
            scarce(model=PAIRINGS, case=_cases("scarce", most_variables=30)),
            run(model=[*NODES, "24 wavelets"], case=_cases("small", most_variables=30)),
            run(model=["products", "multiquadric of degree 2"], case=_cases("medium")),
        ]
    )
    widen = partial(bench.resume, widened, n_training=[TABLE_1["scarce"][0]], seed=seeds[:1])
    wide = pd.concat(
        [
            widen(model=["RBF, published", "Wavelet, published"], n_var=WIDTHS),
            widen(model=SELF_ORGANISING, n_var=WIDTHS[:-1]),
        ]
    )
    timed = pd.concat(
        widen(model=SELF_ORGANISING, n_var=[n_var], n_training=[600 // n_var])
        for n_var in (50, 200)
    )
    scope = f"{len(PROBLEMS)} of the 295 problems; "
    scope += f"seeds: {len(scarce_seeds)} for scarce sets, {len(seeds)} for others"
    title = f"Table 1's sets: median scores, and mean % of points in each band; {scope}"
    show(title, _summary(runs), key="dulikravich-metamodel-scores")
    rows = [
        *_rbf_verdicts(variants, wide),
        *_wavelet_verdicts(variants, wide),
        *_self_organising_verdicts(variants, timed),
        *UNTRIED,
    ]
    show_verdicts(f"The report's statements; {scope}", rows, "dulikravich-metamodels")
    save_figure(_by_problem(runs), "dulikravich-metamodels")
    save_figure(_by_width(wide), "dulikravich-widths")


def _summary(runs: pd.DataFrame) -> pd.DataFrame:
    groups = runs.groupby([runs["set"].rename("Set"), runs["model"].rename("Model")])
    scores = groups[["R²", "RAAE", "RMAE"]].median().round(3)
    table = scores.join(groups[list(BANDS)].mean().round())
    return table.loc[list(product(TABLE_1, MAIN))]


def _by_form(family: str, measure: Callable[[str], float]) -> dict[str, float]:
    """A measure of each form of a model. None has an amendment."""
    return {form: measure(f"{family}, {form}") for form in ("published", "default")}


def _median_r2(runs: pd.DataFrame, size: str, model: str) -> float:
    return runs[(runs["set"] == size) & (runs["model"] == model)]["R²"].median()


def _raae_ratio(runs: pd.DataFrame, size: str, model: str, other: str) -> float:
    """The geometric mean of the ratio of two models' RAAE, on the cases that both ran."""
    errors = runs[runs["set"] == size].set_index(["model", "name", "seed"])["RAAE"].clip(EXACT)
    return float(np.exp(np.log(errors.loc[model] / errors.loc[other]).mean()))


def _at_width(wide: pd.DataFrame, column: str, n_var: int, model: str) -> float:
    return wide[(wide["model"] == model) & (wide["n_var"] == n_var)][column].item()


def _accurate(runs: pd.DataFrame, family: str, size: str, least: float) -> dict[str, Any]:
    cases = runs[(runs["set"] == size) & runs["model"].isin(MAIN)]
    best = cases.groupby(["name", "seed"])["R²"].max().median()
    return judged(
        f"{family}, {size} sets: median R², at least {least}",
        "good" if least == GOOD else "reasonable",
        _by_form(family, partial(_median_r2, runs, size)),
        lambda r2: r2 >= least,
        f"the best of all six models, chosen for each case with hindsight, has {best:.2f}",
    )


def _leads(
    runs: pd.DataFrame, result: str, size: str, model: str, rivals: list[str]
) -> dict[str, Any]:
    ratios = pd.Series({rival: _raae_ratio(runs, size, model, rival) for rival in rivals})
    return judged(
        f"{result}, {size} sets: RAAE over the best one's, at most 1",
        "the most accurate",
        {"published": ratios.max()},
        lambda ratio: ratio <= 1,
        f"it beats {(ratios < 1).sum()} of {len(rivals)}, and the best is {ratios.idxmax()}",
    )


def _rbf_verdicts(runs: pd.DataFrame, wide: pd.DataFrame) -> list[dict[str, Any]]:
    scarce = runs[runs["set"] == "scarce"].groupby("model")["seconds"].max()
    return [
        _accurate(runs, "RBF", "scarce", REASONABLE),
        _accurate(runs, "RBF", "small", GOOD),
        _leads(
            runs, "Fig. 17, fittest RBF and fixed ones", "scarce", "RBF, published", [*PAIRINGS]
        ),
        judged(
            "Fig. 18, longest fit of a scarce set, in seconds on a newer processor",
            50,
            _by_form("RBF", scarce.get),
            lambda seconds: seconds <= 50,
        ),
        judged(
            f"RBF in 500 variables, scarce set: R², at least {GOOD}",
            "robust",
            {"published": _at_width(wide, "R²", 500, "RBF, published")},
            lambda r2: r2 >= GOOD,
        ),
        judged(
            f"RBF with and without products, medium sets: ratio of RAAE, above {IRRELEVANT}",
            "irrelevant",
            {"published": _raae_ratio(runs, "medium", "products", "multiquadric of degree 2")},
            lambda ratio: ratio > IRRELEVANT,
            "products matter on these problems, once there are rows enough to fit them",
        ),
    ]


def _wavelet_verdicts(runs: pd.DataFrame, wide: pd.DataFrame) -> list[dict[str, Any]]:
    one = "Wavelet, published"
    r2 = wide[wide["model"] == one].set_index("n_var")["R²"]
    return [
        judged(
            "RBF against wavelets, small sets: ratio of RAAE, below 1",
            "superior",
            {
                form: _raae_ratio(runs, "small", f"RBF, {form}", f"Wavelet, {form}")
                for form in ("published", "default")
            },
            lambda ratio: ratio < 1,
        ),
        *(
            judged(
                f"Wavelet, {size} sets: median R², below {GOOD}",
                "not accurate",
                _by_form("Wavelet", partial(_median_r2, runs, size)),
                lambda r2: r2 < GOOD,
                "our network is not the report's, and chooses a weight decay from the data",
            )
            for size in ("scarce", "small")
        ),
        judged(
            "Fig. 15, wavelet: mean R² beyond 35 variables over that up to 35, below 0.75",
            "falls rapidly",
            {"published": r2[r2.index > 35].mean() / r2[r2.index <= 35].mean()},
            lambda ratio: ratio < 0.75,
            f"our network is not the report's, and has {r2.min():.2f} to {r2.max():.2f} "
            f"from {WIDTHS[0]} to {WIDTHS[-1]} variables",
        ),
        judged(
            f"24 wavelets against 12, small sets: ratio of RAAE, above {IRRELEVANT}",
            "no gain",
            {"published": _raae_ratio(runs, "small", "24 wavelets", one)},
            lambda ratio: ratio > IRRELEVANT,
        ),
        judged(
            "Three subnets against one, medium sets: ratio of RAAE, below 1",
            "more accurate",
            {"published": _raae_ratio(runs, "medium", "Wavelet, default", one)},
            lambda ratio: ratio < 1,
        ),
    ]


def _self_organising_verdicts(runs: pd.DataFrame, timed: pd.DataFrame) -> list[dict[str, Any]]:
    family, favourite = "Self-organising", "quadratic nodes and an RBF"
    rivals = [name for name in NODES if name != favourite]

    def exponent(model: str) -> float:
        each = timed[timed["model"] == model]
        return np.polyfit(np.log(each["n_var"]), np.log(each["seconds"]), 1)[0]

    return [
        *(_accurate(runs, family, size, GOOD) for size in TABLE_1),
        _leads(runs, "Quadratic nodes with an RBF and other nodes", "small", favourite, rivals),
        judged(
            "Self-organising, 600 rows: time as a power of the variables, at most 1.5",
            "about 1",
            _by_form(family, exponent),
            lambda power: power <= 1.5,
            "each of the L(L - 1)/2 pairs of L variables is fitted",
        ),
    ]


UNTRIED = [
    untried(
        "Figs. 16 to 25, each problem's value",
        "plots only",
        "the boxes and points on which the 295 problems were sampled are not given",
    ),
    untried("Fig. 17, RBF1, RBF4 and RBF7", "good", "these names are not defined"),
    untried(
        "Wavelet, training error",
        "5-7%",
        "the test functions, the network's equations and the base of the percentage are not given",
    ),
    untried("RBF beyond 1,000 variables", "ill-conditioned", "no function or result is given"),
]


def _by_problem(runs: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(10, 5.2), layout="constrained")
    axes = figure.subplots(2, 3, sharex=True, sharey="row")
    medians = runs.groupby(["set", "model", "name"])[["R²", "seconds"]].median()
    for (above, below), size in zip(axes.T, TABLE_1, strict=True):
        for model, marker in zip(
            filter(lambda name: "published" in name, MAIN), "os^", strict=True
        ):
            each = medians.loc[size, model].reindex(PROBLEMS)
            style = {"marker": marker, "linestyle": "", "fillstyle": "none", "label": model}
            above.plot(each["R²"].clip(0).to_numpy(), **style)
            below.semilogy(each["seconds"].to_numpy(), **style)
        above.set_title(f"{size.capitalize()} set")
        labels = [f"{name} ({FUNCTIONS[name].n_var})" for name in PROBLEMS]
        below.set_xticks(range(len(PROBLEMS)), labels, rotation=90, fontsize="small")
        below.set_xlabel("Problem (variables)")
    axes[0, 0].set_ylabel("R², shown as 0 if negative")
    axes[1, 0].set_ylabel("Time to fit (CPU s)")
    figure.legend(*above.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure


def _by_width(wide: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(9, 3.2), layout="constrained")
    left, right = figure.subplots(1, 2)
    for model, each in wide.groupby("model"):
        left.semilogx(each["n_var"], each["R²"].clip(0), ".-", label=model)
        right.loglog(each["n_var"], each["seconds"], ".-")
    left.set(xlabel="Variables", ylabel="R², shown as 0 if negative")
    right.set(xlabel="Variables", ylabel="Time to fit (CPU s)")
    figure.legend(loc="outside right center")
    return figure


PARTS = {"metamodels": metamodels}

"""Each solver on a case, as `solver(case, seed)`. It may return its answer in the unit box.

The peers get the kinder view: the unit box, and outputs of about unit size.
"""

import contextlib
import functools
import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.optimize

from pymoo_hybrid import AutoHybrid

from ..recorder import Finished
from .cases import Case, InUnits

_MARGIN = 1e-7  # so that a peer which converges from outside can end feasible
_CRASHED = 10.0  # for peers that take no NaN: ten times the range


def ours(case: Case, seed: int) -> np.ndarray | None:
    """It is told nothing but the number of workers. A round that it leaves short still counts."""
    problem, size = InUnits(case), case.regime.batch
    algorithm = AutoHybrid(batch_size=size).setup(
        problem, termination=("n_eval", case.budget), seed=seed
    )
    while algorithm.has_next():
        algorithm.next()
        idle = -len(case.gaps) % size
        case.gaps += [np.inf] * idle
        case.seen += [np.inf] * idle
    x = algorithm.result().X
    return None if x is None else problem.unit(x)


def egobox(case: Case, seed: int) -> None:
    import egobox as egx

    def specification(index: int) -> Any:
        if index not in case.grids:
            return egx.XSpec(egx.XType.FLOAT, [0, 1])
        if index in case.unordered:
            return egx.XSpec(egx.XType.ENUM, [len(case.grids[index])])
        return egx.XSpec(egx.XType.INT, [0, len(case.grids[index]) - 1])

    levels = np.array([len(case.grids.get(index, ())) for index in range(case.dim)])
    margins = np.r_[0, np.full(case.n_limits, _MARGIN)]

    def model(X: np.ndarray) -> np.ndarray:
        U = np.where(levels, (X + 0.5) / np.maximum(levels, 1), X)
        return np.array([case.observe(u) for u in U]) + margins

    size = case.regime.batch
    first = -(-max(case.dim + 1, 5) // size) * size
    failsafe = egx.FailsafeStrategy
    egx.Egor(
        [specification(index) for index in range(case.dim)],
        cstr_specs=[egx.CstrSpec.leq(0, tol=_MARGIN)] * case.n_limits or None,
        n_doe=first,
        qei_config=egx.QEiConfig(batch=size, optim_every=size),
        infill_optimizer=egx.InfillOptimizer.SLSQP,
        failsafe_strategy=failsafe.VIABILITY if case.regime.crashes else failsafe.REJECTION,
    ).minimize(model, max_iters=(case.budget - first) // size, seed=seed)


def pybads(case: Case, seed: int) -> np.ndarray:
    from pybads import BADS

    options = {
        "display": "off",
        "random_seed": seed,
        "max_fun_evals": case.budget,
        "uncertainty_handling": case.regime.noise,
        "noise_final_samples": 0,
    }
    if case.regime.noise:
        options["noise_size"] = case.deviation
    ones = np.ones(case.dim)
    bounds = 0 * ones, ones, 0.05 * ones, 0.95 * ones
    return BADS(_penalised(case), ones / 2, *bounds, options=options).optimize()["x"].ravel()


def lq_cma_es(case: Case, seed: int) -> np.ndarray | None:
    """Under noise its answer is the mean of its distribution."""
    import cma

    options = {"bounds": [0, 1], "seed": seed, "verbose": -9, "verb_log": 0}
    means = [np.full(case.dim, 0.5)]
    with contextlib.suppress(Finished):
        cma.fmin_lq_surr2(
            _penalised(case),
            means[0],
            0.25,
            options,
            restarts=9,
            callback=lambda strategy: means.append(strategy.result.xfavorite),
        )
    return means[-1] if case.regime.noise and not case.n_limits else None


def tpe(case: Case, seed: int) -> None:
    import optuna

    def suggest(trial: Any, index: int) -> float:
        name, count = str(index), len(case.grids.get(index, ()))
        if index in case.unordered:
            return (trial.suggest_categorical(name, range(count)) + 0.5) / count
        if count:
            return (trial.suggest_int(name, 0, count - 1) + 0.5) / count
        return trial.suggest_float(name, 0, 1)

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sampler = optuna.samplers.TPESampler(
        seed=seed,
        multivariate=True,
        constant_liar=case.regime.batch > 1,
        constraints_func=(lambda trial: trial.user_attrs["G"]) if case.n_limits else None,
    )
    study = optuna.create_study(sampler=sampler)
    while True:
        trials = [study.ask() for _ in range(case.regime.batch)]
        designs = [np.array([suggest(trial, i) for i in range(case.dim)]) for trial in trials]
        for trial, u in zip(trials, designs, strict=True):
            f, *G = np.nan_to_num(case.observe(u), nan=_CRASHED)
            trial.set_user_attr("G", G)
            study.tell(trial, f)


def _restarted(method: str, options: dict[str, float], case: Case, seed: int) -> None:
    """From the centre, and then from random designs."""
    rng = np.random.default_rng(seed)
    if method == "SLSQP" and (case.regime.digits or case.regime.noise):
        options = options | {"eps": 0.1 if case.regime.noise else 0.003}
    for restart in itertools.count():
        at = functools.cache(lambda *u: np.nan_to_num(case.observe(np.array(u)), nan=_CRASHED))
        limits = {"type": "ineq", "fun": lambda u, at=at: -at(*u)[1:] - _MARGIN}
        scipy.optimize.minimize(
            lambda u, at=at: at(*u)[0],
            rng.random(case.dim) if restart else np.full(case.dim, 0.5),
            method=method,
            bounds=[(0, 1)] * case.dim,
            constraints=[limits] * bool(case.n_limits),
            options=options,
        )


def _penalised(case: Case) -> Callable[[Any], float]:
    def objective(u: Any) -> float:
        f, *G = np.nan_to_num(case.observe(np.ravel(u)), nan=_CRASHED)
        return float(f + 10 * np.clip(G, 0, None).sum())

    return objective


PEERS: dict[str, Callable[[Case, int], np.ndarray | None]] = {
    "egobox": egobox,
    "PyBADS": pybads,
    "COBYQA": functools.partial(
        _restarted, "COBYQA", {"initial_tr_radius": 0.2, "final_tr_radius": 1e-6}
    ),
    "SLSQP": functools.partial(_restarted, "SLSQP", {"ftol": 1e-9}),
    "lq-CMA-ES": lq_cma_es,
    "TPE": tpe,
}
IN_BATCHES = "egobox", "TPE"
"""The peers that can propose a batch."""

"""What the journal costs, what workers gain, and what kills lose."""

import contextlib
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from problems import CalibrationProblem
from pymoo_hybrid import AutoHybrid, DurableEvaluator
from pymoo_hybrid.evaluation import Journal

from .harness import Bench, geometric_mean, main, show
from .recorder import Finished
from .regimes.cases import REGIMES, Case, InUnits
from .regimes.functions import HELD_OUT
from .suites import interruptions, killed_run
from .suites.clock import SimulatedWorkers

WAIT, SPREAD, WORKERS, TARGET, N_KILLS = 1.5, 0.7, 8, 1e-3, 50


def journal_cost(bench: Bench) -> None:
    problem, rng, costs = get_problem("zdt1"), np.random.default_rng(1), {}

    def seconds(evaluator: Evaluator, count: int) -> float:
        pop, start = Population.new(X=rng.random((count, problem.n_var))), time.perf_counter()
        evaluator.eval(problem, pop)
        return time.perf_counter() - start

    with (
        tempfile.TemporaryDirectory() as folder,
        DurableEvaluator(journal=f"{folder}/j") as durable,
    ):
        for size in (10_000, 100_000):
            while durable.n_eval < size - 2000:
                seconds(durable, 1000)
            # Interleaved with plain calls, which show how busy the machine is.
            pairs = [(seconds(durable, 100), seconds(DurableEvaluator(), 100)) for _ in range(20)]
            with_journal, without = 10 * np.median(pairs, axis=0)
            costs[f"{size:,} records"] = {"With a journal": with_journal, "Without": without}
    show("Milliseconds an evaluation, 30 variables", pd.DataFrame(costs).T, 2, "durability-journal")


def _duration(rng: np.random.Generator, spread: float) -> float:
    """Log-normal, with a mean of `WAIT`."""
    return WAIT * rng.lognormal(-(spread**2) / 2, spread)


def _decays() -> CalibrationProblem:
    def model(x: np.ndarray) -> np.ndarray:
        return x[:3, None] * np.exp(-x[3:, None] * np.linspace(0, 3, 12))

    return CalibrationProblem(model, model(np.linspace(0.5, 2, 6)), [0.1] * 6, [9] * 6)


WORKLOADS: dict[str, Callable[[], Problem]] = {
    "Plain": lambda: get_problem("rosenbrock", n_var=6),
    "Constrained": lambda: get_problem("g7"),
    "Calibration": _decays,
    "Two objectives": lambda: get_problem("zdt1", n_var=6),
}
MODES = {
    "Equal times, in rounds": (0.0, False),
    "Uneven times, in rounds": (SPREAD, False),
    "Uneven times, asynchronous": (SPREAD, True),
}


def _algorithm(workers: int, asynchronous: bool) -> AutoHybrid:
    return AutoHybrid(batch_size=1 if asynchronous else workers)


def busy_share(workload: str, mode: str) -> dict[str, float]:
    (spread, asynchronous), problem = MODES[mode], WORKLOADS[workload]()
    problem.callback = lambda X, out: time.sleep(_duration(np.random.default_rng(), spread))
    with tempfile.TemporaryDirectory() as folder:
        journal, start = f"{folder}/j", time.monotonic()
        evaluator = DurableEvaluator(journal=journal, executor=WORKERS, asynchronous=asynchronous)
        algorithm = _algorithm(WORKERS, asynchronous)
        minimize(problem, algorithm, ("n_eval", 240), seed=1, evaluator=evaluator)
        available = WORKERS * (time.monotonic() - start)
        return {"busy": Journal(journal).table()["seconds"].sum() / available}


def busy(bench: Bench) -> None:
    runs = bench.run(busy_share, workload=WORKLOADS, mode=MODES)
    table = runs.pivot(index="workload", columns="mode", values="busy").loc[[*WORKLOADS], [*MODES]]
    title = "Share of the time that eight workers are busy, in 240 evaluations"
    show(title, table.rename_axis(""), 2, "durability-busy")


def time_to_target(problem: str, mode: str, workers: int, seed: int) -> dict[str, float]:
    """If the target is missed, the time at which the budget was spent."""
    (spread, asynchronous), case = MODES[mode], Case("batches", problem, seed)
    case.budget, rng = 120 * case.dim, np.random.default_rng(seed)
    evaluator = DurableEvaluator(asynchronous=asynchronous)
    clock = evaluator._runner = SimulatedWorkers(workers, lambda: _duration(rng, spread))

    def stop_at_target() -> None:
        if case.gaps[-1] <= TARGET:
            raise Finished

    evaluator.on_result, algorithm = stop_at_target, _algorithm(workers, asynchronous)
    with contextlib.suppress(Finished):
        minimize(InUnits(case), algorithm, ("n_eval", case.budget), seed=seed, evaluator=evaluator)
    return {"seconds": clock.now, "reached": min(case.gaps) <= TARGET}


def sooner(bench: Bench) -> None:
    axes = {"problem": REGIMES["batches"].problems, "seed": bench.seeds(3)}
    alone = bench.run(time_to_target, mode=[*MODES][:1], workers=[1], **axes)
    shared = bench.run(time_to_target, mode=MODES, workers=[WORKERS], **axes)
    runs = pd.concat([alone.assign(mode="One worker"), shared])
    medians = runs.groupby(["mode", "problem"], sort=False)["seconds"].median().unstack(sort=False)
    gains = medians.loc["One worker"] / medians
    table = {
        "All problems": gains.apply(geometric_mean, axis=1),
        "Held-out problems only": gains.filter(HELD_OUT).apply(geometric_mean, axis=1),
        "Share of runs that reach the target": runs.groupby("mode", sort=False)["reached"].mean(),
    }
    title = "How many times sooner eight workers reach the target than one"
    show(title, pd.DataFrame(table).rename_axis(""), 2, "durability-sooner")


def killed(workers: int, asynchronous: bool) -> dict[str, Any]:
    """Kill a run again and again, and check the journal against the model's own log."""
    rng, lost, budget = np.random.default_rng(1), 0, 1500
    with tempfile.TemporaryDirectory() as broken, tempfile.TemporaryDirectory() as whole:
        arguments = [workers, budget, 0.01 * max(workers, 1), *["asynchronous"] * asynchronous]
        script, log = [sys.executable, killed_run.__file__], Path(broken, "calls.log")
        arguments, journal = list(map(str, arguments)), Path(broken, "run.journal")
        log.touch()
        for _ in range(N_KILLS):
            size = log.stat().st_size
            with subprocess.Popen([*script, broken, *arguments]) as run:
                while log.stat().st_size == size:
                    time.sleep(0.002)
                time.sleep(rng.uniform(0, 0.3))
                calls = log.read_text()[size:].splitlines()
                run.kill()
            time.sleep(0.2)
            kept = Journal(journal).population().get("X")
            kept = {f"end {x}" for x in np.reshape(kept, (-1, 3)).tolist()}
            lost += len({line for line in calls if line.startswith("end")} - kept)
        answers = [subprocess.check_output([*script, at, *arguments]) for at in (broken, whole)]
        return {
            "Journal whole": Journal(journal).table().index.nunique() == budget,
            "Same answer as unbroken": answers[0] == answers[1],
            "Calls repeated": log.read_text().count("start") - budget,
            "Of those, caught between the model's return and the disk": lost,
        }


def kills(bench: Bench) -> None:
    modes = {"Serial": (0, False), "4 workers": (4, False), "4 workers, asynchronous": (4, True)}
    table = pd.DataFrame({name: killed(*mode) for name, mode in modes.items()}).T
    title = f"{N_KILLS} kills in a run of 1,500 evaluations of 10 to 40 ms"
    show(title, table, key="durability-kills")


def interrupted(case: str) -> dict[str, int]:
    return interruptions.count_calls(case)


def edits(bench: Bench) -> None:
    table = bench.run(interrupted, case=interruptions.CASES).set_index("case").rename_axis("")
    show("A study of 20 evaluations that goes on to 40", table, key="durability-edits")


if __name__ == "__main__":
    parts = {"journal": journal_cost, "busy": busy, "sooner": sooner}
    main(parts | {"kills": kills, "edits": edits}, __doc__)

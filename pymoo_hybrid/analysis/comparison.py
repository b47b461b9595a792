"""The result of `compare`: its tables, its statistics and the way to its plots."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import permutations
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..tables.wording import counted
from . import plots
from .indicators import Coverage
from .runs import Key, Run
from .scores import Scorer
from .statistics import friedman, holm, quantile, rank_sum_p

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Comparison:
    """What `compare` found. Only `compare` builds one.

    A run's score is its best feasible value for one objective, and the normalised IGD+ of its
    front for several. Lower is better. A run that failed or found nothing feasible scores infinity.

    Attributes
    ----------
    table : a row for each (problem, algorithm): the score's `median`, `q1` and `q3`; `p_value`
        against the first algorithm; the median `hypervolume` (for two to five objectives),
        `evaluations` and `seconds`; and how many runs were `infeasible` or `failed`.
    ranks : each algorithm's mean rank over the problems, or over the seeds of a single one.
    friedman_p_value : Friedman's test of whether those ranks differ.
    runs : a row for each run: `problem`, `algorithm`, `seed`, `score`, `hypervolume`,
        `evaluations`, `seconds` and `error`.
    convergence : a row for each checkpoint of each run: `problem`, `algorithm`, `seed`,
        `evaluations` and `score`.
    F : the feasible objective values that each run returned, (n_points, n_obj), by
        (problem, algorithm, seed).
    reference_fronts : what IGD+ was measured against, by problem.
    """

    def __init__(
        self, runs: Mapping[Key, Run], references: Mapping[str, np.ndarray | None], n_eval: int
    ) -> None:
        self._problems, self._algorithms, self._seeds = (
            list(dict.fromkeys(values)) for values in zip(*runs, strict=True)
        )
        self._n_eval = n_eval
        self.F: dict[tuple[str, str, int], np.ndarray] = {key: run.F for key, run in runs.items()}
        self._scorers = {
            name: Scorer([runs[key].F for key in runs if key.problem == name], references.get(name))
            for name in self._problems
        }
        self.reference_fronts = {name: self._scorers[name].reference for name in references}
        self.runs = _tabulate_runs(runs, self._scorers)
        self.convergence = _tabulate_convergence(runs, self._scorers)
        self.table = _summarise(self.runs)

        shape = len(self._problems), len(self._algorithms), len(self._seeds)
        scores = self.runs["score"].to_numpy().reshape(shape).transpose(2, 0, 1)
        blocks = scores[:, 0] if len(self._problems) == 1 else quantile(scores, 0.5)
        ranks, self.friedman_p_value = friedman(blocks)
        self.ranks = pd.Series(ranks, pd.Index(self._algorithms, name="algorithm"), name="rank")

    def __repr__(self) -> str:
        counts = self.table[["infeasible", "failed"]]
        shown = self.table.drop(columns=counts.columns[~counts.any()]).dropna(axis=1, how="all")
        formats = {"p_value": "{:.2g}", "evaluations": "{:.0f}", "seconds": "{:.2f}"}
        formatters = {column: form.format for column, form in formats.items()}
        lines = [
            shown.to_string(formatters=formatters, float_format="{:.5g}".format, na_rep=""),
            "",
            f"Seeds: {len(self._seeds)}. Budget: {counted(self._n_eval, 'evaluation')}. "
            f"Score, lower is better: {self._describe_scores()}.",
        ]
        if len(self._algorithms) > 1:
            ranks = ", ".join(f"{name} {rank:.2f}" for name, rank in self.ranks.items())
            over = "seeds" if len(self._problems) == 1 else "problems"
            lines += [
                f"p_value: Wilcoxon rank-sum test against {self._algorithms[0]}, Holm-corrected.",
                f"Friedman ranks over {over}: {ranks} (p = {self.friedman_p_value:.2g}).",
            ]
        failures = self.runs.groupby(["problem", "algorithm", "error"], sort=False)["seed"]
        for (problem, algorithm, error), seeds in failures:
            lines.append(f"{algorithm} failed on {problem} with seeds {seeds.tolist()}: {error}")
        return "\n".join(lines)

    def coverage(self, problem: str | None = None) -> pd.DataFrame:
        """Return the cover matrix: how much of a column's front a row's equals or dominates.

        Each entry is the mean over all pairs of runs. The diagonal is NaN.
        """
        problem = self._choose(problem)
        matrix = pd.DataFrame(np.nan, index=self._algorithms, columns=self._algorithms)
        fronts = {name: [self.F[problem, name, seed] for seed in self._seeds] for name in matrix}
        for row, column in permutations(self._algorithms, 2):
            covers = [Coverage(B)(A) for A in fronts[row] for B in fronts[column]]
            matrix.loc[row, column] = np.mean(covers)
        return matrix

    def plot_convergence(self, problem: str | None = None, *, ax: Axes | None = None) -> Axes:
        """Plot each algorithm's median score against evaluations, with its quartiles as a band."""
        problem = self._choose(problem)
        checkpoints = self.convergence[self.convergence["problem"] == problem]
        grid = np.union1d(checkpoints["evaluations"].to_numpy(int), [self._n_eval])
        curves = {
            name: np.array([self._scores_at(grid, problem, name, seed) for seed in self._seeds])
            for name in self._algorithms
        }
        return plots.convergence(ax, grid, curves, problem, self._scorers[problem].name)

    def plot_fronts(
        self,
        problem: str | None = None,
        *,
        ax: Axes | None = None,
        labels: Sequence[str] | None = None,
    ) -> Axes:
        """Plot the front of each algorithm's median run. `labels` names the objectives.

        Two objectives give a scatter plot and three one in space. More, or three on flat axes,
        give parallel coordinates.
        """
        problem = self._choose(problem)
        scorer = self._scorers[problem]
        if scorer.n_obj == 1:
            raise ValueError(f"{problem!r} has one objective, so no front: use plot_convergence.")
        if labels is None:
            labels = [f"Objective {number}" for number in range(1, scorer.n_obj + 1)]
        if isinstance(labels, str) or len(labels) != scorer.n_obj:
            raise ValueError(f"labels must name {scorer.n_obj} objectives, but is {labels!r}.")
        fronts = {}
        for name in self._algorithms:
            ranked = sorted((self.F[problem, name, seed] for seed in self._seeds), key=scorer.score)
            fronts[name] = ranked[(len(ranked) - 1) // 2]
        return plots.fronts(ax, fronts, scorer, problem, labels)

    def plot_coverage(self, problem: str | None = None, *, ax: Axes | None = None) -> Axes:
        """Plot the cover matrix."""
        problem = self._choose(problem)
        return plots.coverage(ax, self.coverage(problem), problem)

    def _choose(self, problem: str | None) -> str:
        if problem is None and len(self._problems) == 1:
            return self._problems[0]
        if problem is None or problem not in self._problems:
            raise ValueError(f"Name one of the problems {self._problems}, not {problem!r}.")
        return problem

    def _scores_at(self, grid: np.ndarray, *key: str | int) -> np.ndarray:
        """Return a run's latest score at each number of evaluations; infinity before its first."""
        run = self.convergence[self.convergence[list(Key._fields)].eq(list(key)).all(axis=1)]
        scores = np.append(np.inf, run["score"].to_numpy(float))
        return scores[np.searchsorted(run["evaluations"], grid, side="right")]

    def _describe_scores(self) -> str:
        scorers = self._scorers
        text = " or ".join(dict.fromkeys(scorer.name for scorer in scorers.values()))
        pooled = [name for name in self.reference_fronts if scorers[name].is_pooled]
        return f"{text} (reference pooled from the runs on {', '.join(pooled)})" if pooled else text


def _tabulate_runs(runs: Mapping[Key, Run], scorers: Mapping[str, Scorer]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            **key._asdict(),
            "score": scorers[key.problem].score(run.F),
            "hypervolume": scorers[key.problem].hypervolume(run.F),
            "evaluations": run.evaluations,
            "seconds": run.seconds,
            "error": run.error,
        }
        for key, run in runs.items()
    )


def _tabulate_convergence(runs: Mapping[Key, Run], scorers: Mapping[str, Scorer]) -> pd.DataFrame:
    rows = [
        (*key, evaluations, scorers[key.problem].score(F))
        for key, run in runs.items()
        for evaluations, F in run.history.items()
    ]
    return pd.DataFrame(rows, columns=[*Key._fields, "evaluations", "score"])


def _summarise(runs: pd.DataFrame) -> pd.DataFrame:
    failed = runs["error"].notna()
    runs = runs.assign(failed=failed, infeasible=np.isinf(runs["score"]) & ~failed)
    table = runs.groupby(["problem", "algorithm"], sort=False).agg(
        median=("score", lambda scores: quantile(scores, 0.5)),
        q1=("score", lambda scores: quantile(scores, 0.25)),
        q3=("score", lambda scores: quantile(scores, 0.75)),
        hypervolume=("hypervolume", "median"),
        evaluations=("evaluations", "median"),
        seconds=("seconds", "median"),
        infeasible=("infeasible", "sum"),
        failed=("failed", "sum"),
    )
    p_values = []
    for _, on_problem in runs.groupby("problem", sort=False):
        first, *others = (
            s.to_numpy() for _, s in on_problem.groupby("algorithm", sort=False).score
        )
        p_values += [np.nan, *holm([rank_sum_p(first, other) for other in others])]
    table.insert(3, "p_value", p_values)
    return table

"""Functions whose Sobol indices are known, and journals that hold a sample of a study."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.stats import qmc

from pymoo_hybrid.core.space import SearchSpace
from pymoo_hybrid.evaluation import Journal
from pymoo_hybrid.evaluation.records import SAMPLED
from pymoo_hybrid.evaluation.task import Outcome
from pymoo_hybrid.evaluation.writer import VALUES, Writer, key_of
from pymoo_hybrid.study.definition import load_study


class Case(NamedTuple):
    function: Callable[..., Any]
    bounds: Mapping[str, tuple[float, float]]

    def study(self, folder: Path) -> Path:
        """Write a study of it."""
        name = self.function.__name__
        (folder / "model.py").write_text(f"from {__name__} import {name}\n")
        variables = "".join(f"{key} = {list(both)}\n" for key, both in self.bounds.items())
        goals = f'objectives.y = "minimise"\nmodel.python = "model.py:{name}"\nrun.budget = 1\n'
        (folder / "study.toml").write_text(f"{goals}[variables]\n{variables}")
        return folder / "study.toml"

    def exact(self, n_nodes: int) -> tuple[np.ndarray, np.ndarray]:
        """The first-order and total indices, by their definitions on a Gauss-Legendre grid."""
        nodes, weights = np.polynomial.legendre.leggauss(n_nodes)
        axes = [low + (high - low) * (nodes + 1) / 2 for low, high in self.bounds.values()]
        y = self.function(*np.meshgrid(*axes, indexing="ij", sparse=True))

        def mean(values: np.ndarray, over: Iterable[int]) -> np.ndarray:
            for axis in over:
                if values.shape[axis] > 1:
                    values = np.average(values, axis, weights, keepdims=True)
            return values

        every = set(range(y.ndim))
        y = y - mean(y, every)
        first = [mean(mean(y, every - {i}) ** 2, every).item() for i in sorted(every)]
        total = [mean((y - mean(y, [i])) ** 2, every).item() for i in sorted(every)]
        variance = mean(y**2, every).item()
        return np.array(first) / variance, np.array(total) / variance


def ishigami(x1: Any, x2: Any, x3: Any) -> Any:
    return np.sin(x1) + 7 * np.sin(x2) ** 2 + 0.1 * x3**4 * np.sin(x1)


def borehole(rw: Any, r: Any, Tu: Any, Hu: Any, Tl: Any, Hl: Any, L: Any, Kw: Any) -> Any:
    """The flow of water through a borehole between two aquifers."""
    log = np.log(r / rw)
    return 2 * np.pi * Tu * (Hu - Hl) / (log * (1 + 2 * L * Tu / (log * rw**2 * Kw) + Tu / Tl))


ISHIGAMI = Case(ishigami, dict(product(("x1", "x2", "x3"), [(-np.pi, np.pi)])))
BOREHOLE = Case(
    borehole,
    {
        "rw": (0.05, 0.15),
        "r": (100, 50_000),
        "Tu": (63_070, 115_600),
        "Hu": (990, 1110),
        "Tl": (63.1, 116),
        "Hl": (700, 820),
        "L": (1120, 1680),
        "Kw": (9855, 12_045),
    },
)


def sobol(count: int, n_variables: int, seed: int = 1) -> np.ndarray:
    return qmc.Sobol(n_variables, rng=seed).random_base2(int(np.ceil(np.log2(count))))[:count]


def record(path: Path, U: np.ndarray, run: str = SAMPLED, **notes: Any) -> Journal:
    """Evaluate a study at points of its unit box, and enter them under the name of a run."""
    study = load_study(path)
    problem, space = study.problem, SearchSpace(study.problem)
    problem.journal_notes["study"] |= notes
    designs = space.designs(space.values(space.snap(U)))
    with closing(Writer(study.journal.resolve(), problem)) as writer:
        writer.query("BEGIN")
        writer._synced = False  # which cannot change within a transaction
        for number, x in enumerate(designs, 1):
            found = problem._evaluate_one(x)
            failure = found.pop("failure")
            outputs = {k: v if isinstance(v, dict) else np.array(v) for k, v in found.items()}
            design = writer.encode(x)
            place = writer.place(key_of(design, VALUES), design, number, run)
            writer.write(place, Outcome(outputs, failure), 1)
        writer.query("COMMIT")
    return Journal(study.journal)

"""A run to be killed and resumed: `killed_run.py FOLDER WORKERS BUDGET SECONDS [asynchronous]`.

The model logs each call as it starts and ends, so that the journal can be checked against the log.
"""

import sys
import time
from pathlib import Path

from pymoo.core.problem import ElementwiseProblem
from pymoo.optimize import minimize

from pymoo_hybrid import MOHO, DurableEvaluator


class Logged(ElementwiseProblem):
    def __init__(self, folder: Path, seconds: float) -> None:
        super().__init__(n_var=3, n_obj=2, xl=0.0, xu=1.0)
        self._log, self._seconds = folder / "calls.log", seconds

    def _evaluate(self, x: list[float], out: dict[str, object]) -> None:
        self._note("start", x)
        time.sleep(self._seconds)
        out["F"] = [sum((value - centre) ** 2 for value in x) for centre in (0.3, 0.6)]
        self._note("end", x)

    def _note(self, event: str, x: list[float]) -> None:
        with self._log.open("a") as log:
            log.write(f"{event} {[float(value) for value in x]}\n")


if __name__ == "__main__":
    folder, workers, budget = Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])
    evaluator = DurableEvaluator(
        journal=folder / "run.journal", executor=workers or None, asynchronous=len(sys.argv) > 5
    )
    problem = Logged(folder, float(sys.argv[4]))
    print(minimize(problem, MOHO(), ("n_eval", budget), seed=1, evaluator=evaluator).F.tolist())

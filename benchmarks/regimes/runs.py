"""One solver's run on one case."""

import contextlib
import time

import numpy as np

from ..recorder import Finished
from .cases import TARGETS, Case
from .solvers import PEERS, ours

OURS = "AutoHybrid"


def outcome(regime: str, problem: str, method: str, seed: int) -> dict[str, float]:
    case, answer, start = Case(regime, problem, seed), None, time.process_time()
    with contextlib.suppress(Finished):
        answer = (ours if method == OURS else PEERS[method])(case, seed)
    reached = np.flatnonzero(np.array(case.gaps) <= TARGETS[-1])
    return {
        "score": case.score(answer),
        "evaluations": reached[0] + 1 if len(reached) else np.inf,
        "ms": 1e3 * (time.process_time() - start) / len(case.gaps),
    }

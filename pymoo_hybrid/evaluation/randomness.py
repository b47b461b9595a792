"""Random numbers of its own for each call that is made in another process."""

import hashlib
import itertools
import random

import numpy as np

_unseeded_runs = itertools.count()


def entropy(seed: int | None) -> bytes:
    """What a batch's seeds derive from: `np.random.seed`, without drawing, and the run's seed."""
    _, key, position, *_ = np.random.get_state()  # noqa: NPY002
    run = f"seed {seed}" if seed is not None else f"run {next(_unseeded_runs)}"
    return hashlib.sha256(np.asarray(key).tobytes() + f"{position} {run}".encode()).digest()


def reseed(seed: bytes) -> None:
    """Seed the global generators of NumPy and of Python."""
    words = hashlib.sha256(seed).digest()
    np.random.seed(np.frombuffer(words, "<u4"))  # noqa: NPY002
    random.seed(words)

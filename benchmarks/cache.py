"""Finished runs on disk, so that a long benchmark can be stopped and resumed."""

import hashlib
import json
import os
import pickle
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).parents[1]
FOLDER = ROOT / "benchmarks" / ".cache"


class Run(NamedTuple):
    """A run's rows, and a digest of the code that made them."""

    rows: list[dict[str, Any]]
    code: str


@cache
def code_digest() -> str:
    sources = sorted(path for mark in ROOT.glob("*/py.typed") for path in mark.parent.rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()


def place(measure: Callable[..., Any], job: dict[str, Any]) -> Path:
    """Where the run of a job is kept: one folder for each measuring function."""
    source = Path(measure.__code__.co_filename).stem
    key = hashlib.sha256(json.dumps(job, sort_keys=True, default=repr).encode()).hexdigest()
    return FOLDER / "runs" / f"{source}.{measure.__name__}" / f"{key[:20]}.pickle"


def load(path: Path) -> Run:
    return pickle.loads(path.read_bytes())


def store(path: Path, run: Run) -> None:
    """Write it whole or not at all."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(f".{os.getpid()}")
    partial.write_bytes(pickle.dumps(run))
    partial.replace(path)

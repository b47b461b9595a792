"""A study that is edited, or loses its solver, halfway. The model logs every call."""

import contextlib
import io
import tempfile
from pathlib import Path

from pymoo_hybrid import read_table
from pymoo_hybrid.study.cli import main

STUDY = """[variables]
a = [0.0, 3.0]
b = [0.0, 3.0]
[measured]
file = "measured.csv"
columns = "curve"
sigma = 0.5
[objectives]
cost = "minimise"
[constraints]
peak = { upper = 9 }
[model]
python = "model.py:f"
[run]
budget = 40
"""
MODEL = """import os
def f(a, b):
    with open("calls", "a") as calls:
        print(a, b, file=calls)
    if os.path.exists("outage"):
        raise OSError("No licence.")
    return {"curve": [a, a + b, a + 4 * b], "cost": a * b, "peak": a + 4 * b, "sum": a + b}
"""
CASES = {
    "Wider bounds": ("a = [0.0, 3.0]", "a = [0.0, 5.0]"),
    "Narrower bounds": ("a = [0.0, 3.0]", "a = [1.0, 2.0]"),
    "A limit": ("upper = 9", "upper = 7"),
    "A new constraint": ("[model]", "sum = { lower = 1 }\n[model]"),
    "Another objective": ("cost =", "sum ="),
    "Another sense": ("minimise", "maximise"),
    "Other measurements": ("measured.csv", "again.csv"),
    "Another sigma": ("0.5", "0.1"),
    "A start": ("a = [0.0, 3.0]", "a = { lower = 0, upper = 3, start = 1 }"),
    "Another batch size": ("[run]", "[algorithm]\noptions.batch_size = 4\n[run]"),
    "An outage": ("", ""),
}


def count_calls(case: str) -> dict[str, int]:
    files = {"model.py": MODEL, "measured.csv": "curve\n1\n2\n5\n", "again.csv": "curve\n2\n3\n6\n"}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, text in files.items():
            Path(name).write_text(text)
        first = _run(STUDY.replace("40", "20"))
        if case == "An outage":
            Path("outage").touch()
            _run(STUDY)
            Path("outage").unlink()
        last = _run(STUDY.replace(*CASES[case]))
        calls = Path("calls").read_text().splitlines()
    return {
        "Calls": len(calls),
        "Of those, for a design that had a result": sum(map(first.__contains__, calls[20:])),
        "Results lost": len(first - last),
        "Results": len(last),
    }


def _run(study: str) -> set[str]:
    """The designs that have a result afterwards."""
    Path("study.toml").write_text(study)
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        main(["run"])
    table = read_table("study-results/evaluations.csv")
    return {f"{a} {b}" for a, b in table.loc[table["failure"].isna(), ["a", "b"]].to_numpy(float)}

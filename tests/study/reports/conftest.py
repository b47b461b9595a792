import json
from pathlib import Path

import pytest

from benchmarks.suites.sampled import record
from pymoo_hybrid.study.reports.results import Results


@pytest.fixture
def recorded(cli):
    """Enters points of the unit box in a study's journal. The model returns an expression."""

    def recorded(variables, outputs, U, goals='objectives.y = "minimise"', **options):
        Path("model.py").write_text(
            "from math import *\nimport random\n"
            f"def f(**x):\n    return eval({outputs!r}, globals() | x)\n",
            encoding="utf-8",
        )
        entries = "".join(f"{json.dumps(name)} = {text}\n" for name, text in variables.items())
        Path("study.toml").write_text(
            f'{goals}\nmodel.python = "model.py:f"\nrun.budget = 1\n[variables]\n{entries}', "utf-8"
        )
        return Results(record(Path("study.toml"), U, **options))

    return recorded

"""Fuzz the parsers side by side, and count the executions. Needs `pip install atheris`.

The logs, the corpus and any input that shows a fault are kept in fuzz/.work.
"""

import argparse
import re
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

# The modules whose coverage guides each target. To instrument the rest would only cost time.
WATCHED = {
    "tables": ("pymoo_hybrid.tables.",),
    "readers": ("pymoo_hybrid.tables.", "problems.external.readers", "problems._shared.text"),
    "templates": ("problems.external.templates",),
    "study": ("pymoo_hybrid.study.file.", "pymoo_hybrid.study.models."),
}
WORK = Path(__file__).parent / ".work"

_SECONDS_FOR_ONE_INPUT = 60


def fuzz(name: str, seconds: int) -> None:
    """Fuzz one target in this process, which ends with it."""
    import atheris

    packages, root = ["pymoo_hybrid", "problems"], Path(__file__).parents[1]
    paths = (path for package in packages for path in (root / package).rglob("*.py"))
    modules = (".".join(path.relative_to(root).with_suffix("").parts) for path in paths)
    others = [x.removesuffix(".__init__") for x in modules if not x.startswith(WATCHED[name])]
    with atheris.instrument_imports(include=packages, exclude=others):
        from .targets import TARGETS

    target, corpus = TARGETS[name], WORK / name
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(target.seeds):
        (corpus / f"seed-{number}").write_bytes(b"\0" + seed.encode())
    flags = {
        "max_total_time": seconds,
        "timeout": _SECONDS_FOR_ONE_INPUT,
        "max_len": 2000,
        "artifact_prefix": f"{corpus}-",
        "print_final_stats": 1,
    }
    warnings.simplefilter("ignore", UserWarning)
    with tempfile.TemporaryDirectory(dir=WORK) as folder:
        arguments = [name, str(corpus), *(f"-{flag}={value}" for flag, value in flags.items())]
        atheris.Setup(arguments, lambda data: target.run(sum(data[:1]), data[1:], Path(folder)))
        atheris.Fuzz()


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m fuzz", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of: {', '.join(WATCHED)}")
    parser.add_argument("--seconds", type=int, default=600)
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(WATCHED):
        parser.error(f"no such target: {', '.join(unknown)}")
    WORK.mkdir(exist_ok=True)
    runs = {}
    for name in arguments.names or WATCHED:
        code = f"from fuzz.__main__ import fuzz; fuzz({name!r}, {arguments.seconds})"
        with (WORK / f"{name}.log").open("w") as log:
            runs[name] = subprocess.Popen([sys.executable, "-c", code], stdout=log, stderr=log)
    for name, run in runs.items():
        verdict = f"a fault, see {WORK / name}.log" if run.wait() else "no fault"
        log_text = (WORK / f"{name}.log").read_text(errors="replace")
        count = re.search(r"number_of_executed_units: (\d+)", log_text)
        print(f"{name}: {int(count[1]) if count else 0:,} executions, {verdict}")
    return int(any(run.returncode for run in runs.values()))


if __name__ == "__main__":
    sys.exit(main())

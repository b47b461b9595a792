"""The time to read a long table, beside `pandas.read_csv` on the clean file.

Target: at most 3 times pandas' time at 100,000 rows, and linear growth to ten times that.
"""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from problems.external import FromTable
from pymoo_hybrid import read_table

from .harness import Bench, main, show

_ROWS = 100_000
_GROWTH = 10
_PREAMBLE = "Solver version 6.99\nRate = 5\n\n"
_FOOTER = "\nElapsed time: 3.5 s\n"


def _files(frame: pd.DataFrame) -> dict[str, tuple[str, str]]:
    """Each form of the table: the clean file that pandas reads, and the one that we read."""
    exact, short = frame.to_csv(index=False), frame.to_csv(index=False, float_format="%.6e")
    labelled = frame.round(6).assign(part=np.resize(["web", "flange"], len(frame)))
    return {
        "CSV, 17 digits": (exact, exact),
        "CSV, 7 digits": (short, short),
        "CSV with a column of text": (labelled.to_csv(index=False),) * 2,
        "Semicolons, decimal commas": (short, short.replace(",", ";").replace(".", ",")),
        "Spaced, with preamble and footer": (short, _PREAMBLE + short.replace(",", "  ") + _FOOTER),
    }


def _seconds(reads: list[Callable[[], Any]], repeats: int) -> Any:
    """The least time of each. They take turns, so that other work slows them alike."""
    times = np.empty((repeats, len(reads)))
    for repeat, place in np.ndindex(times.shape):
        start = time.process_time()
        reads[place]()
        times[repeat, place] = time.process_time() - start
    return times.min(axis=0)


def _repeated(text: str) -> str:
    """The file with its middle rows as many times over as `_GROWTH` says."""
    lines = text.splitlines(keepends=True)
    return "".join(lines[:5] + lines[5:-3] * _GROWTH + lines[-3:])


def reading_speed(bench: Bench) -> None:
    """Five columns of simulated numbers. Each time is the least of several."""
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(_ROWS, 5)), columns=[*"abcde"])
    rows = {}
    with tempfile.TemporaryDirectory() as folder:
        clean, ours, long = (Path(folder, name) for name in ("clean", "ours", "long"))
        for form, (clean_text, text) in _files(frame).items():
            clean.write_text(clean_text)
            ours.write_text(text)
            pd.testing.assert_frame_equal(read_table(ours), pd.read_csv(clean), rtol=1e-12)
            long.write_text(_repeated(text))
            reader = partial(FromTable("c", file=ours.name), Path(folder))
            reads = [partial(pd.read_csv, clean), partial(read_table, ours), reader]
            peer, own, one_column = _seconds(reads, 9)
            (tenfold,) = _seconds([partial(read_table, long)], 2)
            rows[form] = {
                "read_table / pandas": own / peer,
                "FromTable / pandas": one_column / peer,
                "read_table: ten times the rows / 100,000": tenfold / own,
            }
    table = pd.DataFrame(rows).T
    show("Time to read 100,000 rows of 5 numbers, as a ratio", table, digits=2, key="table-speed")


if __name__ == "__main__":
    main({"speed": reading_speed}, __doc__)

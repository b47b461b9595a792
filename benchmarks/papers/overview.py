"""Count the verdicts on each paper's pages."""

import re
from collections import Counter

import pandas as pd

from ..harness import Bench, show
from .verdicts import FIGURES

PAPERS = "ficarella", "boccaccio", "degertekin", "alkayem", "dulikravich"
VERDICTS = "reproduced", "reproduced when amended", "not reproduced", "cannot be tried"
_VERDICT = re.compile(rf"^\|.*\| \*({'|'.join(VERDICTS)})\*[^|]*\|$", re.M)


def count(bench: Bench) -> None:
    pages = {name: sorted(FIGURES.glob(f"{name}*.md")) for name in PAPERS}
    counts = {
        name.capitalize(): Counter(_VERDICT.findall("".join(p.read_text("utf-8") for p in found)))
        for name, found in pages.items()
    }
    rows = {name: [found[verdict] for verdict in VERDICTS] for name, found in counts.items()}
    table = pd.DataFrame(rows, [verdict.capitalize() for verdict in VERDICTS]).T
    show("Printed results by verdict", table.rename_axis("Paper"), key="papers-overview")


PARTS = {"count": count}

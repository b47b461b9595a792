"""A printed result beside ours, and the verdict that follows from them."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from ..cache import ROOT
from ..harness import show

FORMS: dict[str, bool | str] = {"published": True, "amended": "amended", "default": False}
"""The value of `as_published` for each form."""

FIGURES = ROOT / "docs" / "papers"


def judged(
    result: str,
    printed: Any,
    measured: Mapping[str, Any],
    holds: Callable[[Any], bool],
    why_not: str = "",
) -> dict[str, Any]:
    """A row whose verdict is computed from the measurements.

    Parameters
    ----------
    measured : our value for each of the `FORMS` that was run.
    holds : whether one of our values bears out the printed one.
    why_not : the evidence for the cause, shown if neither of the paper's forms does.
    """
    if holds(measured["published"]):
        verdict = "*reproduced*"
    elif "amended" in measured and holds(measured["amended"]):
        verdict = "*reproduced when amended*"
    else:
        verdict = f"*not reproduced*: {why_not or 'the cause is not known'}"
    return _row(result, printed, measured, verdict)


def untried(result: str, printed: Any, missing: str) -> dict[str, Any]:
    """A row for a result that needs something the paper does not give."""
    return _row(result, printed, {}, f"*cannot be tried*: {missing}")


def show_verdicts(title: str, rows: Iterable[dict[str, Any]], key: str) -> None:
    show(title, pd.DataFrame(rows, dtype=object).set_index("Result"), key=key)


def save_figure(figure: Figure, name: str) -> None:
    FIGURES.mkdir(exist_ok=True)
    figure.savefig(FIGURES / f"{name}.png", dpi=100)
    print(f"Wrote {(FIGURES / name).relative_to(ROOT)}.png")


def _row(result: str, printed: Any, measured: Mapping[str, Any], verdict: str) -> dict[str, Any]:
    ours = {form.capitalize(): measured.get(form, "") for form in FORMS}
    return {"Result": result, "Paper": printed, **ours, "Verdict": verdict}

"""Filling the page's template."""

import base64
import hashlib
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, StrictUndefined

from ....core.failures import by_cause
from ....core.types import Indices
from ..appraisal import Appraisal
from ..cautions import cautions
from ..pictures import Picture
from ..results import Results
from ..sensitivity import LEAST_R2
from .designs import designs_of
from .limits import ACTIVE, limits, ranges

_MOST_ROWS = 200  # of each table but that of the designs
_MOST_CAUSES, _MOST_NUMBERS, _LONGEST_CAUSE = 20, 10, 2000
_MOST_POINTS = 20_000  # that can be pointed at, in all the front's panels together


def write_page(
    results: Results, appraisal: Appraisal, pictures: dict[str, Picture], path: Path
) -> None:
    """Users' text is escaped, and the page may run no script but its own, and load nothing."""
    template, style, script = (
        files(__package__).joinpath(f"report.{kind}").read_text("utf-8")
        for kind in ("html.jinja", "css", "js")
    )
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    designs, (warnings, notes) = designs_of(results), cautions(results, appraisal)
    headline, *details = [*results.answer_lines()] or ["There is no result to report."]
    data = {
        "headings": designs.headings,
        "rows": designs.cells,
        "nValues": designs.n_values,
        "nBest": len(results.best),
        "landmarks": list(results.landmarks().values()),
        "panels": _panels(results, pictures.get("front"), designs.rows),
    }
    page = environment.from_string(template).render(
        results=results,
        title=results.notes.title or "Study report",
        headline=headline,
        details=[line.strip() for line in details],
        warnings=warnings,
        notes=notes,
        appraisal=appraisal,
        pictures=pictures,
        ranges=ranges(results),
        limits=limits(results),
        causes=_causes(results),
        designs=designs,
        data=data,
        most_rows=_MOST_ROWS,
        most_causes=_MOST_CAUSES,
        active=ACTIVE,
        least_r2=LEAST_R2,
        style=style,
        script=script,
        script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    path.write_bytes(page.encode(errors="replace"))


def _panels(results: Results, picture: Picture | None, rows: Indices) -> list[list[list[Any]]]:
    """Where each panel has the table's first designs, which are those of the front."""
    if picture is None:
        return []
    place_of = {row: place for place, row in enumerate(results.best)}
    count = min(len(results.best), _MOST_POINTS // len(picture.fronts))
    places = [place_of[row] for row in rows[:count]]
    return [np.round(front[places], 4).tolist() for front in picture.fronts]


def _causes(results: Results) -> list[dict[str, Any]]:
    groups = by_cause(results.failures)
    group_of = {text: index for index, group in enumerate(groups) for text in group}
    numbers: list[list[int]] = [[] for _ in groups]
    for number, text in results.failures.items():
        numbers[group_of[text]].append(number)
    return [
        {"count": len(own), "numbers": own[:_MOST_NUMBERS], "text": _shortened(group[0])}
        for group, own in zip(groups, numbers, strict=True)
    ]


def _shortened(text: str) -> str:
    """Its start says what failed, and its end why."""
    half = _LONGEST_CAUSE // 2
    return text if len(text) <= _LONGEST_CAUSE else f"{text[:half]}\n…\n{text[-half:]}"

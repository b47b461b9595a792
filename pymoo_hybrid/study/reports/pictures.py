"""Saving figures: as PNG files, and as SVG for the page, where the browser sets their text."""

import io
import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import matplotlib
from matplotlib.figure import Figure

from ...core.types import Floats
from ...tables.lettering import one_warning_for_glyphs
from .plots import FRONT

_DPI = 120
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))


class Picture(NamedTuple):
    """`fronts` has each panel's front, as fractions of the picture from its top left corner."""

    svg: str
    fronts: list[Floats]


def save(figures: Iterable[tuple[str, Figure]], folder: Path) -> dict[str, Picture]:
    """Write each as a PNG file, and return it for the page."""
    pictures = {}
    with one_warning_for_glyphs():
        for name, figure in figures:
            figure.savefig(folder / f"{name}.png", dpi=_DPI)
            pictures[name] = _picture(name, figure)
    return pictures


def _picture(name: str, figure: Figure) -> Picture:
    figure.suptitle("")  # the page has the title already
    text = io.StringIO()
    settings = {"svg.fonttype": "none", "svg.hashsalt": name, "svg.image_inline": True}
    with matplotlib.rc_context(settings):  # type: ignore[arg-type]
        figure.savefig(text, format="svg", dpi=_DPI, metadata=_NO_METADATA)
    svg = text.getvalue()
    # Every figure numbers its groups alike, but a page's ids must differ.
    svg = re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") :])
    fronts = [
        (ax.transData + figure.transFigure.inverted()).transform(line.get_xydata()) * [1, -1]
        + [0, 1]
        for ax in figure.axes
        for line in ax.lines
        if line.get_gid() == FRONT
    ]
    return Picture(svg, fronts)

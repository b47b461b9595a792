"""Keeping a plot's words legible: wrapped to fit, and in fonts that have their letters."""

from __future__ import annotations

import re
import textwrap
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

# Matplotlib is slow to import, so only those who plot pay for it.
if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure
    from matplotlib.text import Text

AnyAxes = TypeVar("AnyAxes", bound="Axes")

_LETTER_WIDTH = 0.58  # as a fraction of the font's size
_SLACK = 1.25  # a line that only just exceeds its room still fits, and looks better whole
_MOST_LINES = 3  # at the usual size
_SMALLEST_FONT = 6.0
_TICK_LETTERS, _LEGEND_LETTERS = 24, 32
_MISSING_GLYPH = re.compile(r"Glyph (\d+) .*missing from")


def legible(ax: AnyAxes) -> AnyAxes:
    """Wrap the axes' long labels, and find fonts for letters that the usual one lacks."""
    # Less than their present size, since the layout has yet to make room for the labels.
    width, height = 0.85 * 72 * np.array(ax.bbox.size) / ax.figure.dpi
    _fit(ax.title, width)
    for name, room in (("x", width), ("y", height), ("z", height)):
        if axis := getattr(ax, f"{name}axis", None):
            n_lines = axis.label.get_text().count("\n")
            _fit(axis.label, 0.7 * room if ax.name == "3d" else room)
            if ax.name == "3d":  # where a label grows towards its ticks too
                axis.labelpad += 7 * (axis.label.get_text().count("\n") - n_lines)
            _fit_ticks(axis, width if name == "x" else None)
    legend = ax.get_legend()
    for text in legend.get_texts() if legend else ():
        _fit(text, _LEGEND_LETTERS * _LETTER_WIDTH * float(text.get_fontsize()))
    for text in ax.texts:
        _fit(text, width / 2)
    for shaded in (*ax.collections, *ax.images):
        if shaded.colorbar is not None and shaded.colorbar.ax is not ax:
            _fit(shaded.colorbar.ax.yaxis.label, 0.8 * height)
    return ax


def legible_figure(figure: Figure) -> Figure:
    """As `legible`, for all of a figure's axes and for its title."""
    for ax in figure.axes:
        legible(ax)
    for text in figure.texts:
        _fit(text, 0.9 * 72 * figure.get_figwidth())
    return figure


@contextmanager
def one_warning_for_glyphs() -> Iterator[None]:
    """Name once the letters that no font has. Matplotlib warns of each whenever it is drawn."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", _MISSING_GLYPH.pattern)
        warnings.filterwarnings("ignore", "Matplotlib currently does not support")
        yield
    missing = []
    for one in caught:
        if glyph := _MISSING_GLYPH.match(str(one.message)):
            missing.append(chr(int(glyph[1])))
        else:
            warnings.warn_explicit(one.message, one.category, one.filename, one.lineno)
    if missing:
        warnings.warn(
            f"No font that Matplotlib knows has {''.join(dict.fromkeys(missing))!r}, so the PNG "
            "files show boxes there. Install one that does, such as Noto Sans, and delete "
            "Matplotlib's font cache.",
            stacklevel=3,
        )


def _fit(text: Text, room: float) -> None:
    """Wrap a text to a length in points, and shrink it if that takes many lines."""
    words, size = text.get_text(), float(text.get_fontsize())
    if families := _families(words, text.get_fontproperties()):
        text.set_fontfamily(families)
    is_escaped = text.get_parse_math()
    if is_escaped and re.search(r"(?<!\\)\$", words):
        return  # the caller's own mathematics
    if max(map(_breadth, words.split("\n"))) * _LETTER_WIDTH * size <= _SLACK * room:
        return
    while True:
        lines = _wrapped(words, room / (_LETTER_WIDTH * size), is_escaped=is_escaped)
        if lines.count("\n") < _MOST_LINES or size <= _SMALLEST_FONT:
            break
        size -= 1
    text.set(text=lines, fontsize=size)


def _fit_ticks(axis: Axis, width: float | None) -> None:
    """Only ticks that were given names can be long. Those side by side share a `width`."""
    from matplotlib.ticker import FixedLocator

    if not isinstance(axis.get_major_locator(), FixedLocator):
        return
    if not (labels := axis.get_ticklabels()):
        return
    names = [label.get_text() for label in labels]
    if families := _families("".join(names), labels[0].get_fontproperties()):
        axis.set_tick_params(labelfontfamily=families)
    letters, style = float(_TICK_LETTERS), dict[str, Any]()
    if width is not None and not labels[0].get_rotation():
        share = width / 0.85 / len(names) / (_LETTER_WIDTH * float(labels[0].get_fontsize()))
        if max(map(_breadth, names)) > share:
            is_roomy = share >= _TICK_LETTERS / 2
            letters = share if is_roomy else letters
            style = {} if is_roomy else {"rotation": 90}
    wrapped = [_wrapped(name, letters, is_escaped=True) for name in names]
    if max(name.count("\n") for name in wrapped) >= _MOST_LINES - 1:
        wrapped = [_wrapped(name, 1.4 * letters, is_escaped=True) for name in names]
        style["fontsize"] = "x-small"
    if wrapped != names or style:
        axis.set_ticks(axis.get_ticklocs(), wrapped, **style)


def _wrapped(words: str, letters: float, *, is_escaped: bool) -> str:
    lines = []
    for line in words.split("\n"):
        plain = line.replace(r"\$", "$") if is_escaped else line
        if _breadth(plain) <= letters:
            lines.append(line)
            continue
        parts = textwrap.wrap(plain, max(int(letters * len(plain) / _breadth(plain)), 8))
        lines += [part.replace("$", r"\$") if is_escaped else part for part in parts]
    return "\n".join(lines)


def _breadth(words: str) -> float:
    """In ordinary letters."""
    return sum(
        1.75 if unicodedata.east_asian_width(one) in "WF" else 1.2 if one.isupper() else 1.0
        for one in words
    )


def _families(words: str, font: Any) -> list[str] | None:
    """The font's families, followed by those of the letters that it lacks. None if it has all."""
    from matplotlib.font_manager import findfont

    if words.isascii():
        return None
    lacking = {ord(one) for one in words if one.isprintable()} - _letters_of(findfont(font))
    others = [family for code in sorted(lacking) if (family := _family_with(code))]
    return list(dict.fromkeys([*font.get_family(), *others])) if others else None


@cache
def _family_with(code: int) -> str | None:
    from matplotlib.font_manager import fontManager

    # Matplotlib's own last resort has a box for every letter, and TeX's fonts have odd encodings.
    usable = [
        one
        for one in fontManager.ttflist
        if one.style == "normal"
        and one.weight in (400, "normal")
        and not one.name.startswith(("Last Resort", "cm"))
    ]
    usable.sort(key=lambda one: ("Sans" not in one.name, one.name))
    return next((one.name for one in usable if code in _letters_of(one.fname)), None)


@cache
def _letters_of(path: str) -> frozenset[int]:
    from matplotlib.font_manager import get_font

    try:
        return frozenset(get_font(path).get_charmap())
    except (OSError, RuntimeError):  # removed since Matplotlib listed it, or unreadable
        return frozenset()

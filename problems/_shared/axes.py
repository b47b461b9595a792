"""Helpers that the problems' plots share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def axes_or_new(ax: Axes | None, **subplot_kw: Any) -> Axes:
    """The given axes, or those of a new figure."""
    from matplotlib import pyplot  # Matplotlib is slow to import.

    return ax or pyplot.figure(layout="constrained").add_subplot(**subplot_kw)


def literal(text: object) -> str:
    """A user's text, kept from being typeset as mathematics."""
    return str(text).replace("$", r"\$")

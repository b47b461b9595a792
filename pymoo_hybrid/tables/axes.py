"""What every plot shares: its axes, and users' labels shown as plain text."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def axes_or_new(ax: Axes | None, **subplot_kw: Any) -> Axes:
    """Return `ax`, or the axes of a new figure if it is None."""
    if ax is not None:
        return ax
    from matplotlib import pyplot  # Slow to import, so only those who plot pay for it.

    return pyplot.figure(layout="constrained").add_subplot(**subplot_kw)


def literal(text: object) -> str:
    """Escape a user's text so that Matplotlib does not read it as mathematics."""
    return str(text).replace("$", r"\$")

"""What a fit report warns of, in plain sentences."""

from collections.abc import Iterable, Iterator

import numpy as np

from pymoo_hybrid.tables.wording import counted

from .._shared.types import Floats
from .identifiability import Combination

MOST_NAMES = 12
MOST_GROUPS = 6
EXAMPLE_GROUPS = 2  # shown when there are more than that


def listing(names: Iterable[str]) -> str:
    """The names as in a sentence; a long list is cut short."""
    shown = [str(name) for name in names]
    if len(shown) > MOST_NAMES:
        shown[MOST_NAMES - 2 :] = [f"{len(shown) - MOST_NAMES + 2} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))


def null_space_sentences(null: list[Combination], names: list[str], x: Floats) -> Iterator[str]:
    """Name the parameters that have no effect, and the groups whose effects cancel."""
    if idle := [names[one.members[0]] for one in null if len(one.members) == 1]:
        yield f"The data cannot determine {listing(idle)}: no effect on the fit could be seen."
    groups = [one for one in null if len(one.members) > 1]
    shown = EXAMPLE_GROUPS if len(groups) > MOST_GROUPS else MOST_GROUPS
    for one in groups[:shown]:
        yield (
            f"The data cannot determine {listing(names[i] for i in one.members)} separately, only "
            f"{counted(len(one.members) - one.n_free, 'combination')} of them."
            f"{_trade(one, names, x)}"
        )
    if others := groups[shown:]:
        rest = listing(names[i] for one in others for i in one.members)
        yield f"The same holds for {counted(len(others), 'more group')}, made of {rest}."


def weak_sentences(weak: list[Combination], names: list[str]) -> Iterator[str]:
    """Name the parameters whose effects nearly cancel."""
    if weak:
        yield (
            f"The data can hardly tell {listing(names[i] for one in weak for i in one.members)} "
            "apart: their effects nearly cancel, so a small error in the data or the model moves "
            "them far."
        )


def _trade(one: Combination, names: list[str], x: Floats) -> str:
    values = x[one.members]
    if one.n_free > 1 or len(values) > MOST_NAMES or not values.all():
        return ""
    shares = one.change / values
    shares /= np.abs(shares).max() * np.sign(shares[0])
    moves = (f"{names[i]} by {share:+.2g}%" for i, share in zip(one.members, shares, strict=True))
    return f" Changing {listing(moves)} leaves the fit as it is."

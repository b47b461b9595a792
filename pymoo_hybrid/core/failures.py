"""Failures in groups, by their cause."""

import re
from collections.abc import Iterable

# What differs between designs: a run's folder, and any number but a line's or an exit status.
_PARTICULARS = re.compile(
    r" Its folder is kept: .*|"
    r"(?<!line )(?<!status )(?<!code )(?<!code -)(?<![\d.])[-+]?\d[\d.]*(?:[eE][-+]?\d+)?"
)


def cause_of(failure: str) -> tuple[str, ...]:
    """What failures have in common if they read alike but for their numbers."""
    # A program's last line says more than its status, and a traceback's says where.
    lines = failure.strip().splitlines() or [""]
    return tuple(_PARTICULARS.sub("", line) for line in (lines[0], lines[-1]))


def by_cause(failures: Iterable[str]) -> list[list[str]]:
    """The failures in groups, the largest first."""
    groups: dict[tuple[str, ...], list[str]] = {}
    for failure in failures:
        groups.setdefault(cause_of(failure), []).append(failure)
    return sorted(groups.values(), key=len, reverse=True)

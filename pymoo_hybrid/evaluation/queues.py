"""What runners take and give."""

from collections import deque
from collections.abc import Generator
from typing import TypeAlias

from .task import Call, Outcome

Queue: TypeAlias = deque[tuple[int, Call]]
"""Numbered calls. The caller may add to it while the results come in."""

Results: TypeAlias = Generator[tuple[int, Outcome], None, None]

"""What a search yields, and what it gets back."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

import numpy as np
from pymoo.core.individual import Individual

from .types import Floats, Immutable, Indices, Mask, Objects, objects


@dataclass(frozen=True, eq=False)
class Batch:
    """Independent designs that a search wants evaluated.

    Attributes
    ----------
    U : one design or several, in the unit box. The core clips, rounds and repairs them.
    step : the name of the step that pays for them, or one name for each design.
    gradients : whether to ask the problem for its derivatives too, at the designs that are new.
    complete : whether `Point.output` must work. A known design is then evaluated again if its
        derivatives are wanted and missing, or if the ledger has let go of its vectors.
    partial : whether an asynchronous run may go on with only some results, once all designs are
        being evaluated.
    """

    U: Floats
    step: str | Sequence[str]
    gradients: bool = False
    complete: bool = False
    partial: bool = False


@dataclass(frozen=True, eq=False)
class Point(Immutable):
    """One evaluated design. A failed evaluation has infinite `F` and `cv`."""

    u: Floats
    F: Floats
    cv: float
    individual: Individual

    @property
    def f(self) -> float:
        return float(self.F[0])

    @property
    def failed(self) -> bool:
        return self.cv == np.inf

    def output(self, name: str) -> Floats | None:
        """An output such as "G" or "dF", or None if the problem did not give it."""
        value = self.individual.get(name)
        # pymoo fills an output that was asked for and not given with infinity.
        given = value is not None and np.size(value) > 0 and np.isfinite(value).all()
        return value if given else None

    def beats(self, other: Point) -> bool:
        """Whether it is less infeasible, or equally so with a lower objective."""
        return (self.cv, self.f) < (other.cv, other.f)


@dataclass(frozen=True, eq=False)
class Points(Immutable):
    """Evaluated designs: the rows of `U`, their objectives `F` and constraint violations `cv`."""

    U: Floats
    F: Floats
    cv: Floats
    individuals: Objects

    def __post_init__(self) -> None:
        for array in self._arrays():
            array.setflags(write=False)

    @classmethod
    def of(cls, points: Sequence[Point]) -> Points:
        return cls(
            np.array([point.u for point in points]),
            np.array([point.F for point in points]),
            np.array([point.cv for point in points]),
            objects([point.individual for point in points]),
        )

    def __len__(self) -> int:
        return len(self.cv)

    def __getitem__(self, index: int | np.integer[Any]) -> Point:
        return Point(self.U[index], self.F[index], float(self.cv[index]), self.individuals[index])

    def __iter__(self) -> Iterator[Point]:
        return (self[index] for index in range(len(self)))

    def __add__(self, other: Points) -> Points:
        return Points(*map(np.concatenate, zip(self._arrays(), other._arrays(), strict=True)))

    def take(self, which: Indices | Mask | slice) -> Points:
        return Points(self.U[which], self.F[which], self.cv[which], self.individuals[which])

    def replace(self, where: Mask, other: Points) -> Points:
        """These points, with those of `other` in the places where the mask is true."""
        return (self + other).take(np.arange(len(self)) + len(self) * where)

    @property
    def f(self) -> Floats:
        return self.F[:, 0]

    @property
    def failed(self) -> Mask:
        return self.cv == np.inf

    def beats(self, other: Points) -> Mask:
        """`Point.beats`, row by row."""
        return (self.cv < other.cv) | ((self.cv == other.cv) & (self.f < other.f))

    def ranked(self) -> Points:
        """Best first, for one objective: the feasible, then the infeasible, then the failed."""
        return self.take(np.lexsort((self.f, self.cv)))

    def best(self, count: int) -> Points:
        """The best `count` distinct designs, best first."""
        ranked = self.ranked()
        first_rows = {u.tobytes(): row for row, u in reversed(list(enumerate(ranked.U)))}
        return ranked.take(np.array(sorted(first_rows.values())[:count]))

    def _arrays(self) -> tuple[Any, ...]:
        return self.U, self.F, self.cv, self.individuals


T = TypeVar("T")
Search: TypeAlias = Generator[Batch, Points, T]
"""Straight-line code that yields batches, is sent their results, and returns a `T`."""

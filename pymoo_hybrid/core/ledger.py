"""Every evaluation of a run, in the order in which it was paid for."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from pymoo.core.individual import Individual

from .points import Point, Points
from .ranking import unbeaten
from .space import SearchSpace
from .types import Floats, Indices, Mask, Objects

GIVEN = "given"
"""The step under which results that the run did not pay for are entered."""

RESUMED = "resumed"
"""The step under which a run that could not be replayed enters what it paid for earlier."""

MEMORY_LIMIT = 128 * 2**20
"""The bytes of full results (`G`, derivatives, extra outputs) after which older ones are let go."""

_INDIVIDUAL_BYTES = 1500


class Entries(NamedTuple):
    """Rows of the ledger, column by column."""

    U: Floats
    F: Floats
    cv: Floats
    individual: Objects
    key: Objects
    step: Objects
    generation: Indices
    gradients: Mask

    def take(self, rows: Indices | slice) -> Entries:
        return Entries._make(column[rows] for column in self)


class Ledger:
    """An append-only table of evaluations, with a look-up by design.

    A design's place, objectives and violation are kept for good. Its full pymoo individual, which
    may hold tens of thousands of constraints, is kept only while it is recent or unbeaten.
    """

    def __init__(self, space: SearchSpace, n_obj: int) -> None:
        self._space = space
        floats = (np.empty((0, space.dim)), np.empty((0, n_obj)), np.empty(0))
        others = (np.empty(0, dtype) for dtype in (object, object, object, np.intp, bool))
        self._store = Entries._make((*floats, *others))
        self._length = 0
        self._index: dict[bytes, int] | None = None
        self._swept = 0
        self._weighed = 0
        self._unswept_bytes = 0

    def __len__(self) -> int:
        return self._length

    @property
    def entries(self) -> Entries:
        return self._store.take(slice(self._length))

    @property
    def index(self) -> dict[bytes, int]:
        """The latest row of each design, by its key."""
        if self._index is None:
            self._index = {key: row for row, key in enumerate(self.entries.key)}
        return self._index

    def append(self, entries: Entries) -> None:
        start, stop = self._length, self._length + len(entries.cv)
        self.index.update(zip(entries.key, range(start, stop), strict=True))
        if stop > len(self._store.cv):
            self._store = Entries._make(_grown(column, 2 * stop) for column in self.entries)
        for column, values in zip(self._store, entries, strict=True):
            column[start:stop] = values
        self._length = stop

    def head(self, length: int) -> Ledger:
        """A ledger of the first rows. It shares their memory until it is appended to."""
        head = Ledger.__new__(Ledger)
        store = self._store.take(slice(length))
        store = store._replace(individual=store.individual.copy())
        vars(head).update(vars(self), _store=store, _length=length, _index=None)
        return head

    def points(self, rows: Indices) -> Points:
        store = self._store
        individuals = store.individual[rows]
        for place in [place for place, kept in enumerate(individuals) if kept is None]:
            row = rows[place]
            (x,) = self._space.designs(self._space.values(store.U[[row]]))
            individuals[place] = Individual(X=x, F=store.F[row], CV=store.cv[[row]])
        return Points(store.U[rows], store.F[rows], store.cv[rows], individuals)

    def since(self, row: int) -> Points:
        return self.points(np.arange(row, self._length))

    def latest(self, count: int) -> Points:
        """The last evaluations, newest first."""
        return self.points(np.arange(self._length - 1, max(self._length - count, 0) - 1, -1))

    def unbeaten(self) -> Points:
        """The feasible non-dominated designs or, with none feasible, the least infeasible."""
        return self.points(self._unbeaten_rows())

    def best(self) -> Point:
        """The best design so far, for one objective."""
        return self.unbeaten()[0]

    def release_memory(self) -> None:
        """Let old individuals go. Called only between cycles, so that a replay sees the same."""
        individuals = self._store.individual
        if self._length > self._weighed:
            # Rows of a kind weigh about the same, so one of each kind is enough to weigh.
            gradients = self._store.gradients[self._weighed : self._length]
            for rows in (np.flatnonzero(gradients), np.flatnonzero(~gradients)):
                if len(rows):
                    self._unswept_bytes += len(rows) * _bytes(individuals[self._weighed + rows[0]])
            self._weighed = self._length
        if self._unswept_bytes > MEMORY_LIMIT:
            individuals[np.setdiff1d(np.arange(self._swept), self._unbeaten_rows())] = None
            self._swept, self._unswept_bytes = self._length, 0

    def _unbeaten_rows(self) -> Indices:
        return unbeaten(self._store.F[: self._length], self._store.cv[: self._length])

    def __deepcopy__(self, memo: dict[int, Any]) -> Ledger:
        return self.head(self._length)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self.head(self._length))


def _grown(column: Any, length: int) -> Any:
    grown = np.empty((length, *column.shape[1:]), column.dtype)
    grown[: len(column)] = column
    return grown


def _bytes(individual: Individual) -> int:
    outputs = (*vars(individual).values(), *individual.data.values())
    return _INDIVIDUAL_BYTES + sum(item.nbytes for item in outputs if isinstance(item, np.ndarray))

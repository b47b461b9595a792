"""One batch on its way from a search to the model and back."""

import warnings

import numpy as np
from pymoo.core.population import Population
from pymoo.core.repair import Repair

from .context import Context
from .ledger import Entries
from .outcomes import read_outcomes
from .points import Batch, Points
from .repair import repaired
from .space import row_keys
from .types import Floats, Indices, objects


class Order:
    """A batch as valid designs, of which only the unknown ones are handed out, each once."""

    def __init__(self, batch: Batch, context: Context) -> None:
        self._context = context
        self.gradients = batch.gradients
        self._complete, self._partial = batch.complete, batch.partial
        space = context.space
        self._U = space.snap(np.atleast_2d(batch.U))
        if np.isnan(self._U).any():
            raise FloatingPointError(f"A design proposed by {batch.step!r} contains NaN.")
        self._steps = [batch.step] * len(self._U) if isinstance(batch.step, str) else batch.step
        self._values = space.values(self._U)
        self._keys = row_keys(self._values)
        if exact := context.warm_start.exact:
            for slot, key in enumerate(self._keys):
                self._values[slot] = exact.get(key, self._values[slot])
        if context.repair is not None:
            self._repair(context.repair)

    def outstanding(self) -> list[int]:
        """The slots of the batch that still need an evaluation."""
        index, first = self._context.ledger.index, dict[bytes, int]()
        entries = self._context.ledger.entries if self._complete else None
        for slot, key in enumerate(self._keys):
            row = index.get(key)
            if row is None or (
                entries is not None
                and (entries.individual[row] is None or self.gradients > entries.gradients[row])
            ):
                first.setdefault(key, slot)
        return list(first.values())

    def unsent(self) -> list[int]:
        """The outstanding slots that are not being evaluated."""
        pending = self._context.pending
        return [slot for slot in self.outstanding() if self._keys[slot] not in pending]

    def is_answered(self) -> bool:
        """Whether the search may have its results."""
        if self._partial and self._context.pending:
            known = self._context.ledger.index
            return not self.unsent() and any(key in known for key in self._keys)
        return not self.outstanding()

    def designs(self, slots: list[int]) -> Population:
        """Some slots' designs, for pymoo to evaluate."""
        return self._context.space.population(self._values[slots])

    def places(self, slots: list[int]) -> list[tuple[bytes, Floats]]:
        """Their keys, and where they are in the unit box."""
        return [(self._keys[slot], self._U[slot]) for slot in slots]

    def population(self, limit: float) -> Population:
        """At most `limit` of the outstanding designs, for pymoo to evaluate."""
        slots = self.outstanding()
        return self.designs(slots[: int(min(limit, len(slots)))])

    def entries(self, told: Population) -> Entries:
        """The ledger's rows for evaluated designs, which may come in any order and in parts.

        A design that the caller changed after asking takes the place of the nearest one asked for.
        """
        context, space = self._context, self._context.space
        values = space.read([individual.X for individual in told])
        outstanding = self.outstanding()
        waiting = dict(zip(row_keys(self._values[outstanding]), outstanding, strict=True))
        slots = np.array([waiting.pop(key, -1) for key in row_keys(values)], dtype=np.intp)
        changed = slots < 0
        if changed.sum() > len(waiting):
            raise ValueError(
                f"{changed.sum() - len(waiting)} of the told designs were not asked for, or were "
                "told already. To bring in other results, pass them as sampling=."
            )
        U = self._U[slots]
        if changed.any():
            U[changed] = space.unit(values[changed])
            slots[changed] = self._nearest(U[changed], np.array(list(waiting.values())))
            for fault in filter(None, map(space.fault, values[changed])):
                warnings.warn(
                    f"In a told design, {fault}. If the model edits its argument, copy it first.",
                    stacklevel=2,
                )
        return Entries(
            U,
            *read_outcomes(context.problem, list(told)),
            objects(told),
            objects([self._keys[slot] for slot in slots]),
            objects([self._steps[slot] for slot in slots]),
            generation=np.full(len(slots), context.generation),
            gradients=np.full(len(slots), self.gradients),
        ).take(slots.argsort())

    def results(self) -> Points:
        """A result for every slot, or for some of a partial batch."""
        ledger, index = self._context.ledger, self._context.ledger.index
        rows = [index[key] for key in self._keys if key in index]
        return ledger.points(np.array(rows, dtype=np.intp))

    def _nearest(self, U: Floats, slots: Indices) -> Indices:
        """A slot for each design, such that the sum of their squared distances is least."""
        from scipy.optimize import linear_sum_assignment
        from scipy.spatial.distance import cdist

        return slots[linear_sum_assignment(cdist(U, self._U[slots], "sqeuclidean"))[1]]

    def _repair(self, repair: Repair) -> None:
        context, space = self._context, self._context.space
        index = context.ledger.index
        # A known design stays as it is: repairing it again could move it by a last digit.
        slots = np.flatnonzero([key not in index for key in self._keys])
        if len(slots):
            values = self._values[slots]
            self._values[slots] = repaired(values, repair, context.problem, space, context.rng)
            self._U[slots] = space.unit(self._values[slots])
            self._keys = space.keys(self._U)

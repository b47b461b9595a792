"""Running a method's cycles one batch at a time, in a way that can be copied at any moment."""

import copy
from abc import ABC, abstractmethod
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from functools import cache
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from pymoo.core.population import Population
from threadpoolctl import ThreadpoolController

from .context import Context
from .convergence import PATIENCE_PER_VARIABLE, has_stalled
from .ledger import Entries
from .order import Order
from .points import Batch, Points, Search
from .types import Floats

SPARE = "spare place"
"""The step of designs that only keep workers busy."""


class Estimate(NamedTuple):
    """An answer's objectives with noise averaged out, and their standard deviation."""

    F: Floats
    std: Floats


@dataclass(eq=False)
class State:
    """All that a method remembers between cycles, as plain data. Methods add their own fields."""

    population: Points

    def answer(self, context: Context) -> Points:
        """The designs to return if the run ended now, perhaps in the middle of a cycle."""
        return context.ledger.unbeaten()

    def estimate(self, context: Context) -> Estimate | None:
        """The answer's true objectives, if the method has found that results scatter."""
        return None

    def spare(self, context: Context, count: int) -> Batch:
        """Designs for the workers that are free while an asynchronous cycle waits for results."""
        return Batch(context.sample(count), SPARE)

    def has_converged(self, context: Context) -> bool:
        """Whether further evaluations are unlikely to gain."""
        patience = max(PATIENCE_PER_VARIABLE * context.space.dim, len(context.ledger) // 2)
        return context.problem.n_obj == 1 and has_stalled(context.ledger, patience)


@dataclass(eq=False)
class Form(State, ABC):
    """A state with the rule that advances it, for methods that come in several forms."""

    @abstractmethod
    def cycle(self, context: Context) -> Search[None]:
        """Make one generation."""


class Converged(Exception):
    """Raised in a cycle to end the run. Its text becomes `result.message`."""


S = TypeVar("S", bound=State)


class Method(Protocol[S]):
    def _start(self, context: Context) -> Search[S]: ...

    def _cycle(self, context: Context, state: S) -> Search[None]: ...


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")  # finding them takes milliseconds


def _one_thread() -> AbstractContextManager[Any]:
    single = all(library.num_threads == 1 for library in _blas().lib_controllers)
    return nullcontext() if single else _blas().limit(limits=1)


class _Checkpoint(NamedTuple):
    """The run at the start of a cycle, and the results that have arrived since."""

    state: Any
    restart: bool
    rng_state: Any
    n_rows: int
    n_notes: int
    results: list[Entries]


class Driver(Generic[S]):
    """Steps through a method's generators.

    A generator cannot be pickled. So a copy keeps the checkpoint of the open cycle in its place,
    and replays that cycle on first use.
    """

    def __init__(self, method: Method[S], context: Context) -> None:
        self.context = context
        self.state: S | None = None
        self.converged: str | None = None
        self._method = method
        self._checkpoint: _Checkpoint | None = None
        self._search: Search[S | None] | None = None
        self._order: Order | None = None

    @property
    def order(self) -> Order | None:
        """The batch that the open cycle waits for, or None between cycles."""
        if self._checkpoint is not None and self._search is None:
            self._replay(self._checkpoint)
        return self._order

    def open_cycle(self, *, restart: bool = False) -> None:
        """Run the next cycle up to its first unknown design. It may have none, and end at once."""
        context = self.context
        context.ledger.release_memory()
        self._checkpoint = _Checkpoint(
            copy.deepcopy(self.state),
            restart,
            context.rng.bit_generator.state,
            len(context.ledger),
            len(context.notes),
            results=[],
        )
        self._launch(restart)

    def receive(self, told: Population) -> None:
        """Enter results, and run the cycle on to its next unknown design or its end."""
        order = self.order
        if order is None:
            raise RuntimeError("No designs are waiting for results: call ask() before tell().")
        self.enter(order.entries(told))

    def enter(self, entries: Entries) -> None:
        """Add rows to the ledger, between cycles or within one."""
        waiting = self.order is not None
        self.context.ledger.append(entries)
        if waiting and self._checkpoint is not None:
            self._checkpoint.results.append(entries)
            self._run_on()

    def spare(self, count: int) -> Order:
        """More designs, while the open cycle waits for results."""
        context, state = self.context, self.state
        with _one_thread():
            batch = state.spare(context, count) if state else Batch(context.sample(count), SPARE)
        return Order(batch, context)

    def run_on(self) -> None:
        """Let the open cycle go on, if what has been sent off since allows it."""
        if self.order is not None:
            self._run_on()

    def _launch(self, restart: bool) -> None:
        if self.state is None or restart:
            self._search = self._method._start(self.context)
        else:
            self._search = self._method._cycle(self.context, self.state)
        self._order = None
        self._run_on()

    def _run_on(self) -> None:
        # While the generator runs it is held only here. If it raises, on Ctrl-C say, the next use
        # finds none and replays the cycle, so no result is lost.
        search, self._search = self._search, None
        assert search is not None
        try:
            # Our matrices are small: threads slow them down, and would change the last digits.
            with _one_thread():
                while (order := self._order) is None or order.is_answered():
                    batch = next(search) if order is None else search.send(order.results())
                    self._order = Order(batch, self.context)
        except StopIteration as end:
            self.state = end.value or self.state
            self._checkpoint = self._order = None
        except Converged as reason:
            self.converged = str(reason)
            self._checkpoint = self._order = None
        else:
            self._search = search

    def _replay(self, checkpoint: _Checkpoint) -> None:
        context = self.context
        self.state = copy.deepcopy(checkpoint.state)
        context.rng.bit_generator.state = checkpoint.rng_state
        context.ledger = context.ledger.head(checkpoint.n_rows)
        context.notes = context.notes[: checkpoint.n_notes]
        self._launch(checkpoint.restart)
        for entries in checkpoint.results:
            context.ledger.append(entries)
            self._run_on()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_search": None, "_order": None}

"""The designs of an asynchronous run that are being evaluated."""

from typing import Any

from pymoo.core.individual import Individual
from pymoo.core.population import Population

from .context import Context
from .ledger import Entries
from .order import Order


class Flight:
    """Sends designs to an evaluator that offers `submit` and `collect`, and takes them back."""

    def __init__(self, algorithm: Any, context: Context) -> None:
        self._algorithm, self._context = algorithm, context
        self._sent: dict[int, tuple[Individual, Order, bytes]] = {}
        context.pending = {}

    def __len__(self) -> int:
        return len(self._sent)

    def send(self, order: Order, room: int, names: list[str]) -> bool:
        """Send up to `room` of an order's designs, and say whether there were any."""
        if len(designs := self.reserve(order, room)):
            self._algorithm.evaluator.submit(self._algorithm, designs, names)
        return len(designs) > 0

    def reserve(self, order: Order, room: int) -> Population:
        """Up to `room` of an order's designs, which count as pending from now on."""
        slots = order.unsent()[:room]
        designs = order.designs(slots)
        for individual, (key, u) in zip(designs, order.places(slots), strict=True):
            self._context.pending[key] = u
            self._sent[id(individual)] = individual, order, key
        return designs

    def land(self) -> tuple[Population, Entries]:
        """Wait for the next result, and return it with its row for the ledger."""
        finished = self._algorithm.evaluator.collect(self._algorithm)
        individual, order, key = self._sent.pop(id(finished))
        del self._context.pending[key]
        told = Population.create(individual)
        return told, order.entries(told)

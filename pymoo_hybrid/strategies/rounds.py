"""Keeping all workers busy."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from ..core import Batch, Context, Search
from ..core.driver import SPARE
from ..core.order import Order
from ..core.types import Floats
from ..operators.variation import change_one_variable

T = TypeVar("T")


def in_full_rounds(context: Context, search: Search[T], batch_size: int) -> Search[T]:
    """The search, with each batch filled up to whole rounds. It sees only its own results."""
    if batch_size == 1:
        return (yield from search)
    try:
        batch = next(search)
        while True:
            own = len(np.atleast_2d(batch.U))
            results = yield _filled(context, batch, batch_size)
            batch = search.send(results.take(slice(own)))
    except StopIteration as end:
        return end.value


def _filled(context: Context, batch: Batch, batch_size: int) -> Batch:
    if not (count := -len(Order(batch, context).outstanding()) % batch_size):
        return batch
    own = np.atleast_2d(batch.U)
    others = other_starts(context, 4 * batch_size)
    others = others[context.novel(np.vstack([own, others]))[len(own) :]][:count]
    steps = [batch.step] * len(own) if isinstance(batch.step, str) else list(batch.step)
    return replace(batch, U=np.vstack([own, others]), step=steps + [SPARE] * len(others))


def other_starts(context: Context, count: int) -> Floats:
    """In turn the best design with one variable changed, and a design from anywhere."""
    U = context.rng.permutation(context.sample(count))
    if len(context.ledger):
        best = np.tile(context.ledger.best().u, (len(U[::2]), 1))
        U[::2] = change_one_variable(best, context.space, context.rng)
    return U

"""The base of the single-objective methods that have a published and a default form."""

from abc import abstractmethod
from typing import ClassVar, Unpack

from ..core import Context, Form, HybridAlgorithm, Options, Search
from ..core.checks import AsPublished, check_as_published, check_count
from ..strategies.first_designs import few_designs, first_designs
from ..strategies.moves import GlobalMoves
from ..strategies.scheduler import Scheduler


class PaperMethod(HybridAlgorithm[Form]):
    """As published, a paper's own steps. By default, its global moves and our local steps."""

    published_pop_size: ClassVar[int]
    minimum_pop_size: ClassVar[int] = 4
    evolves: ClassVar[bool] = False
    """Whether the default form gives most of a large budget to one shrinking population."""

    def __init__(
        self,
        *,
        as_published: AsPublished = False,
        pop_size: int | None = None,
        batch_size: int = 1,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(**options)
        self.as_published = as_published
        self.pop_size = pop_size
        self.batch_size = batch_size

    @property
    def _amended(self) -> bool:
        return self.as_published == "amended"

    @abstractmethod
    def _published(self, context: Context, pop_size: int) -> Search[Form]:
        """Start the published form, with its amendments if they are asked for."""

    @abstractmethod
    def _global_moves(self) -> GlobalMoves:
        """The moves that the default form keeps."""

    def _check_options(self) -> None:
        check_as_published(self.as_published)
        check_count("batch_size", self.batch_size, 1)
        if self.as_published and self.batch_size > 1:
            name = type(self).__name__
            raise ValueError(f"As published, {name} makes its own batches: drop batch_size.")
        if self.pop_size is not None:
            check_count("pop_size", self.pop_size, self.minimum_pop_size)

    def _start(self, context: Context) -> Search[Form]:
        if self.as_published:
            return self._published(context, self.pop_size or self.published_pop_size)
        return self._default(context)

    def _default(self, context: Context) -> Search[Form]:
        size, moves = self.batch_size, self._global_moves()
        first = yield from first_designs(context, size, self.pop_size or few_designs(context, size))
        return Scheduler.around(
            context, first, moves, batch_size=size, pop_size=self.pop_size, evolves=self.evolves
        )

    def _cycle(self, context: Context, state: Form) -> Search[None]:
        return state.cycle(context)

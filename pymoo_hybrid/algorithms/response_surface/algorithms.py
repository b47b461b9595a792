"""The options of H1, H2 and H3, and the choice between their forms."""

from typing import Any, Unpack

from ...core import Context, Form, Options, Search
from ...core.checks import AsPublished, check_count
from ...models.regression import check_regressor
from ...operators.global_moves import swarm_and_breeding
from ...strategies.model_search import ModelSearch
from ...strategies.moves import GlobalMoves
from ...strategies.noise import Noise, check_noise
from ..paper_method import PaperMethod
from .published import PublishedH1, PublishedH2, PublishedH3
from .screening import Screening


class H1(PaperMethod):
    """Particle swarm, differential evolution and BFGS in turn, after Dulikravich (2009).

    By default the swarm and its breeding alternate with a local search, which uses the problem's
    residuals, constraints and derivatives if there are any.

    Parameters
    ----------
    as_published : bool or "amended", default False
        Follow the report step by step. It needs no amendment, so "amended" is the same as True.
    pop_size : int, optional
        The number of particles; as published, 20.
    batch_size : int, default 1
        The number of parallel workers. The default form proposes designs in multiples of it.

    Examples
    --------
    >>> from pymoo.optimize import minimize
    >>> from problems import Rosenbrock
    >>> minimize(Rosenbrock(), H1(as_published=True), ("n_eval", 600), seed=1).X.round(2)
    array([1., 1.])
    """

    published_pop_size = 20

    def _published(self, context: Context, pop_size: int) -> Search[Form]:
        return PublishedH1.start(context, pop_size)

    def _global_moves(self) -> GlobalMoves:
        return swarm_and_breeding


class H2(H1):
    """`H1` with a response surface, which by default screens every move of the swarm.

    Parameters
    ----------
    surrogate : scikit-learn regressor, optional
        By default a quick Gaussian process of our own, and as published
        `PolynomialRBF(as_published=True)`.
    as_published : bool or "amended", default False
        Follow the report step by step. It needs no amendment, so "amended" is the same as True.
    pop_size : int, optional
        The number of particles; as published, 20.
    batch_size : int, default 1
        The number of parallel workers. The default form proposes designs in multiples of it.

    Examples
    --------
    >>> from pymoo.optimize import minimize
    >>> from problems import Rosenbrock
    >>> minimize(Rosenbrock(), H2(as_published=True), ("n_eval", 600), seed=1).X.round(2)
    array([1., 1.])
    """

    def __init__(
        self,
        *,
        surrogate: Any = None,
        as_published: AsPublished = False,
        pop_size: int | None = None,
        batch_size: int = 1,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(
            as_published=as_published, pop_size=pop_size, batch_size=batch_size, **options
        )
        self.surrogate = surrogate

    def _check_options(self) -> None:
        super()._check_options()
        if self.surrogate is not None:
            check_regressor(self.surrogate, self.problem.n_var)

    def _published(self, context: Context, pop_size: int) -> Search[Form]:
        return PublishedH2.start(context, pop_size, surrogate=self._published_surrogate())

    def _global_moves(self) -> GlobalMoves:
        return Screening(self.surrogate)

    def _published_surrogate(self) -> Any:
        from surrogates import PolynomialRBF

        return PolynomialRBF(as_published=True) if self.surrogate is None else self.surrogate


class H3(H2):
    """Searches on a response surface, and evaluates only what it finds there.

    It is for tens of evaluations a variable, and up to about 30 variables.

    Parameters
    ----------
    surrogate : scikit-learn regressor, optional
        By default a quick Gaussian process of our own, and as published
        `PolynomialRBF(as_published=True)`.
    batch_size : int, default 1
        The number of parallel workers. Designs are proposed in multiples of it.
    noise : bool or float, optional
        Whether the model answers differently each time, or the standard deviation of its
        objective. By default one or two evaluations find out.
    as_published : bool or "amended", default False
        Follow the report step by step. It needs no amendment, so "amended" is the same as True.
    pop_size : int, optional
        The number of first designs. As published it is 20, and the surface holds as many.

    Examples
    --------
    >>> from pymoo.optimize import minimize
    >>> from problems import Rosenbrock
    >>> minimize(Rosenbrock(), H3(), ("n_eval", 150), seed=1).X.round(2)
    array([1., 1.])
    """

    plans_ahead = True

    def __init__(
        self,
        *,
        surrogate: Any = None,
        batch_size: int = 1,
        noise: Noise = None,
        as_published: AsPublished = False,
        pop_size: int | None = None,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(
            surrogate=surrogate, as_published=as_published, pop_size=pop_size, **options
        )
        self.batch_size = batch_size
        self.noise = noise

    @property
    def _serves_asynchronously(self) -> bool:
        return not self.as_published

    def _check_options(self) -> None:
        check_count("batch_size", self.batch_size, 1)
        check_noise(self.noise)
        if self.as_published and self.noise:
            raise ValueError("As published, H3 takes each result at face value: drop noise.")
        if self.as_published and self.batch_size > 1:
            raise ValueError("As published, H3 proposes one design at a time: drop batch_size.")
        super()._check_options()

    def _published(self, context: Context, pop_size: int) -> Search[Form]:
        return PublishedH3.start(context, pop_size, self._published_surrogate())

    def _start(self, context: Context) -> Search[Form]:
        if self.as_published:
            return super()._start(context)
        return ModelSearch.start(
            context, self.pop_size, self.surrogate, self.batch_size, self.noise
        )

"""The three hybrid fast methods, each in three forms."""

from typing import ClassVar

from ...core import Context, Form, Search
from ...operators.global_moves import annealing, big_bang_big_crunch, harmony_and_mirror
from ...strategies.moves import GlobalMoves
from ..paper_method import PaperMethod
from .annealing import Annealing
from .big_bang import BigBang
from .harmony import Harmony
from .local_annealing import AnnealedMemory
from .sweeps import AmendedSweep


class _HybridFast(PaperMethod):
    published_pop_size = 20
    _form: ClassVar[type[AnnealedMemory]]

    def _published(self, context: Context, pop_size: int) -> Search[Form]:
        form = yield from self._form.start(context, pop_size)
        if self._amended:
            form.sweep = AmendedSweep.of(context.space.dim)
        return form


class HFSA(_HybridFast):
    """Hybrid fast simulated annealing, after Ficarella et al.

    By default annealing moves alternate with a local search,
    which uses the problem's residuals `R`, constraints and derivatives if there are any.

    Parameters
    ----------
    as_published : bool or "amended", default False
        True follows the paper step by step, on the scalar cost alone. "amended" also gives its
        1-D annealing adaptive widths, a parabola, a valley search and a fitted quadratic, with
        which it can settle on a minimum.
    pop_size : int, default 20
        The number of chains or, as published, of random designs to pick the start from.
    batch_size : int, default 1
        The number of parallel workers. The default form proposes designs in multiples of it.
    **options
        Those that all our algorithms take, such as `sampling` and `repair`.

    References
    ----------
    E. Ficarella, L. Lamberti and S. O. Degertekin, "Mechanical Identification of Materials and
    Structures with Optical Methods and Metaheuristic Optimization", Materials 12, 2133 (2019),
    section 2.

    Examples
    --------
    >>> from pymoo.optimize import minimize
    >>> from pymoo.problems import get_problem
    >>> algorithm = HFSA(as_published="amended", pop_size=10)
    >>> result = minimize(get_problem("sphere", n_var=4), algorithm, ("n_eval", 300), seed=1)
    >>> bool(result.F[0] < 1e-12)
    True
    """

    _form = Annealing

    def _global_moves(self) -> GlobalMoves:
        return annealing


class HFHS(_HybridFast):
    """Hybrid fast harmony search, after Ficarella et al.

    By default improvisation and mirroring alternate with a local search,
    which uses the problem's residuals `R`, constraints and derivatives if there are any.

    Parameters
    ----------
    as_published : bool or "amended", default False
        True follows the paper step by step, on the scalar cost alone. "amended" also gives its
        1-D annealing adaptive widths, a parabola, a valley search and a fitted quadratic, with
        which it can settle on a minimum.
    pop_size : int, default 20
        The size of the harmony memory.
    batch_size : int, default 1
        The number of parallel workers. The default form proposes designs in multiples of it.
    **options
        Those that all our algorithms take, such as `sampling` and `repair`.

    References
    ----------
    E. Ficarella, L. Lamberti and S. O. Degertekin, "Mechanical Identification of Materials and
    Structures with Optical Methods and Metaheuristic Optimization", Materials 12, 2133 (2019),
    section 3.

    Examples
    --------
    >>> from pymoo.optimize import minimize
    >>> from pymoo.problems import get_problem
    >>> algorithm = HFHS(as_published="amended", pop_size=10)
    >>> result = minimize(get_problem("sphere", n_var=4), algorithm, ("n_eval", 150), seed=1)
    >>> bool(result.F[0] < 1e-12)
    True
    """

    _form = Harmony

    def _global_moves(self) -> GlobalMoves:
        return harmony_and_mirror


class HFBBBC(_HybridFast):
    """Hybrid fast big bang-big crunch, after Ficarella et al.

    By default explosions and contractions alternate with a local search,
    which uses the problem's residuals `R`, constraints and derivatives if there are any.

    Parameters
    ----------
    as_published : bool or "amended", default False
        True follows the paper step by step, on the scalar cost alone. "amended" also gives its
        1-D annealing adaptive widths, a parabola, a valley search and a fitted quadratic, with
        which it can settle on a minimum.
    pop_size : int, default 20
        The number of designs.
    batch_size : int, default 1
        The number of parallel workers. The default form proposes designs in multiples of it.
    **options
        Those that all our algorithms take, such as `sampling` and `repair`.

    References
    ----------
    E. Ficarella, L. Lamberti and S. O. Degertekin, "Mechanical Identification of Materials and
    Structures with Optical Methods and Metaheuristic Optimization", Materials 12, 2133 (2019),
    section 4.

    Examples
    --------
    >>> from pymoo.optimize import minimize
    >>> from pymoo.problems import get_problem
    >>> algorithm = HFBBBC(as_published="amended", pop_size=10)
    >>> result = minimize(get_problem("sphere", n_var=4), algorithm, ("n_eval", 150), seed=1)
    >>> bool(result.F[0] < 1e-12)
    True
    """

    _form = BigBang

    def _global_moves(self) -> GlobalMoves:
        return big_bang_big_crunch

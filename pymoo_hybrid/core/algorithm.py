"""The base class, which makes a method written as cycles into a pymoo algorithm."""

import copy
import inspect
import itertools
import warnings
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any, ClassVar, Generic, Self, TypedDict, Unpack

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.individual import Individual
from pymoo.core.meta import Meta
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.util.display.multi import MultiObjectiveOutput
from pymoo.util.display.single import SingleObjectiveOutput

from .budget import Plan, evaluation_limit
from .checks import check_copyable, refuse_unknown
from .context import Context
from .driver import Driver, Estimate, S
from .flight import Flight
from .ledger import RESUMED, Ledger
from .order import Order
from .points import Points, Search
from .repair import refuse_permutations
from .result import NOISE_MESSAGE, HybridResult
from .space import SearchSpace
from .termination import default_termination
from .types import objects
from .warm_start import Recollection, WarmStart, implied_vtype, read_warm_start

_IDLE_CYCLES_TO_RESTART = 10
_IDLE_CYCLES_TO_STOP = 200
_VIEWS = "opt", "pop", "_shown"


class Options(TypedDict, total=False):
    """The options of every algorithm: three of ours, and those of pymoo's `Algorithm`."""

    sampling: Any
    repair: Repair | None
    stop_when_converged: bool
    termination: Any
    output: Any
    display: Any
    callback: Any
    archive: Any
    return_least_infeasible: bool
    save_history: bool
    verbose: bool
    seed: int | None
    evaluator: Any


class HybridAlgorithm(Algorithm, ABC, Generic[S]):
    """A pymoo algorithm whose subclasses write only `_start` and `_cycle`.

    Both are generators that yield a `Batch` of points in the unit box and are sent back their
    `Points`. They must depend on nothing but the options, the context and the state, because a
    copy of the run replays them. One cycle is one pymoo generation.
    """

    multi_objective: ClassVar[bool] = False
    plans_ahead: ClassVar[bool] = False
    archive: Any
    problem: Any
    random_state: Any

    def __init_subclass__(cls, **options: Any) -> None:
        if issubclass(cls, Meta):
            raise TypeError(
                f"pymoo's {cls.__name__} cannot wrap this algorithm, whose searches judge each "
                "result once and handle constraints themselves. Pass the algorithm as it is."
            )
        super().__init_subclass__(**options)

    def __init__(self, **options: Unpack[Options]) -> None:
        refuse_unknown(options, self._option_names(), type(self).__name__)
        self.sampling = options.pop("sampling", None)
        self.repair = options.pop("repair", None)
        self.stop_when_converged = options.pop("stop_when_converged", False)
        super().__init__(**options)
        self.message: str | None = None

    @abstractmethod
    def _start(self, context: Context) -> Search[S]:
        """Evaluate a first population. It runs again if the cycles stop finding new designs."""

    @abstractmethod
    def _cycle(self, context: Context, state: S) -> Search[None]:
        """Make one generation, changing `state`."""

    @property
    def _serves_asynchronously(self) -> bool:
        """Whether the method can choose designs in view of those that are being evaluated."""
        return False

    def _check_options(self) -> None:
        """Raise if an option of the subclass is invalid. `self.problem` is set."""

    def _answer(self, context: Context, state: S | None) -> Points:
        """The designs to return if the run ended now, perhaps in the middle of a cycle."""
        return context.ledger.unbeaten() if state is None else state.answer(context)

    def setup(
        self, problem: Problem, verbose: bool = False, progress: bool = False, **options: Any
    ) -> Self:
        # pymoo's examples pass `pf`, which nothing reads.
        known = self._option_names() | {"progress", "pf"}
        refuse_unknown(options, known, type(self).__name__)
        if self.output is None and options.get("output") is None:
            output = MultiObjectiveOutput if problem.n_obj > 1 else SingleObjectiveOutput
            options["output"] = output()
        if options.get("termination", self.termination) is None:
            options["termination"] = default_termination(problem.n_obj)
        try:
            return super().setup(problem, verbose or self.verbose, progress, **options)
        except Exception:
            self.problem = None  # `minimize` would take a half-made run for one to resume
            raise

    def _setup(self, problem: Problem, **options: Any) -> None:
        if problem.n_obj > 1 and not self.multi_objective:
            raise ValueError(
                f"{type(self).__name__} minimises one objective, but the problem has "
                f"{problem.n_obj}. MOHO handles several."
            )
        if evaluation_limit(self.termination) < 1:
            raise ValueError("The budget must be at least one evaluation.")
        self._check_options()
        if self.save_history:
            check_copyable(problem)
        space = SearchSpace(problem, implied_vtype(self.sampling))
        warm_start = self._given = read_warm_start(self.sampling, problem, space)
        operators = [getattr(self, name, None) for name in ("sampling", "crossover", "mutation")]
        refuse_permutations(operators, space.values(warm_start.U), self.repair, problem, space)
        self._begin(space, warm_start, self.sampling, Plan())
        self._outputs = list(self.evaluator.evaluate_values_of)
        self._asked: Population | None = None
        self._awaits_tell = False
        # An evaluator that has served another run must not charge its calls to this one.
        self._n_eval_when_asked = self.evaluator.n_eval = 0

    def _begin(self, space: SearchSpace, warm_start: WarmStart, sampling: Any, plan: Plan) -> None:
        problem, rng = self.problem, self.random_state
        ledger = Ledger(space, problem.n_obj)
        ledger.append(warm_start.known)
        context = Context(problem, space, ledger, rng, warm_start, sampling, repair=self.repair)
        self._driver: Driver[S] = Driver(self, context)
        self._plan = plan
        self._flight: Flight | None = None
        self._forget_views()

    def _resume(self, recollection: Recollection | None) -> None:
        """Begin anew from the results that an evaluator recalls, if any."""
        if recollection is None:
            return
        context = self._driver.context
        warm_start = recollection.warm_start(context.problem, context.space, context.ledger)
        n_paid = int(np.sum(warm_start.known.step == RESUMED))
        # The same random numbers would lead to the same designs as before.
        self.random_state = np.random.default_rng([self.random_state.integers(2**63), n_paid])
        sampling, plan = None if n_paid else self.sampling, Plan(is_replayed=not n_paid)
        self._begin(context.space, warm_start + self._given, sampling, plan)

    def _initialize(self) -> None:
        super()._initialize()
        self._forget_views()
        self.is_initialized = True  # the start is a cycle like any other

    def _initialize_infill(self) -> Population:
        return self._infill()

    def ask(self) -> Population:
        if self._awaits_tell:
            warnings.warn("Until tell() is called, ask() gives the same designs.", stacklevel=2)
        self._awaits_tell = True
        return super().ask()

    def _infill(self) -> Population:
        self._admit_strangers()
        while (recollection := self._recall(asked := self._next_designs())) is not None:
            self._resume(recollection)
        return asked

    def _recall(self, asked: Population | None) -> Recollection | None:
        """An evaluator with a journal may know results that the run should go on from."""
        recall = getattr(self.evaluator, "recall", None)
        return recall(self, asked) if recall else None

    def _next_designs(self) -> Population:
        self._find_work()
        self.n_iter = self._driver.context.generation
        order = self._driver.order
        self._asked = order.population(self._evaluations_left()) if order else Population.empty()
        self._n_eval_when_asked = self.evaluator.n_eval
        # Told through the evaluator, so that a user's own ask/tell loop gets gradients too.
        self.evaluator.evaluate_values_of = self._wanted_outputs(order)
        return self._asked

    def _advance(self, infills: Population | Individual | None = None, **kwargs: Any) -> None:
        if self._asked is None:
            raise RuntimeError("No designs are waiting for results: call ask() before tell().")
        told = self._asked if infills is None else infills
        self.off = told = Population.create(told) if isinstance(told, Individual) else told
        self.evaluator.evaluate_values_of = self._outputs
        self._awaits_tell = False
        self._admit_strangers()
        if len(told):
            self._driver.receive(told)
            self._note_results(told)
        # pymoo does not count values that were set by hand or by another evaluator.
        self._n_eval_when_asked += len(told)
        self.evaluator.n_eval = max(self.evaluator.n_eval, self._n_eval_when_asked)
        self._conclude_step()

    def _note_results(self, told: Population) -> None:
        self._forget_views()
        if self.archive is not None:
            self.archive = self.archive.add(told)

    def _conclude_step(self) -> None:
        if self._driver.order is None or self._evaluations_left() < 1:
            self._end_generation()
            if not self.termination.has_terminated():
                # Looking ahead now means that ask() never comes back empty-handed.
                self._find_work()
        if self.termination.has_terminated():
            while self._flight:
                self._land(self._flight)
            self.finalize()

    def next(self) -> None:
        if self._serves_asynchronously and getattr(self.evaluator, "asynchronous", False):
            self._send_or_receive()
            return
        # Unlike pymoo's, this does not read `opt`, which may be costly to select.
        infills = self.infill()
        # pymoo copies arrays for the model, but lets it edit the dictionaries of named variables.
        named = [(one, copy.copy(one.X)) for one in infills if isinstance(one.X, dict)]
        self.evaluator.eval(self.problem, infills, algorithm=self)
        for individual, design in named:
            individual.X = design
        self._advance(infills)

    def _send_or_receive(self) -> None:
        """One step of an asynchronous run: give free workers designs, or else wait for a result."""
        if not self.is_initialized:
            self._initialize()
        self._admit_strangers()
        flight = self._flight
        if not flight or not self.evaluator.n_running:  # an error ends the calls under way
            self._resume(self._recall(None))
            flight = self._flight = Flight(self, self._driver.context)
        driver, context = self._driver, self._driver.context
        context.n_workers = self.evaluator.n_workers
        self._find_work()
        room, sent = int(min(context.n_workers, self._evaluations_left()) - len(flight)), False
        # Revised results call for a new beginning, once the workers have finished.
        if room > 0 and (order := driver.order) and not self.evaluator.tally.is_revised:
            order = order if order.unsent() else driver.spare(room)
            sent = flight.send(order, room, self._wanted_outputs(order))
            driver.run_on()
        if flight and not sent:
            self._land(flight)
        self._conclude_step()

    def suggest(self, count: int, pending: Sequence[Any] = ()) -> Population:
        """New designs for a run that is set up with all results so far as its `sampling`.

        Parameters
        ----------
        count : int
            How many. There are fewer only if the space or the search has no more.
        pending : sequence of designs, default ()
            Those that are still being evaluated.
        """
        driver, context, found = self._driver, self._driver.context, list[Individual]()
        flight, space = Flight(self, context), context.space
        if len(pending):
            U = space.unit(space.read(pending))
            context.pending = dict(zip(space.keys(U), U, strict=True))
        context.n_workers = count + len(pending)
        for _ in range(count + _IDLE_CYCLES_TO_RESTART):
            if (room := count - len(found)) == 0:
                break
            self._find_work()
            if order := driver.order:
                found.extend(flight.reserve(order if order.unsent() else driver.spare(room), room))
                driver.run_on()
        return objects(found).view(Population)

    def _land(self, flight: Flight) -> None:
        self.off, entries = flight.land()
        self._driver.enter(entries)
        self._note_results(self.off)

    def run(self) -> HybridResult:
        if self.is_initialized and not self.has_next():
            warnings.warn(
                "This run has ended, and `minimize` ignores a new termination for it. To go on, "
                'set algorithm.termination = get_termination("n_eval", n).',
                stacklevel=2,
            )
        return super().run()

    def advance(self, infills: Population | None = None, **kwargs: Any) -> Any:
        self._advance(infills)
        return self.result() if self.termination.has_terminated() else self.opt

    def _find_work(self) -> None:
        """Open cycles until one needs an evaluation, or end the run if none will."""
        driver = self._driver
        for idle in itertools.count():
            if driver.order is not None:
                return
            reason = driver.converged
            if len(driver.context.ledger.index) >= driver.context.space.size:
                reason = "Every possible design has been evaluated."
            elif idle == _IDLE_CYCLES_TO_STOP:
                reason = "The search has converged: it finds no new design."
            elif self.stop_when_converged and self._has_converged():
                reason = "The search has converged: further evaluations are unlikely to gain."
            if reason:
                self._stop(reason)
                return
            if self.plans_ahead:
                self._plan.update(driver.context, self._evaluations_left(), self)
            driver.open_cycle(restart=idle > 0 and idle % _IDLE_CYCLES_TO_RESTART == 0)
            if driver.order is None and driver.context.generation == 1:
                driver.context.generation += 1  # the warm start was the first generation

    def _end_generation(self) -> None:
        context = self._driver.context
        self.n_iter = context.generation
        if self._driver.order is None:
            context.generation += 1
        if len(context.ledger):
            self._post_advance()
            self._admit_strangers()
        if self._evaluations_left() < 1:
            self.termination.perc = max(self.termination.perc, 1.0)

    def _admit_strangers(self) -> None:
        """Enter in the ledger the designs that the user has put into `pop`."""
        if (pop := vars(self).get("pop")) is None:
            return
        own = set(map(id, vars(self).get("_shown", ())))
        if strangers := [one for one in pop if id(one) not in own]:
            context = self._driver.context
            given = read_warm_start(strangers, context.problem, context.space)
            if len(given.known.cv) < len(given.U):
                raise ValueError("Evaluate designs before you add them to algorithm.pop.")
            self._driver.enter(given.known.take(np.flatnonzero(context.novel(given.U))))
            self._forget_views()

    def _has_converged(self) -> bool:
        state = self._driver.state
        return state is not None and state.has_converged(self._driver.context)

    def _stop(self, reason: str) -> None:
        self.message = reason
        self.termination.terminate()
        self.termination.update(self)

    def _evaluations_left(self) -> float:
        return max(evaluation_limit(self.termination) - self.evaluator.n_eval, 0)

    def _wanted_outputs(self, order: Order | None) -> list[str]:
        if order is None or not order.gradients:
            return list(self._outputs)
        problem, ledger = self._driver.context.problem, self._driver.context.ledger
        wanted = {"dF": True, "dG": problem.n_ieq_constr, "dH": problem.n_eq_constr}
        wanted["dR"] = len(ledger) > 0 and ledger.latest(1)[0].individual.has("R")
        return list(dict.fromkeys([*self._outputs, *filter(wanted.get, wanted)]))

    @cached_property
    def opt(self) -> Population | None:
        """The answer so far, selected when it is first read."""
        context = self._driver.context
        if len(context.ledger) == 0:
            return None
        return _population(self._answer(context, self._driver.state))

    @cached_property
    def pop(self) -> Population:
        """The method's current population."""
        state = self._driver.state
        points = state.population if state else self._driver.context.ledger.since(0)
        self._shown = points.individuals
        return _population(points)

    def _set_optimum(self) -> None:
        """`opt` looks after itself."""

    def _forget_views(self) -> None:
        for name in _VIEWS:
            self.__dict__.pop(name, None)

    def result(self) -> HybridResult:
        context = self._driver.context
        result = HybridResult(super().result(), context.ledger, context.notes)
        result.success = self.opt is not None and bool(self.opt[0].feas)
        result.message = self._reason_for_ending()
        result.converged = result.success and (self.message is not None or self._has_converged())
        if estimate := self.estimate():
            result.F_estimate, result.F_std = estimate.F, estimate.std
            result.message += f" {NOISE_MESSAGE}"
        if self.opt is not None:
            result.explain(self.opt[0])
        return result

    def estimate(self) -> Estimate | None:
        """The true objectives of a feasible answer, if the run has found that results scatter."""
        state, feasible = self._driver.state, self.opt is not None and self.opt[0].feas
        return state.estimate(self._driver.context) if state is not None and feasible else None

    def _reason_for_ending(self) -> str:
        if self._evaluations_left() < 1:
            return f"The budget of {evaluation_limit(self.termination)} evaluations is spent."
        if not self.termination.has_terminated():
            return "The run has not ended."
        return self.message or "The termination criterion is met."

    @classmethod
    def _option_names(cls) -> set[str]:
        own = (
            name
            for base in cls.__mro__
            if issubclass(base, HybridAlgorithm)
            for name, parameter in inspect.signature(base.__init__).parameters.items()
            if parameter.kind is parameter.KEYWORD_ONLY
        )
        return {*own, *Options.__annotations__}

    def __getstate__(self) -> dict[str, Any]:
        views = _VIEWS if hasattr(self, "_driver") else ()
        state = {name: value for name, value in vars(self).items() if name not in views}
        return state | {"_flight": None} if views else state


def _population(points: Points) -> Population:
    return points.individuals.copy().view(Population)

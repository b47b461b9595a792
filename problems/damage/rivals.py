"""Other patterns of damage that explain a test about as well as the one that was found.

A search for few damaged members picks one set of them. Standard deviations that take this set as
given leave out the largest doubt, which is whether it is the right set. So the test is fitted
again without each damaged member in turn, with any others free to take its place.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._shared.types import Floats, Mask
from .misfit import Comparison, Misfit
from .sparsity import Sparsity, chance
from .structure import Structure
from .subsets import select

# Settings
AS_GOOD = 9.0  # a rise in chi-squared that noise can explain: three standard deviations
LEAST_LOSS = 1e-3  # a smaller one is none
_MOST_STEPS = 6  # analyses for one refit
_SETTLED = 0.5  # a fall in chi-squared that is not worth an analysis


def significant(count: int) -> float:
    """The standard deviations beyond which one of so many members counts as damaged."""
    return max(chance(count), 2.0)


class Explanation(NamedTuple):
    """Losses, and how the structure with them compares with the test."""

    losses: Floats
    found: Comparison

    @property
    def chi_squared(self) -> float:
        return float(self.found.residuals @ self.found.residuals)

    @property
    def active(self) -> Mask:
        return np.abs(self.losses) > LEAST_LOSS

    def linearised(self, scale: float) -> tuple[Floats, Floats]:
        """The information matrix, and the pull of the residuals on each loss."""
        assert self.found.jacobian is not None
        jacobian = self.found.jacobian / scale
        return jacobian.T @ jacobian, -self.found.residuals @ jacobian / scale


@dataclass(frozen=True)
class Inquiry:
    """A test of a structure, and what is assumed of the losses."""

    structure: Structure
    misfit: Misfit
    lower: Floats
    upper: Floats
    sparsity: Sparsity | None

    def explain(self, losses: Floats) -> Explanation:
        """One analysis. Raises `LinAlgError` for a mechanism."""
        spectrum = self.structure.spectrum(losses)
        if len(spectrum.frequencies) < len(self.misfit.frequencies):
            raise np.linalg.LinAlgError("With these losses the structure is a mechanism.")
        return Explanation(losses, self.misfit.compare(spectrum, jacobian=True))

    def objective(self, one: Explanation) -> float:
        """The sum of squares that the search minimises."""
        return one.chi_squared + (self.sparsity(one.losses)[0] ** 2 if self.sparsity else 0.0)


class Rivals:
    """Refits of a test, compared by chi-squared plus a price for each damaged member.

    The price is that of the risk inflation criterion (Foster and George, 1994). Residuals are
    divided by `scale`.

    Attributes
    ----------
    plausible : the explanations within `AS_GOOD` of the best, best first.
    without : for each suspect that a plausible explanation leaves sound, that explanation.
    better : one that beats `fit` by the search's own objective, if any does.
    n_analyses : the modal analyses that this took.
    """

    def __init__(
        self, inquiry: Inquiry, fit: Explanation, suspects: Iterable[int], scale: float
    ) -> None:
        self._inquiry, self._scale, self.n_analyses = inquiry, scale, 0
        self._sound = np.clip(0.0, inquiry.lower, inquiry.upper)
        self._price = significant(len(fit.losses)) ** 2 if inquiry.sparsity else 0.0
        self._found = [fit]
        base = self._descend(fit)
        suspects = [one for one in suspects if self._sound[one] == 0]
        refits = {one: self._refit(base, one) for one in suspects}
        # Two members may be mistaken together, and then one exchange is only half the way.
        for start in [x for x in refits.values() if self._score(x) < self._limit() + AS_GOOD]:
            for one in suspects:
                if start.active[one] and not self._cleared(one):
                    refits[one] = self._refit(start, one)
        self.plausible = sorted(filter(self._is_plausible, self._found), key=self._score)
        self.without = {
            one: refit if self._is_plausible(refit) and not refit.active[one] else cleared[0]
            for one, refit in refits.items()
            if (cleared := self._cleared(one))
        }
        best = min(self._found, key=inquiry.objective)
        gain = (inquiry.objective(fit) - inquiry.objective(best)) / scale**2
        self.better = best if gain > AS_GOOD else None

    def _score(self, one: Explanation) -> float:
        return one.chi_squared / self._scale**2 + self._cost(one.losses)

    def _cost(self, losses: Floats) -> float:
        return self._price * int(np.sum(np.abs(losses - self._sound) > LEAST_LOSS))

    def _limit(self) -> float:
        return min(map(self._score, self._found)) + AS_GOOD

    def _is_plausible(self, one: Explanation) -> bool:
        return self._score(one) < self._limit()

    def _cleared(self, member: int) -> list[Explanation]:
        """The plausible explanations that leave a member sound, best first."""
        sound = [x for x in self._found if not x.active[member] and self._is_plausible(x)]
        return sorted(sound, key=self._score)

    def _refit(self, start: Explanation, member: int) -> Explanation:
        """The best explanation found that leaves a member sound.

        First order misjudges the exchange of large losses, so the member is mended first.
        """
        if not start.active[member]:
            return start
        losses = start.losses.copy()
        losses[member] = 0.0
        return self._descend(self._explain(losses), member)

    def _explain(self, losses: Floats) -> Explanation:
        self.n_analyses += 1
        return self._inquiry.explain(losses)

    def _descend(self, start: Explanation, sound: int | None = None) -> Explanation:
        """Gauss-Newton steps that choose the members anew, and keep the one `sound` intact."""
        path = [start]
        for _ in range(_MOST_STEPS):
            losses, promised = self._step(path[-1], sound)
            gain = self._score(path[-1]) - promised
            # The second test gives up where even twice the promised gain would be too little.
            if gain < _SETTLED or promised - gain > self._limit() + AS_GOOD:
                break
            try:
                path.append(self._explain(losses))
            except np.linalg.LinAlgError:
                break
        self._found.append(min(path, key=self._score))
        return self._found[-1]

    def _step(self, current: Explanation, sound: int | None) -> tuple[Floats, float]:
        """The best losses to first order, and the score that they promise."""
        information, pull = current.linearised(self._scale)
        lower, upper = self._inquiry.lower - self._sound, self._inquiry.upper - self._sound
        if sound is not None:
            lower[sound] = upper[sound] = 0.0
        now = current.losses - self._sound
        # The unit matrix says that losses are of order 1, where the sensors say nothing.
        known = information + np.eye(len(now))
        new = select(known, pull + information @ now, lower, upper, current.active, self._price)
        step, losses = new - now, self._sound + new
        fall = step @ (2 * pull - information @ step)
        return losses, current.chi_squared / self._scale**2 - fall + self._cost(losses)

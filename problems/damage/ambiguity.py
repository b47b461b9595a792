"""How far each loss can be trusted, and which members could be taken for each other."""

from collections.abc import Iterable

import numpy as np

from .._shared.types import Floats, Indices, Mask
from .rivals import AS_GOOD, LEAST_LOSS, Explanation, Inquiry, Rivals, significant

# Settings
_ALIKE = 0.9  # the least cosine between the effects of members that are taken for each other
_PROBE = 0.1  # the loss at which intact members are compared
_STAND_IN = 0.1  # the least share of a member's effect that another takes over, to be named


class Ambiguity:
    """The doubt within the chosen set of members, to first order, and the doubt about that set.

    Attributes
    ----------
    std, alike : for each member.
    damaged, doubtful : members' positions, largest loss first.
    overlooked : those that the best explanation needs, though the fit has no clear loss in them.
    unseen : those in which, to first order, even a whole loss would not be clear.
    rivals : the other explanations.
    """

    def __init__(self, inquiry: Inquiry, fit: Explanation, scale: float) -> None:
        losses, (information, _) = fit.losses, fit.linearised(scale)
        movable = inquiry.lower < inquiry.upper
        # Without a preference for few losses, no member is taken to be intact.
        free = movable & (fit.active | (inquiry.sparsity is None))
        twins = [_twins(information, losses, movable, one) for one in range(len(losses))]
        least = significant(len(losses))
        order = np.argsort(-losses, kind="stable")
        self.damaged = [
            int(one)
            for one in order[fit.active[order]]
            if losses[one] > least * _std(information, _without(fit.active, twins[one]), one)
        ]
        within = np.array([_std(information, free, x, others) for x, others in enumerate(twins)])
        # The search picked these for their size, so passing their own error bars proves little.
        notable = np.flatnonzero(fit.active & (losses > 2 * within)).tolist()
        self.rivals = Rivals(inquiry, fit, sorted({*self.damaged, *notable}), scale)
        self.doubtful = [x for x in self.damaged if len(twins[x]) or x in self.rivals.without]
        alike = [set(others.tolist()) for others in twins]
        for one, rival in self.rivals.without.items():
            for other in _stand_ins(information, losses, rival.losses, one).tolist():
                if other not in self.damaged:
                    alike[one].add(other)
                    alike[other].add(one)
                elif rival.losses[other] - losses[other] > least * within[other]:
                    alike[one].add(other)
        self.alike = [sorted(others) for others in alike]
        between = np.abs([rival.losses - losses for rival in self.rivals.plausible]).max(axis=0)
        self.std: Floats = np.hypot(within, between / 2)
        self.unseen = np.flatnonzero(movable & (np.diag(information) < least**2)).tolist()
        named = {*self.damaged, *(other for one in self.damaged for other in self.alike[one])}
        self.overlooked = [x for x in _needed(self.rivals.plausible[0], scale) if x not in named]


def _needed(best: Explanation, scale: float) -> list[int]:
    """The members whose loss in this explanation is far beyond chance."""
    information, _ = best.linearised(scale)
    least = np.sqrt(significant(len(best.losses)) ** 2 + AS_GOOD)
    members = np.flatnonzero(best.active).tolist()
    return [x for x in members if best.losses[x] > least * _std(information, best.active, x)]


def _stand_ins(information: Floats, losses: Floats, rival: Floats, member: int) -> Indices:
    """The members whose loss grows in the rival, and that take over some of this one's effect."""
    taken = (rival - losses).clip(0) * np.abs(information[member])
    return np.flatnonzero(taken > _STAND_IN * losses[member] * information[member, member])


def _without(active: Mask, members: Indices | int) -> Mask:
    rest = active.copy()
    rest[members] = False
    return rest


def _std(information: Floats, active: Mask, member: int, alike: Iterable[int] = ()) -> float:
    """With the damaged and the alike members free, and every loss known to be of order 1."""
    free = np.union1d(np.flatnonzero(active), [member, *alike])
    block = information[np.ix_(free, free)] + np.eye(len(free))
    return float(np.sqrt(np.linalg.solve(block, free == member)[free == member][0]))


def _twins(information: Floats, losses: Floats, movable: Mask, member: int) -> Indices:
    """The members that could each take over this one's loss alone, to first order."""
    own, size = information[member], np.diag(information)
    if not own[member] > 0:
        return np.array([], dtype=np.intp)
    explained = np.divide(own**2, size * own[member], out=np.zeros(len(own)), where=size > 0)
    loss = losses[member] if abs(losses[member]) > LEAST_LOSS else _PROBE
    rise = loss**2 * own[member] * (1 - explained)
    possible = movable & (own > 0) & (abs(loss) * own <= size)  # no member can lose more than all
    return np.flatnonzero(_without(possible & (explained > _ALIKE**2) & (rise < AS_GOOD), member))

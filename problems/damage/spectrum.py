"""One modal analysis, and its exact derivatives by the members' losses."""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg import eigh

from .._shared.types import Floats, Indices

_REPEATED = 1e-8
_MASSLESS = 1e-14


class Spectrum:
    """Solves M v = mu K v, with mu = 1 / omega^2, so that massless degrees of freedom do no harm.

    Attributes
    ----------
    frequencies : rising, in cycles for each unit of time.
    vectors : a column for each mode, with v' K v = 1. Those without mass come last and have no
        frequency, but complete the basis in which the derivatives are exact.
    """

    def __init__(
        self, strains: sparse.csr_array, owners: Indices, mass: Floats, losses: Floats
    ) -> None:
        self._strains, self._owners, self._count = strains, owners, len(losses)
        kept = sparse.diags_array(1 - np.append(losses, 0.0)[owners])
        mu, vectors = eigh(mass, (strains.T @ (kept @ strains)).toarray(), check_finite=False)
        self._mu, self.vectors = mu[::-1], np.ascontiguousarray(vectors[:, ::-1])
        self.frequencies = self._mu[self._mu > _MASSLESS * mu[-1]] ** -0.5 / (2 * np.pi)

    def repeats(self, mode: int) -> list[int]:
        """The other modes that have this one's frequency."""
        same = np.abs(self._mu - self._mu[mode]) <= _REPEATED * self._mu[mode]
        return [other for other in np.flatnonzero(same).tolist() if other != mode]

    def sensitivities(self, mode: int, shapes: Floats) -> tuple[Floats, Floats]:
        """The derivatives of a mode's log frequency and of its shape (Fox and Kapoor, 1968).

        `shapes` holds all modes as the sensors read them. A turn among repeated modes is left out,
        since it does not change the space that they span.
        """
        by_member = self._by_member
        by_member.data = self._modal_strains[by_member.indices, mode]
        energies = by_member @ self._modal_strains  # v_mode' K_member v_other
        own = self._mu[mode]
        gaps = own - self._mu
        shares = np.divide(own, gaps, out=np.zeros(len(gaps)), where=abs(gaps) > _REPEATED * own)
        shares[mode] = 0.5
        return -energies[:, mode] / 2, (shapes * shares) @ energies.T

    @cached_property
    def _modal_strains(self) -> Floats:
        return self._strains @ self.vectors

    @cached_property
    def _by_member(self) -> sparse.csr_array:
        rows = np.flatnonzero(self._owners < self._count)
        shape = (self._count, len(self._owners))
        return sparse.csr_array((np.ones(len(rows)), (self._owners[rows], rows)), shape=shape)

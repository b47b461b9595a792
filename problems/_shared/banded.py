"""Symmetric band matrices in LAPACK's lower storage: ordering, assembly and solution."""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.csgraph import reverse_cuthill_mckee
from threadpoolctl import ThreadpoolController

from .types import Floats, Indices

_WORTH_BLOCKING = 16  # the least bandwidth, and number of right-hand sides
_thread_pools = cache(ThreadpoolController)  # finding them takes longer than an analysis


def _one_thread() -> AbstractContextManager[Any]:
    """A band's blocks are too small to share: on a busy machine, threads slow it tenfold."""
    return _thread_pools().limit(limits=1, user_api="blas")


def narrow_order(rows: sparse.csr_array) -> Indices:
    """An order of the columns in which `rows.T @ rows` has a narrow band."""
    pattern = sparse.csr_array(abs(rows).T @ abs(rows))
    first, second = pattern.nonzero()

    def bandwidth(order: Indices) -> int:
        place = np.argsort(order)
        return int(np.max(place[first] - place[second], initial=0))

    given = np.arange(rows.shape[1])
    return min(given, reverse_cuthill_mckee(pattern, True).astype(np.intp), key=bandwidth)


class BandAssembler:
    """Builds `rows.T @ diag(weights @ x) @ rows` for any `x` with one sparse product."""

    def __init__(self, rows: sparse.csr_array, weights: sparse.csr_array) -> None:
        entries = rows.tocoo()
        # Row k of `pairs` holds entry k times each entry of the same row.
        pairs = (sparse.diags_array(entries.data) @ rows[entries.row]).tocoo()
        source, column = entries.row[pairs.row], entries.col[pairs.row].astype(np.intp)
        depth = pairs.col - column
        lower = depth >= 0
        self._shape = (rows.shape[1], int(depth.max(initial=0)) + 1)
        places = (column * self._shape[1] + depth)[lower]
        self._filled, slots = np.unique(places, return_inverse=True)
        shape = (len(self._filled), rows.shape[0])
        self._map = sparse.csr_array((pairs.data[lower], (slots, source[lower])), shape) @ weights

    def __call__(self, x: Floats) -> Floats:
        band = np.zeros(self._shape)
        band.ravel()[self._filled] = self._map @ x
        return band.T


class BandCholesky:
    """The factors of a band matrix, which it overwrites. LinAlgError unless positive definite."""

    def __init__(self, band: Floats) -> None:
        with _one_thread():
            self._factor, info = lapack.dpbtrf(band, lower=True, overwrite_ab=True)
        if info:
            raise np.linalg.LinAlgError("The matrix is not positive definite.")

    def solve(self, right: Floats) -> Floats:
        """The solutions for the columns of `right`."""
        if min(len(self._factor) - 1, right.shape[1]) >= _WORTH_BLOCKING:
            with _one_thread():
                return self._solve_by_blocks(right)
        return lapack.dpbtrs(self._factor, right, lower=True)[0]

    def _solve_by_blocks(self, right: Floats) -> Floats:
        """LAPACK takes band systems a column at a time; matrix products are several times faster.

        Cut into squares as wide as its band, the factor has two diagonals of triangular blocks.
        """
        width, size = len(self._factor) - 1, len(right)
        step = self._factor.itemsize
        # Right inside the band; what lies outside it is cut off by tril and triu.
        dense = as_strided(self._factor, (size, size), (step, step * width), writeable=False)
        blocks = [slice(start, start + width) for start in range(0, size, width)]
        inverses = [lapack.dtrtri(np.tril(dense[block, block]), lower=True)[0] for block in blocks]
        below = [np.triu(dense[blocks[i + 1], blocks[i]]) for i in range(len(blocks) - 1)]

        x = np.array(right, order="C")
        for i, block in enumerate(blocks):
            if i > 0:
                x[block] -= below[i - 1] @ x[blocks[i - 1]]
            x[block] = inverses[i] @ x[block]
        for i, block in reversed(list(enumerate(blocks))):
            if i < len(below):
                x[block] -= below[i].T @ x[blocks[i + 1]]
            x[block] = inverses[i].T @ x[block]
        return x

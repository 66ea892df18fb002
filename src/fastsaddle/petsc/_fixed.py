"""Dirichlet rows and empty rows, which need no iteration and must not swamp its norms."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from .. import _core
from .._auto.preprocess.detection import fixed_unknowns
from .._auto.preprocess.elimination import Elimination
from .._base.matrix import Csr, as_native
from .._base.types import Array
from ._rows import Rows
from ._system import SpreadSystem


class Fixed(Elimination):
    """The unknowns that are `taken` keep their places, so that nodes stay whole, but have neither
    rows nor columns in `matrix`.
    """

    def __init__(self, rows: Rows) -> None:
        ranks, found = rows.ranks, rows.found
        (fixed, is_exact), self.is_empty = _find(rows), rows.mask(found.empty)
        whole = SpreadSystem(found.matrix, np.zeros(0), None, rows=rows)
        super().__init__(whole, found.diagonal, fixed, is_exact, np.flatnonzero(self.is_empty))
        taken = self.is_empty | (rows.mask(fixed) & is_exact)
        self.taken = rows.completed(taken & ranks.any(rows.is_own[~taken].any()))
        self.is_needed = ranks.any(len(fixed) or self.taken.any())
        self.matrix: Csr = found.matrix
        if self.taken.any():
            K = found.K
            gone = self.taken[K.indices] | np.repeat(self.taken, np.diff(K.indptr))
            values = np.where(gone, 0.0, K.data)
            self.matrix = as_native(sp.csr_array((values, K.indices, K.indptr), K.shape), "K")

    def restricted(self, v: Array) -> Array:
        return np.where(self.taken, 0, v)

    def extended(self, v: Array) -> Array:
        return self.restricted(v)


def _find(rows: Rows) -> tuple[Array, bool]:
    """As on one rank, where a row is weighed against what holds its neighbours. So each ghost gets
    a row that holds it as firmly as its own does: one entry, in a further column with a unit pivot.
    """
    found, ranks, size = rows.found, rows.ranks, rows.size
    candidates = np.flatnonzero(rows.mask(found.dominant))
    if not ranks.any(len(candidates)):
        return candidates, True
    pivots = np.abs(found.diagonal)
    with np.errstate(all="ignore"):
        holds = _core.automatic.row_squares(found.matrix, np.where(pivots > 0, 1 / pivots, 0))
    roots = np.sqrt(np.nan_to_num(rows.completed(holds)))
    K, ghosts = found.K, np.flatnonzero(~rows.is_own)
    lengths = np.r_[0, np.diff(K.indptr) + ~rows.is_own, 0]
    at = K.indptr[ghosts]
    arrays = np.insert(K.data, at, roots[ghosts]), np.insert(K.indices, at, size), lengths.cumsum()
    with ranks.failing_together():
        matrix = as_native(sp.csr_array(arrays, shape=(size + 1, size + 1)), "K")
        diagonal = np.append(found.diagonal, 1.0)
        fixed, is_exact = fixed_unknowns(
            replace(found, matrix=matrix, diagonal=diagonal, dominant=candidates)
        )
    return fixed, ranks.all(is_exact)

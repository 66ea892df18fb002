"""SuperLU with partial pivoting, for a matrix on which threshold pivoting has failed."""

from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from .. import _core
from .._base.matrix import Csr, as_view
from .._base.operator import Operator
from .._base.types import COMPLEX, Array, DType, Sparse
from .analysis import Analysed, room_for
from .scaling import matched_rows, scale_geometrically

# SuperLU first asks for room for 30 times the entries, and counts that in a 32-bit integer.
MOST_ENTRIES = (2**31 - 1) // 30
# Its ordering allows for any exchange of rows, which fills about this many times as much as ours.
_EXTRA_FILL = 3
# Relative to a scaled matrix. Each is tried in turn on one that is singular.
_SHIFTS = (0.0, 1e-11, 1e-9, 1e-7, 1e-5)


class LastResort(Operator):
    """An approximate inverse of a matrix that may be singular, to be refined."""

    def __init__(self, lu: Any, left: Array, right: Array, dtype: DType, trans: str = "N") -> None:
        before, after = (left, right) if trans == "N" else (right, left)

        def solve(b: Array) -> Array:
            if b.dtype == dtype:
                return np.asarray(after * lu.solve(before * b, trans))
            return solve(b.real) + 1j * solve(b.imag)

        super().__init__(
            lambda wanted: _core.python_operator(solve, len(left), len(left), wanted == COMPLEX),
            dtype,
            "SuperLU with partial pivoting",
            lambda: LastResort(lu, left, right, dtype, "H" if trans == "N" else "N"),
        )
        self._held: int = lu.nnz * (dtype.itemsize + 4)

    @property
    def nbytes(self) -> int:
        return self._held


def last_resort(matrix: Csr, analysed: Analysed) -> LastResort:
    """Raises MemoryError, which names the cause, if the matrix is too large for SuperLU."""
    K, order = as_view(matrix), matrix.shape[0]
    entries = int(np.count_nonzero(K.data)) + order
    if entries > MOST_ENTRIES:
        raise MemoryError(
            f"SuperLU takes at most {MOST_ENTRIES:,} entries, however much memory there is, "
            f"and K with its diagonal has {entries:,}"
        )
    room_for(2 * _EXTRA_FILL * analysed.symbolic.entries * (K.dtype.itemsize + 4), matrix)
    scaled = scale_geometrically(matrix)
    balanced = sp.diags_array(scaled.left) @ K @ sp.diags_array(scaled.right)
    # The shift lies on entries that the analysis has matched, so that it adds no fill.
    columns, rows = np.arange(order), analysed.scaled.rows
    signs = np.where(balanced[columns if rows is None else rows].diagonal().real > 0, 1.0, -1.0)
    unit = sp.csr_array((signs, (columns if rows is None else rows, columns)), shape=K.shape)
    for shift in _SHIFTS:
        if lu := _superlu(balanced + shift * unit):
            return LastResort(lu, scaled.left, scaled.right, K.dtype)
    raise ValueError("K cannot be factorised: its entries span too wide a range")


def _superlu(matrix: Sparse) -> Any:
    """None if the matrix is singular."""
    matrix = sp.csc_array(matrix)
    matrix.eliminate_zeros()
    indices = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
    matrix = sp.csc_array((matrix.data, *indices), shape=matrix.shape)
    # SuperLU is not safe on a pattern that leaves some column without a pivot.
    if matched_rows(matrix).min() < 0:
        return None
    try:
        return splu(matrix)
    except RuntimeError as error:
        if "singular" in str(error):
            return None
        if "alloc" in str(error).lower():
            raise MemoryError(f"the sparse LU factors do not fit in memory: {error}") from None
        raise

"""Forms ``C + B X Bᴴ`` as a matrix, for Schur complements and augmented blocks."""

import numpy as np

from .. import _core
from .._base.capacity import available_memory
from .._base.matrix import as_native, to_scipy
from .._base.operator import Operator
from .._base.types import Array, Sparse
from .._system import SaddleSystem
from ._jacobi import inverse_diagonal

# Checking, scaling and factorising a dense matrix takes about this many times its own memory.
_WORKING_COPIES = 8
_COLUMNS_AT_ONCE = 32


def sparse_complement(system: SaddleSystem) -> Sparse:
    """``C + B diag(A)⁻¹ Bᴴ``."""
    a, b, bt, c = (as_native(part, "system") for part in (system.A, system.B, system.Bt, system.C))
    return to_scipy(_core.sparse.multiply(b, bt, inverse_diagonal(a, "A"), c))


def check_dense_fits(system: SaddleSystem, advice: str) -> None:
    m = system.B.shape[0]
    needed = _WORKING_COPIES * m * m * system.dtype.itemsize
    if needed > available_memory():
        raise MemoryError(
            f"the Schur complement is dense of order {m}, and would need about "
            f"{needed / 1e9:.3g} GB to form and factorise: {advice}"
        )


def dense_complement(system: SaddleSystem, inverse: Operator) -> Array:
    """``C + B inverse Bᴴ``."""
    m, columns = system.B.shape[0], system.Bt.tocsc()
    complement = system.C.toarray().astype(np.result_type(system.dtype, inverse.dtype), copy=False)
    for first in range(0, m, _COLUMNS_AT_ONCE):
        some = slice(first, first + _COLUMNS_AT_ONCE)
        complement[:, some] += system.B @ inverse.matmat(columns[:, some].toarray())
    return complement

"""The null space of K: the constant pressure, or vectors that the user gives."""

from typing import Any

import numpy as np
from scipy.linalg import orth

from ... import _core
from ..._base.checks import as_columns, contiguous
from ..._base.matrix import Csr
from ..._base.types import Array
from .blocks import Blocks


class Nullspace:
    """`basis` holds orthonormal rows: their entries within `support`, outside which they vanish."""

    def __init__(self, basis: Array, description: str, support: slice = slice(None)) -> None:
        self._basis, self.description, self._support = basis, description, support

    def remove_from(self, x: Array) -> None:
        basis, part = contiguous(self._basis, x.dtype), x[self._support]
        _core.kernels.combine(basis, -_core.kernels.dots(basis, part), 1.0, part)

    def share_of(self, b: Array) -> Array:
        """The orthogonal projection of `b` on the null space."""
        basis, share = contiguous(self._basis, b.dtype), _core.refinement.zeros_like(b)
        weights = _core.kernels.dots(basis, b[self._support])
        _core.kernels.combine(basis, weights, 0.0, share[self._support])
        return share

    @property
    def nbytes(self) -> int:
        return self._basis.nbytes


def constant_pressure(source: Blocks | Csr, dual: Array) -> Nullspace | None:
    """Judged from K, or more quickly from its blocks."""
    if isinstance(source, Blocks):
        is_null = all(map(_core.automatic.annihilates_constant, (source.Bt, source.C)))
    else:
        is_null = _core.automatic.annihilates_constant(source, dual)
    m = np.count_nonzero(dual)
    if not (m and is_null):
        return None
    support = slice(int(np.argmax(dual)), None)
    basis = dual[None, support] / np.sqrt(m)
    return Nullspace(basis, "a constant in the dual unknowns", support)


def given_nullspace(vectors: Any, matrix: Csr) -> Nullspace:
    size = matrix.shape[0]
    columns = as_columns(vectors, "nullspace", size).reshape(size, -1)
    if columns.dtype.kind == "c" and matrix.dtype.kind != "c":
        columns = np.hstack([columns.real, columns.imag])
    for j, column in enumerate(columns.T):
        if not _annihilates(matrix, column):
            raise ValueError(f"nullspace must hold null vectors of K, but column {j} is not one")
    largest = np.abs(columns).max(axis=0, initial=0)
    if not largest.any():
        raise ValueError("nullspace holds no vector other than zero")
    basis = orth(columns[:, largest > 0] / largest[largest > 0]).T
    return Nullspace(np.ascontiguousarray(basis), f"{len(basis)} given vectors")


def is_out_of_range(matrix: Csr, vector: Array) -> bool:
    """Whether `vector` is orthogonal to every product with K."""
    return _annihilates(_core.sparse.adjoint(matrix), vector)


def _annihilates(matrix: Csr, vector: Array) -> bool:
    x = contiguous(vector, np.result_type(matrix.dtype, vector))
    zero = _core.refinement.zeros_like(x)
    product = _core.refinement.residual(matrix, zero, x)
    sizes = _core.refinement.rounding_scale(matrix, zero, x)
    return _core.kernels.norm(product) <= 1e-10 * _core.kernels.norm(sizes)

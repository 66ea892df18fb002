"""Diagonal scaling."""

import numpy as np

from .. import _core
from .._base.matrix import Csr, as_native
from .._base.operator import Operator, wrapped
from .._base.types import Array, MatrixLike


def jacobi(A: MatrixLike) -> Operator:
    """The inverse of the diagonal of `A`.

    Parameters
    ----------
    A : (n, n) sparse or dense matrix
        With no zero on its diagonal.

    Examples
    --------
    >>> from fastsaddle import precond
    >>> precond.jacobi([[2, 1], [1, 4]]) @ [1, 1]
    array([0.5 , 0.25])
    """
    return _scaling(inverse_diagonal(as_native(A, "A", square=True), "A"))


def inverse_diagonal(matrix: Csr, name: str) -> Array:
    diagonal = _core.sparse.diagonal(matrix)
    zero = np.abs(diagonal) < np.finfo(float).tiny
    if zero.any():
        raise ValueError(f"the diagonal of {name} is zero in row {zero.argmax()}")
    return 1 / diagonal


def _scaling(values: Array) -> Operator:
    return wrapped(_core.block.diagonal(values), "Jacobi", lambda: _scaling(values.conj()))

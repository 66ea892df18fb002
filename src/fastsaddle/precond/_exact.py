"""The exact inverse of one matrix."""

from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from .._base.checks import as_columns
from .._base.matrix import as_csr
from .._base.operator import Operator
from .._base.types import Array, MatrixLike, Sparse
from .._direct.exact import exact_factors, projected

_NULL_TOLERANCE = 1e-8


def direct(A: MatrixLike, *, nullspace: Any = None) -> Operator:
    """The exact inverse of `A`, from a sparse LDLᴴ, LDLᵀ or LU factorisation.

    Parameters
    ----------
    A : (n, n) sparse or dense matrix
    nullspace : (n,) or (n, k) array, optional
        Vectors that span the null space of a singular `A` and of ``Aᴴ``, such as the constant
        pressure of a Schur complement. The result is then the pseudo-inverse.

    Raises
    ------
    ValueError
        If `A` is singular to working precision, beyond `nullspace`.

    Examples
    --------
    >>> from fastsaddle import precond
    >>> (precond.direct([[2, 1], [1, 3]]) @ [4, 7]).round(12)
    array([1., 2.])
    >>> (precond.direct([[1, -1], [-1, 1]], nullspace=[1, 1]) @ [1, -1]).round(12)
    array([ 0.5, -0.5])
    """
    matrix, basis = as_csr(A, "A", square=True), None
    if nullspace is not None:
        basis = _null_basis(matrix, nullspace)
        matrix = pinned(matrix, basis)
    factors = exact_factors(matrix)
    if factors is None:
        raise ValueError(
            "A is singular to working precision: pass all of its null space as nullspace, "
            "such as a vector of ones for a pressure that is fixed only up to a constant"
        )
    return factors.inverse() if basis is None else projected(factors.inverse(), basis)


def _null_basis(matrix: Sparse, nullspace: Any) -> Array:
    vectors = as_columns(nullspace, "nullspace", matrix.shape[0])
    vectors = vectors[:, None] if vectors.ndim == 1 else vectors
    if not vectors.size:
        return vectors
    sizes = np.abs(vectors).max(axis=0)
    basis = scipy.linalg.orth(vectors / np.where(sizes > 0, sizes, 1))
    if basis.shape[1] < vectors.shape[1]:
        raise ValueError("nullspace must hold nonzero, linearly independent vectors")
    limit = _NULL_TOLERANCE * np.abs(matrix.data).max(initial=0.0) * np.abs(basis).max()
    for name, operator in (("A", matrix), ("the adjoint of A", matrix.conj().T)):
        if np.abs(operator @ basis).max() > limit:
            raise ValueError(f"nullspace holds a vector that {name} does not map to zero")
    return basis


def pinned(matrix: Sparse, basis: Array) -> Sparse:
    """Add to one diagonal entry for each null vector, which keeps the matrix as sparse as it is.

    With a consistent right-hand side those unknowns come out zero, so the additions do no harm.
    """
    if not basis.size:
        return matrix
    pins = scipy.linalg.qr(basis.T, mode="r", pivoting=True)[1][: basis.shape[1]]
    diagonal = matrix.diagonal()[pins]
    typical = np.abs(matrix.data).max(initial=0.0) or 1.0
    additions = np.where(diagonal != 0, diagonal, typical).astype(np.result_type(diagonal, basis))
    return as_csr(matrix + sp.csr_array((additions, (pins, pins)), shape=matrix.shape), "A")

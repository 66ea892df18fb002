"""Incomplete factorisations and their solves, on dense arrays."""

import numpy as np
import scipy.sparse as sp

from .._base.types import Array, MatrixLike


def _dense_and_pattern(A: MatrixLike) -> tuple[Array, Array]:
    """The values, and the mask of the stored entries and the diagonal."""
    entries = sp.coo_array(A)
    pattern = np.eye(entries.shape[0], dtype=bool)
    pattern[entries.row, entries.col] = True
    return entries.toarray().astype(np.result_type(entries.dtype, float)), pattern


def jacobi(A: MatrixLike, x: Array) -> Array:
    """``diag(A)⁻¹ x``.

    Examples
    --------
    >>> from fastsaddle import reference
    >>> reference.jacobi([[2, 1], [1, 4]], [1, 1])
    array([0.5 , 0.25])
    """
    return x / sp.coo_array(A).diagonal()


def ilu(A: MatrixLike, drop: float | None = None) -> tuple[Array, Array]:
    """The factors L and U of Gaussian elimination that drops small entries, or else all fill.

    Examples
    --------
    >>> from fastsaddle import reference
    >>> reference.ilu([[2, 1], [4, 6]])[1]
    array([[2., 1.],
           [0., 4.]])
    """
    W, pattern = _dense_and_pattern(A)
    rows = np.maximum(abs(W).max(axis=1), np.finfo(float).tiny)
    columns = (abs(W) / rows[:, None]).max(axis=0)
    for k in range(len(W)):
        if W[k, k] == 0:
            raise ValueError(f"ILU of A meets a zero pivot in row {k}")
        rest = slice(k + 1, None)
        if drop is None:
            W[rest, k] *= pattern[rest, k]
            W[k, rest] *= pattern[k, rest]
        else:
            W[rest, k] *= abs(W[rest, k] / W[k, k]) * rows[k] > drop * rows[rest]
            W[k, rest] *= abs(W[k, rest] / W[k, k]) * columns[k] > drop * columns[rest]
        W[rest, k] /= W[k, k]
        W[rest, rest] -= np.outer(W[rest, k], W[k, rest])
    return np.tril(W, -1) + np.eye(len(W)), np.triu(W)


def _try_cholesky(
    W: Array, pattern: Array, diagonal: Array, drop: float | None, shift: float, variant: str
) -> Array | None:
    """The factor of `W`, which is overwritten, or None on breakdown."""
    roots = np.sqrt(diagonal)
    for k in range(len(W)):
        if W[k, k].real <= 0:
            return None
        rest = np.arange(k + 1, len(W))
        column = W[rest, k]
        size = abs(column) / np.sqrt(W[k, k].real) / roots[rest]
        large = kept = pattern[rest, k] if drop is None else size > drop
        if variant == "second_order" and drop is not None:
            kept = size > drop**2
            lost, ratio = abs(column) * ~kept, roots[k] / roots[rest]
            W[k, k] += lost @ ratio
            W[rest, rest] += lost / ratio
        elif variant != "plain":
            lost = column.real * ~kept
            W[k, k] += lost.sum()
            W[rest, rest] += lost
        if W[k, k].real <= max(1e-14, shift / 2) * diagonal[k]:
            return None
        W[k, k] = np.sqrt(W[k, k].real)
        u, r = column * (kept & large) / W[k, k], column * (kept & ~large) / W[k, k]
        W[rest, k] = u
        W[k + 1 :, k + 1 :] -= np.outer(u + r, u.conj()) + np.outer(u, r.conj())
    return np.tril(W)


def ichol(
    A: MatrixLike, drop: float | None = None, *, shift: float = 0.0, variant: str = "plain"
) -> tuple[Array, float]:
    """The incomplete Cholesky factor L, and the shift that it needed (Manteuffel 1980).

    The arguments are those of `fastsaddle.precond.ichol`.

    Examples
    --------
    >>> from fastsaddle import reference
    >>> reference.ichol([[4, 2], [2, 10]])
    (array([[2., 0.],
           [1., 3.]]), 0.0)
    """
    values, pattern = _dense_and_pattern(A)
    diagonal = values.diagonal().real
    if not (diagonal > 0).all():
        raise ValueError("A is not positive definite: its diagonal is not positive")
    if variant == "compensated":
        positive = (values.real > 0) & ~np.eye(len(values), dtype=bool)
        values = values * ~positive + np.diag((abs(values) * positive).sum(axis=1))
        pattern &= ~positive
    while True:
        L = _try_cholesky(
            values + shift * np.diag(diagonal), pattern, diagonal, drop, shift, variant
        )
        if L is not None:
            return L, shift
        shift = max(1e-3, 2 * shift)


def triangular_solves(L: Array, U: Array, x: Array) -> Array:
    """``(L U)⁻¹ x``, by forward and back substitution.

    Examples
    --------
    >>> from fastsaddle import reference
    >>> reference.triangular_solves(*reference.ilu([[2, 1], [4, 6]]), [4, 16])
    array([1., 2.])
    """
    y = np.array(x, np.result_type(L, U, np.asarray(x), float))
    for i in range(len(y)):
        y[i] = (y[i] - L[i, :i] @ y[:i]) / L[i, i]
    for i in reversed(range(len(y))):
        y[i] = (y[i] - U[i, i + 1 :] @ y[i + 1 :]) / U[i, i]
    return y

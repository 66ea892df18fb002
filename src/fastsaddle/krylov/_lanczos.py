"""The Lanczos process."""

from typing import Any

from .._base.checks import as_count, as_vector
from .._base.operator import as_operator
from .._base.types import OperatorLike
from .._iteration.lanczos import Tridiagonalization, checked_tridiagonalization


def lanczos(
    K: OperatorLike, b: Any, steps: int, *, M: OperatorLike | None = None, basis: bool = True
) -> Tridiagonalization:
    """Reduce a Hermitian `K` to a tridiagonal ``T = Qᴴ K Q`` on the Krylov space of `b`.

    With a Hermitian positive definite `M`, ``Qᴴ M⁻¹ Q = I`` and the eigenvalues of ``T``
    approach those of ``M K``. The process ends early where the space is invariant. It does not
    reorthogonalise, so converged eigenvalues come again in a long run.

    Returns
    -------
    alpha : (k,) ndarray
        The diagonal of ``T``, for ``k ≤ steps``.
    beta : (k,) ndarray
        ``beta[:-1]`` lies beside the diagonal, and ``beta[-1]`` would come next.
    basis : (n, k) ndarray or None
        ``Q``, unless `basis` is False.

    References
    ----------
    Lanczos (1950), An iteration method for the solution of the eigenvalue problem of linear
    differential and integral operators.

    Examples
    --------
    >>> import numpy as np
    >>> from scipy.linalg import eigvalsh_tridiagonal
    >>> from fastsaddle import krylov
    >>> alpha, beta, _ = krylov.lanczos(np.diag([1, 2, 4]), [1, 1, 1], 3)
    >>> eigvalsh_tridiagonal(alpha, beta[:-1]).round(6)
    array([1., 2., 4.])
    """
    matrix = as_operator(K, "K")
    size = matrix.shape[0]
    start = as_vector(b, "b", size)
    steps = as_count(steps, "steps", least=1)
    if not start.any():
        raise ValueError("b must not be zero")
    return checked_tridiagonalization(matrix, start, steps, M, basis)

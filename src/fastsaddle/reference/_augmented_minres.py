"""Augmented MINRES, as plain MINRES on the deflated matrix."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse.linalg import LinearOperator

from .._base.types import Array, OperatorLike
from ._krylov import minres


def augmented_minres(
    K: OperatorLike, b: Array, Y: Array, *, M: OperatorLike | None = None, x0: Array | None = None
) -> Iterator[Array]:
    """Yield the iterates of `fastsaddle.krylov.minres` with ``deflate=Y``, for regular ``Yᴴ K Y``.

    Examples
    --------
    >>> import numpy as np
    >>> from fastsaddle.reference import augmented_minres
    >>> next(augmented_minres(np.diag([0.01, -2.0]), np.ones(2), np.eye(2, 1))).round(6)
    array([100. ,  -0.5])
    """
    W = K @ Y
    E = Y.conj().T @ W

    def coarse(r: Array) -> Array:
        return np.asarray(Y @ np.linalg.solve(E, Y.conj().T @ r))

    def deflated(q: Array) -> Array:
        return np.asarray(K @ (q - coarse(K @ q)))

    x = np.zeros(len(b)) if x0 is None else x0
    x = x + coarse(b - K @ x)
    G = LinearOperator((len(b), len(b)), deflated, dtype=W.dtype)
    for correction in minres(G, b - K @ x, M=M):
        yield x + correction - coarse(K @ correction)

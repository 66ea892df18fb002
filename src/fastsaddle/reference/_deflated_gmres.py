"""Deflated GMRES, as least squares over the given vectors and a projected Krylov space."""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import orth
from scipy.sparse.linalg import aslinearoperator

from .._base.types import Array, OperatorLike
from ._krylov import _start
from ._krylov_processes import arnoldi


def deflated_gmres(
    K: OperatorLike,
    b: Array,
    Y: Array,
    *,
    restart: int = 100,
    M: OperatorLike | None = None,
    x0: Array | None = None,
) -> Iterator[Array]:
    """Yield the iterates of `fastsaddle.krylov.gmres` with ``deflate=Y``.

    Examples
    --------
    >>> import numpy as np
    >>> from fastsaddle.reference import deflated_gmres
    >>> next(deflated_gmres(np.diag([0.01, -2.0]), np.ones(2), np.eye(2, 1))).round(6)
    array([100. ,  -0.5])
    """
    C, matrix = orth(K @ Y), aslinearoperator(K)
    projected = matrix - aslinearoperator(C) @ aslinearoperator(C.conj().T) @ matrix
    x, r = _start(K, b, x0)
    while r.any():
        Z = arnoldi(projected, r - C @ (C.conj().T @ r), restart, M=M)[2]
        for k in range(1, Z.shape[1] + 1):
            searched = np.column_stack([Y, Z[:, :k]])
            iterate = x + searched @ np.linalg.lstsq(K @ searched, r, rcond=None)[0]
            yield iterate
        x, r = _start(K, b, iterate)

"""The constraint preconditioner and projected CG, on dense blocks."""

from collections.abc import Iterator

import numpy as np

from .._base.types import Array


def constraint(G: Array, B: Array, C: Array | None = None) -> Array:
    """The dense matrix that `fastsaddle.precond.constraint` applies.

    Examples
    --------
    >>> import numpy as np
    >>> from fastsaddle import reference
    >>> (reference.constraint(2 * np.eye(2), np.ones((1, 2))) @ [5, 7, 3]).round(12)
    array([1., 2., 3.])
    """
    corner = np.zeros((len(B), len(B))) if C is None else -C
    return np.linalg.inv(np.block([[G, B.conj().T], [B, corner]]))


def projected_cg(
    A: Array, B: Array, b: Array, *, G: Array, x0: Array | None = None
) -> Iterator[Array]:
    """Yield the iterates of `fastsaddle.krylov.projected_cg`, both blocks in one vector.

    Examples
    --------
    >>> import numpy as np
    >>> from fastsaddle import reference
    >>> A, B, b = np.diag([3.0, -1.0]), np.ones((1, 2)), np.array([6.0, 1.0, 3.0])
    >>> next(reference.projected_cg(A, B, b, G=np.eye(2))).round(6)
    array([1., 2., 3.])
    """
    n, inverse = len(A), constraint(G, B)

    def project(r: Array, y: Array) -> tuple[Array, Array, Array]:
        z, t = np.split(inverse[:, :n] @ r, [n])
        return z, r - B.conj().T @ t, y + t

    x, y = np.split(np.zeros(len(b)) if x0 is None else x0, [n])
    x = x + inverse[:n, n:] @ (b[n:] - B @ x)
    _, r, y = project(b[:n] - A @ x - B.conj().T @ y, y)
    p, r, y = project(r, y)
    rho = np.vdot(r, p).real
    while rho > 0:
        q = A @ p
        alpha = rho / np.vdot(p, q).real
        x = x + alpha * p
        z, r, y = project(r - alpha * q, y)
        yield np.concatenate([x, y])
        old_rho, rho = rho, np.vdot(r, z).real
        p = z + (rho / old_rho) * p

"""Krylov methods as recurrences that yield their iterates, with no stopping rule."""

from collections.abc import Iterator

import numpy as np

from .._base.types import Array, OperatorLike
from ._krylov_processes import arnoldi, lanczos_steps, precondition


def _start(K: OperatorLike, b: Array, x0: Array | None) -> tuple[Array, Array]:
    x = np.zeros(len(b)) if x0 is None else x0
    return x, b - K @ x


def cg(
    K: OperatorLike, b: Array, *, M: OperatorLike | None = None, x0: Array | None = None
) -> Iterator[Array]:
    """Yield the iterates of `fastsaddle.krylov.cg`.

    Examples
    --------
    >>> import numpy as np
    >>> from fastsaddle import reference
    >>> next(reference.cg(np.diag([1.0, 3.0]), np.ones(2)))
    array([0.5, 0.5])
    """
    x, r = _start(K, b, x0)
    p = precondition(M, r)
    rho = np.vdot(r, p).real
    while rho > 0:
        q = K @ p
        alpha = rho / np.vdot(p, q).real
        x, r = x + alpha * p, r - alpha * q
        yield x
        z = precondition(M, r)
        old_rho, rho = rho, np.vdot(r, z).real
        p = z + (rho / old_rho) * p


def minres(
    K: OperatorLike, b: Array, *, M: OperatorLike | None = None, x0: Array | None = None
) -> Iterator[Array]:
    """Yield the iterates of `fastsaddle.krylov.minres`.

    Examples
    --------
    >>> import numpy as np
    >>> from fastsaddle import reference
    >>> *_, x = reference.minres(np.diag([1.0, -2.0]), np.ones(2))
    >>> x.round(6)
    array([ 1. , -0.5])
    """
    x, r = _start(K, b, x0)
    phi_bar = np.sqrt(np.vdot(r, precondition(M, r)).real)
    d = old_d = np.zeros_like(r)
    beta, c, s, old_c, old_s = 0.0, 1.0, 0.0, 1.0, 0.0
    for alpha, next_beta, q in lanczos_steps(K, r, M):
        # The last two rotations act on the new column (beta, alpha, next_beta) of T.
        epsilon, delta_bar = old_s * beta, old_c * beta
        delta, gamma_bar = c * delta_bar + s * alpha, c * alpha - s * delta_bar
        # A new one takes out its last entry.
        gamma = np.hypot(gamma_bar, next_beta)
        old_c, old_s, c, s = c, s, gamma_bar / gamma, next_beta / gamma
        old_d, d = d, (q - delta * d - epsilon * old_d) / gamma
        x = x + c * phi_bar * d
        yield x
        phi_bar, beta = -s * phi_bar, next_beta


def gmres(
    K: OperatorLike,
    b: Array,
    *,
    restart: int = 100,
    M: OperatorLike | None = None,
    x0: Array | None = None,
) -> Iterator[Array]:
    """Yield the iterates of `fastsaddle.krylov.gmres`, each from a dense least-squares problem.

    Examples
    --------
    >>> import numpy as np
    >>> from fastsaddle import reference
    >>> next(reference.gmres(np.diag([1.0, 3.0]), np.ones(2))).round(6)
    array([0.4, 0.4])
    """
    x, r = _start(K, b, x0)
    while r.any():
        _, H, Z = arnoldi(K, r, restart, M=M)
        for k in range(1, Z.shape[1] + 1):
            target = np.linalg.norm(r) * np.eye(k + 1)[0]
            y = np.linalg.lstsq(H[: k + 1, :k], target, rcond=None)[0]
            iterate = x + Z[:, :k] @ y
            yield iterate
        x, r = _start(K, b, iterate)


def symmlq(
    K: OperatorLike, b: Array, *, M: OperatorLike | None = None, x0: Array | None = None
) -> Iterator[Array]:
    """Yield the iterates of `fastsaddle.krylov.symmlq`, each from dense tridiagonal systems.

    Examples
    --------
    >>> import numpy as np
    >>> from fastsaddle import reference
    >>> *_, x = reference.symmlq(np.diag([1.0, -1.0]), np.ones(2))
    >>> x.round(6)
    array([ 1., -1.])
    """
    x, r = _start(K, b, x0)
    first_beta = np.sqrt(np.vdot(r, precondition(M, r)).real)
    T, basis = np.zeros((1, 0)), []
    for k, (alpha, beta, q) in enumerate(lanczos_steps(K, r, M), 1):
        basis.append(q)
        T = np.pad(T, (0, 1))
        T[-2:, -1] = alpha, beta
        T[: k - 1, -1] = T[k - 1, :-1]
        target = first_beta * np.eye(k + 1)[0]
        # The LQ point is the shortest solution of k - 1 equations; the CG point solves k.
        points = [np.linalg.pinv(T[:rows]) @ target[:rows] for rows in (k, k - 1)]
        misfits = [np.linalg.norm(target - T @ y) for y in points]
        yield x + np.column_stack(basis) @ points[np.argmin(misfits)]


def cgnr(
    K: Array, b: Array, *, M: OperatorLike | None = None, x0: Array | None = None
) -> Iterator[Array]:
    """Yield the iterates of `fastsaddle.krylov.cgnr`, from the normal equations of a matrix.

    Examples
    --------
    >>> import numpy as np
    >>> from fastsaddle import reference
    >>> next(reference.cgnr(np.diag([2.0, -2.0]), np.ones(2)))
    array([ 0.5, -0.5])
    """
    adjoint = K.conj().T
    return cg(adjoint @ precondition(M, K), adjoint @ precondition(M, b), M=M, x0=x0)

"""GCG-MR, BiCGStab(l) and Bramble-Pasciak CG, as recurrences that yield their iterates."""

from collections import deque
from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np

from .._base.types import Array, OperatorLike
from ._krylov import _start
from ._krylov_processes import precondition


def gcgmr(
    K: OperatorLike,
    b: Array,
    *,
    truncate: int | None = None,
    M: OperatorLike | None = None,
    x0: Array | None = None,
) -> Iterator[Array]:
    """Yield the iterates of `fastsaddle.krylov.gcgmr`, up to its first restart.

    Examples
    --------
    >>> import numpy as np
    >>> from fastsaddle import reference
    >>> next(reference.gcgmr(np.diag([1.0, 3.0]), np.ones(2)))
    array([0.4, 0.4])
    """
    x, r = _start(K, b, x0)
    kept: deque[tuple[Array, Array]] = deque(maxlen=truncate)
    source = r
    while r.any():
        p = precondition(M, source)
        q = K @ p
        for old_p, old_q in kept:
            h = np.vdot(old_q, q)
            p, q = p - h * old_p, q - h * old_q
        p, q = p / np.linalg.norm(q), q / np.linalg.norm(q)
        kept.append((p, q))
        alpha = np.vdot(q, r)
        gains = abs(alpha) > 1e-2 * np.linalg.norm(r)
        x, r = x + alpha * p, r - alpha * q
        source = r if gains else q
        yield x


def bicgstab(
    K: OperatorLike,
    b: Array,
    *,
    ell: int = 2,
    M: OperatorLike | None = None,
    x0: Array | None = None,
) -> Iterator[Array]:
    """Yield the iterates of `fastsaddle.krylov.bicgstab`, up to its first restart.

    Examples
    --------
    >>> import numpy as np
    >>> from fastsaddle import reference
    >>> next(reference.bicgstab(2 * np.eye(2), np.ones(2)))
    array([0.5, 0.5])
    """
    start, smooth = _start(K, b, x0)
    best = np.zeros(len(b))
    for y, r in _bicgstab_steps(lambda v: K @ precondition(M, v), smooth, ell):
        gap = smooth - r
        eta = np.clip(np.vdot(gap, smooth).real / np.vdot(gap, gap).real, 0, 1)
        best, smooth = best + eta * (y - best), smooth - eta * gap
        yield start + precondition(M, best)


def _bicgstab_steps(product: Any, b: Array, ell: int) -> Iterator[tuple[Array, Array]]:
    """The plain method's iterates and residuals."""
    shadow, y, r, u = _shadow(len(b)), 0 * b, [b], [0 * b]
    rho: Any = 1.0
    alpha: Any = 0.0
    for step in count(1):
        old_rho, rho = rho, np.vdot(shadow, r[-1])
        u = [r_i - alpha * rho / old_rho * u_i for r_i, u_i in zip(r, u, strict=True)]
        u.append(product(u[-1]))
        alpha = rho / np.vdot(shadow, u[-1])
        y, r = y + alpha * u[0], [r_i - alpha * u_i for r_i, u_i in zip(r, u[1:], strict=True)]
        r.append(product(r[-1]))
        if step % ell == 0:
            R = np.column_stack(r)
            gamma = _stabilizer(R)
            y, r = y + R[:, :-1] @ gamma, [r[0] - R[:, 1:] @ gamma]
            u, rho = [u[0] - np.column_stack(u[1:]) @ gamma], -gamma[-1] * rho
        yield y, r[0]


def _stabilizer(R: Array) -> Array:
    """Weights of the later columns that nearly cancel the first, the last one not too small."""
    inner, ends = R[:, 1:-1], R[:, [0, -1]]
    weights = np.linalg.lstsq(inner, ends, rcond=None)[0]
    first, last = (ends - inner @ weights).T
    omega = np.vdot(last, first) / np.vdot(last, last)
    least = 0.7 * np.linalg.norm(first) / np.linalg.norm(last)
    omega = omega / abs(omega) * max(abs(omega), least) if omega else least
    return np.append(weights[:, 0] - omega * weights[:, 1], omega)


def _shadow(size: int) -> Array:
    bits = np.arange(1, size + 1, dtype=np.uint64)
    for _ in range(3):
        bits *= np.uint64(0x9E3779B97F4A7C15)
        bits ^= bits >> np.uint64(32)
    return (bits >> np.uint64(11)) * 2.0**-53 - 0.5


def bramble_pasciak(
    system: Any,
    b: Array,
    *,
    a: OperatorLike,
    scale: float,
    M: OperatorLike | None = None,
    x0: Array | None = None,
) -> Iterator[Array]:
    """Yield the iterates of `fastsaddle.krylov.bramble_pasciak`, for a large enough `scale`.

    Examples
    --------
    >>> import numpy as np
    >>> from fastsaddle import SaddleSystem, reference
    >>> system, b = SaddleSystem([[2]], [[1]]), np.array([4.0, 1.0])
    >>> steps = reference.bramble_pasciak(system, b, a=np.eye(1), scale=1)
    >>> [next(steps) for _ in range(2)][-1].round(6)
    array([1., 2.])
    """
    K, n = system.to_sparse(), system.A.shape[0]

    def solve(v: Array) -> tuple[Array, Array]:
        """P⁻¹ v and H P⁻¹ v."""
        upper = scale * precondition(a, v[:n])
        lower = system.B @ upper - v[n:]
        return np.append(upper, precondition(M, lower)), np.append(system.A @ upper - v[:n], lower)

    x, r = _start(K, b, x0)
    p, weighted = solve(r)
    rho = np.vdot(p, weighted).real
    while rho > 0:
        q = K @ p
        alpha = rho / np.vdot(p, solve(q)[1]).real
        x, r = x + alpha * p, r - alpha * q
        yield x
        z, weighted = solve(r)
        old_rho, rho = rho, np.vdot(z, weighted).real
        p = z + (rho / old_rho) * p

"""Augmentation and regularisation as dense arrays, with exact inner solves."""

from typing import Any

import numpy as np

from .._base.types import Array
from ._schur import _dense


def augmented(
    system: Any, W: Any, *, triangular: bool = False, full: bool = False, sign: float | None = None
) -> Array:
    """The inverse of the augmentation preconditioner, for a matrix `W`.

    Examples
    --------
    >>> from fastsaddle import SaddleSystem, reference
    >>> reference.augmented(SaddleSystem([[0]], [[1]]), [[2]]).diagonal()
    array([2. , 0.5])
    """
    A, B, Bt, W = map(_dense, (system.A, system.B, system.Bt, W))
    m, n = B.shape
    if sign is None:
        sign = -1 if triangular or full else 1
    lift, zero = Bt @ np.linalg.inv(W), np.zeros((m, n))
    P = np.block([[A + lift @ B, Bt if triangular else zero.T], [zero, sign * W]])
    row_operation = np.block([[np.eye(n), lift if full else zero.T], [zero, np.eye(m)]])
    return np.linalg.solve(P, row_operation)


def regularized(system: Any, R: Any, *, corrections: int = 0) -> Array:
    """The map from ``(f, g)`` to the solution of the regularised system, for a matrix `R`.

    Each correction solves again with ``g − R y`` for the last dual unknowns ``y``.

    Examples
    --------
    >>> from fastsaddle import SaddleSystem, reference
    >>> reference.regularized(SaddleSystem([[1]], [[1]]), [[1]], corrections=2) @ [1, 0]
    array([0.125, 0.875])
    """
    A, B, Bt, C, R = map(_dense, (system.A, system.B, system.Bt, system.C, R))
    n = len(A)
    K = np.block([[A, Bt], [B, -C - R]])
    b, x = np.eye(len(K)), np.zeros(K.shape)
    for _ in range(corrections + 1):
        x = np.linalg.solve(K, np.vstack([b[:n], b[n:] - R @ x[n:]]))
    return x

"""The multigrid V-cycle."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.types import Array


def v_cycle(A: Any, interpolations: Sequence[Any], b: Array, *, degree: int = 2) -> Array:
    """One V-cycle from zero, with Galerkin coarse matrices and an exact solve on the last.

    `interpolations` lead to each level from the one below it, the finest first.

    Examples
    --------
    >>> import numpy as np
    >>> from fastsaddle import reference
    >>> A = np.array([[2.0, -1, 0], [-1, 2, -1], [0, -1, 2]])
    >>> reference.v_cycle(A, [np.array([[0.5], [1], [0.5]])], A @ [1, 2, 1]).round(1)
    array([1., 2., 1.])
    """
    if not interpolations:
        return np.linalg.pinv(A.toarray() if hasattr(A, "toarray") else A) @ b
    P, *coarser = interpolations
    R = P.conj().T
    x = _smoothed(A, b, np.zeros_like(b), degree)
    x = x + P @ v_cycle(R @ A @ P, coarser, R @ (b - A @ x), degree=degree)
    return _smoothed(A, b, x, degree)


def gauss_seidel_cycle(A: Any, interpolations: Sequence[Any], b: Array) -> Array:
    """The same with a forward sweep before each coarse correction, and a backward one after it."""
    A = A.toarray() if hasattr(A, "toarray") else A
    if not interpolations:
        return np.linalg.pinv(A) @ b
    P, *coarser = interpolations
    R = P.conj().T
    x = np.linalg.solve(np.tril(A), b)
    x = x + P @ gauss_seidel_cycle(R @ A @ P, coarser, R @ (b - A @ x))
    return x + np.linalg.solve(np.triu(A), b - A @ x)


def vertex_unknowns(pattern: Array) -> Array:
    """Those whose row of a Boolean pattern is no strict subset of a neighbour's."""
    shared, lengths = 1.0 * pattern @ pattern.T, pattern.sum(axis=1)
    return ~np.any(pattern & (shared == lengths[:, None]) & (lengths[:, None] < lengths), axis=1)


def _smoothed(A: Any, b: Array, x: Array, degree: int) -> Array:
    """Chebyshev steps of the fourth kind (Lottes, 2023).

    Dividing each row by the sum of its magnitudes brings the spectrum into [0, 1]. A lone step
    is SPAI(0) (Bröker and Grote, 2002), limited so that it converges.
    """
    row_sums = abs(A) @ np.ones(len(b))
    if degree == 1:
        divisors = (
            (A.multiply(A.conj()) if hasattr(A, "multiply") else A * A.conj()).real
            @ np.ones(len(b))
            / abs(A.diagonal())
        )
        return x + (b - A @ x) / np.clip(divisors, 0.52 * row_sums, row_sums)
    step = np.zeros_like(x)
    for k in range(degree):
        step = ((2 * k - 1) * step + (8 * k + 4) * (b - A @ x) / row_sums) / (2 * k + 3)
        x = x + step
    return x

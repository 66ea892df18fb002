"""The tridiagonal matrix of the Lanczos process, and the ends of the spectrum that it shows."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import LinAlgError, eigvalsh_tridiagonal, solve_banded

from .. import _core
from .._base.checks import contiguous
from .._base.operator import Operator, as_operator
from .._base.types import Array, OperatorLike
from .driver import native_pair
from .symmetry import require_hermitian, require_hermitian_inverses

_LEAST_RELATIVE_GAP = 1e-8


class Tridiagonalization(NamedTuple):
    alpha: Array
    beta: Array
    basis: Array | None


def checked_tridiagonalization(
    matrix: Operator, start: Array, steps: int, M: OperatorLike | None, basis: bool = False
) -> Tridiagonalization:
    """Raises ValueError unless the operators are Hermitian."""
    inverse = None if M is None else as_operator(M, "M", len(start))
    require_hermitian(matrix, "K")
    require_hermitian_inverses(native_pair(matrix, inverse, start.dtype)[1], M=inverse)
    return tridiagonalize(matrix, start, steps, inverse, basis)


def tridiagonalize(
    matrix: Operator, start: Array, steps: int, M: Operator | None = None, basis: bool = False
) -> Tridiagonalization:
    """The same, for operators known to be Hermitian."""
    natives, dtype = native_pair(matrix, M, start.dtype)
    start = contiguous(start / np.abs(start).max(), dtype)
    alpha, beta, vectors = _core.krylov.lanczos(*natives, start, steps, bool(basis))
    if not np.isfinite(beta).all():
        raise ValueError("K or M gave NaN or infinity")
    if beta[-1] < 0:
        raise ValueError("M must be positive definite")
    return Tridiagonalization(alpha, beta[1:], vectors.reshape(-1, len(start)).T if basis else None)


def signed_ends(alpha: Array, beta: Array) -> Array:
    """The inner and outer end for each sign that occurs.

    Ritz values find the outer ends. They may fall in the gap around zero, which harmonic Ritz
    values never do (Paige, Parlett and van der Vorst 1995), so those give the inner ends.
    """
    size = max(abs(alpha).max(), beta.max())
    if size == 0:
        raise LinAlgError
    alpha, beta = alpha / size, beta / size
    ritz = eigvalsh_tridiagonal(alpha, beta[:-1])
    # The harmonic values are the other eigenvalues of T bordered so as to be singular.
    last = np.zeros(len(alpha))
    last[-1] = beta[-1] ** 2
    corner = solve_banded((1, 1), np.array([np.roll(beta, 1), alpha, beta]), last)[-1]
    extended = eigvalsh_tridiagonal(np.append(alpha, corner), beta)
    harmonic = np.delete(extended, abs(extended).argmin())
    if abs(harmonic).min() < _LEAST_RELATIVE_GAP:
        raise LinAlgError
    ends = []
    for sign in (-1, 1):
        inner, outer = harmonic[sign * harmonic > 0], (sign * ritz).max()
        if len(inner):
            ends.append(sign * np.sort([abs(inner).min(), outer]))
    return np.array(ends) * size

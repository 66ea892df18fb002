"""Whether an operator is Hermitian, for methods whose native loop does not find out."""

import numpy as np
from scipy.linalg import norm

from .._base.operator import Operator
from .._base.types import COMPLEX, DType

# A preconditioner may work in single precision.
_MATRIX_TOLERANCE, _INVERSE_TOLERANCE = 1e-6, 1e-4


def is_hermitian(operator: Operator, tolerance: float = _MATRIX_TOLERANCE) -> bool:
    """Whether ``vᴴ K v`` is real for a random complex v, as it is for inexact CG too.

    NaN passes, and is left for the caller to name.
    """
    v = np.random.default_rng(0).uniform(-1, 1, 2 * operator.shape[0]).view(COMPLEX)
    image = operator._native(COMPLEX).apply(v)
    return not abs(np.vdot(v, image).imag) > tolerance * norm(image, check_finite=False)


def require_hermitian(matrix: Operator, name: str) -> None:
    if not is_hermitian(matrix):
        raise ValueError(_message(name))


def require_hermitian_inverses(dtype: DType, **inverses: Operator | None) -> None:
    """Only in a complex problem: a real one must not hand a function a complex vector."""
    if dtype != COMPLEX:
        return
    for name, inverse in inverses.items():
        if inverse is not None and not is_hermitian(inverse, _INVERSE_TOLERANCE):
            raise ValueError(_message(name))


def _message(name: str) -> str:
    return f"{name} must be symmetric (Hermitian), but differs from its conjugate transpose"

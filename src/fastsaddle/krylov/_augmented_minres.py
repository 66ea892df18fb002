"""MINRES with deflation vectors (Olshanskii and Simoncini 2010)."""

import time
from functools import partial
from typing import Any

import scipy.linalg as la

from .. import _core
from .._base.checks import contiguous
from .._base.operator import as_operator
from .._base.types import Array, OperatorLike
from .._iteration.driver import dual_mask, run
from .._iteration.request import Callback
from .._result import Result, Status
from .._system import SaddleSystem
from ._deflation_space import Space, deflation_space
from ._deflation_vectors import deflation_vectors

# A part of b out of range that is this small may be the null vectors' own error.
_ROUNDING = 1e-11
_STATUSES = tuple(Status)
# Endings that have a cause of their own, whether b is in range or not.
_EXPLAINED = (Status.STOPPED, Status.NOT_HERMITIAN, Status.INDEFINITE_PRECONDITIONER)


def augmented_minres(
    K: OperatorLike,
    b: Any,
    deflate: Any,
    M: OperatorLike | None,
    x0: Any,
    rtol: float,
    atol: float,
    maxiter: int | None,
    norm: str,
    callback: Callback | None,
    check: bool,
) -> Result:
    began = time.perf_counter()
    entries = K.to_sparse() if isinstance(K, SaddleSystem) else None
    matrix = as_operator(K if entries is None else entries, "K")
    size, dual = matrix.shape[0], dual_mask(K)
    inverse = None if M is None else as_operator(M, "M", size)
    columns = deflation_vectors(deflate, size, entries, dual, inverse)
    # The constant pressure is the usual null vector.
    space = deflation_space(matrix, inverse, columns, None if dual is None else dual.astype(float))
    return run(
        partial(augmented_loop, space, rtol, atol),
        "augmented MINRES" if space.active else "MINRES",
        *(K, b, inverse, x0, rtol, atol, maxiter, norm, callback, check),
        matrix=matrix,
        least_dtype=space.vectors.dtype,
        prepared_in=time.perf_counter() - began,
    )


def augmented_loop(
    space: Space,
    rtol: float,
    atol: float,
    K: _core.Operator,
    M: _core.Operator | None,
    b: Array,
    x0: Array | None,
    rule: _core.krylov.StoppingRule,
) -> tuple[Array, int, float, Array]:
    """The native loop, which solves for the part of `b` in range, and a verdict on the rest."""
    vectors, images = contiguous(space.vectors, b.dtype), contiguous(space.images, b.dtype)
    x, code, residual, history = _core.deflation.minres(
        K, M, b, x0, rule, vectors, images, space.pivots, space.active
    )
    length = la.norm(b, check_finite=False)
    out_of_range = space.unreachable(b) > max(rtol * length, atol, _ROUNDING * length)
    if out_of_range and residual * length > max(rtol * length, atol):
        code = code if _STATUSES[code] in _EXPLAINED else _STATUSES.index(Status.INCONSISTENT)
    return x, code, residual, history

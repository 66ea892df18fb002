"""What every solver does around its native loop: check the arguments and build the Result."""

import time
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from .. import _core
from .._base.checks import as_choice, as_number
from .._base.operator import Operator, as_operator
from .._base.types import Array, DType, OperatorLike
from .._result import Result, Status, raise_if_failed
from .._system import SaddleSystem
from .request import Callback, Outcome, RightSides, check_callback, step_limit

# loop(K, M, b, x0, rule, *options), as bound in _core.krylov
Loop: TypeAlias = Callable[..., tuple[Array, int, float, Array]]

_STATUSES = tuple(Status)
_REAL = np.dtype(np.float64)


def run(
    loop: Loop,
    method: str,
    K: OperatorLike,
    b: Any,
    M: OperatorLike | None,
    x0: Any,
    rtol: float,
    atol: float,
    maxiter: int | None,
    norm: str,
    callback: Callback | None,
    check: bool,
    *options: object,
    matrix: Operator | None = None,
    least_dtype: DType = _REAL,
    prepared_in: float = 0.0,
) -> Result:
    """Solve for each column of `b` in turn. `options` are the method's own, already checked;
    operators among them reach the loop as native ones. `matrix` is K, if already converted.
    `least_dtype` is that of the method's own vectors, and `prepared_in` the seconds they took.
    """
    began = time.perf_counter() - prepared_in
    matrix = as_operator(K if matrix is None else matrix, "K")
    size = matrix.shape[0]
    rule = stopping_rule(size, rtol, atol, maxiter, norm, callback)
    sides = RightSides(b, x0, size, dual_mask(K))
    natives, dtype = native_pair(matrix, M, np.result_type(sides.dtype, least_dtype))
    own = [each._native(dtype) if isinstance(each, Operator) else each for each in options]
    words = method if M is None else f"preconditioned {method}"

    ready = time.perf_counter()
    outcomes = []
    for column, start in sides.pairs(dtype):
        x, code, residual, history = loop(*natives, column, start, rule, *own)
        outcomes.append(Outcome(x, _STATUSES[code], residual, history, words))
    result = sides.result(outcomes, ready - began, time.perf_counter() - ready)
    return raise_if_failed(result, check)


def dual_mask(K: OperatorLike) -> Array | None:
    return np.arange(K.shape[0]) >= K.A.shape[0] if isinstance(K, SaddleSystem) else None


def refuse_indefinite(M: object) -> None:
    """An operator that knows it is not positive definite says what to do in `_if_indefinite`."""
    if isinstance(M, Operator) and (advice := getattr(M, "_if_indefinite", None)):
        raise ValueError(f"M must be positive definite, and this {M.description} is not: {advice}")


def stopping_rule(
    size: int, rtol: float, atol: float, maxiter: int | None, norm: str, callback: Callback | None
) -> _core.krylov.StoppingRule:
    check_callback(callback)
    return _core.krylov.StoppingRule(
        as_number(rtol, "rtol", least=0),
        as_number(atol, "atol", least=0),
        step_limit(maxiter, size),
        as_choice(norm, "norm", ("true", "preconditioned")) == "preconditioned",
        callback,
    )


def native_pair(
    matrix: Operator, M: OperatorLike | None, vectors: DType
) -> tuple[tuple[_core.Operator, _core.Operator | None], DType]:
    """The native K and M, in the type that holds them and the vectors, and that type."""
    inverse = None if M is None else as_operator(M, "M", matrix.shape[0])
    dtype = np.result_type(vectors, matrix.dtype, (matrix if inverse is None else inverse).dtype)
    return (matrix._native(dtype), None if inverse is None else inverse._native(dtype)), dtype

"""Sums and products of operators, composed natively."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from .. import _core
from .matrix import as_native
from .operator import Operator, as_operator, matrix_operator, wrapped
from .types import DType, MatrixLike, OperatorLike

# Makes an approximate inverse of a matrix, as the functions of `precond` do.
Inner: TypeAlias = Callable[[Any], OperatorLike]


def times(matrix: MatrixLike) -> Operator:
    return matrix_operator(as_native(matrix, "system"))


def product(description: str, *factors: Operator) -> Operator:
    """The last factor acts first."""
    return Operator(
        lambda dtype: _core.block.chain([factor._native(dtype) for factor in factors]),
        np.result_type(*(factor.dtype for factor in factors)),
        description,
        lambda: product(description, *(factor.H for factor in reversed(factors))),
    )


def total(description: str, first: Operator, second: Operator) -> Operator:
    def build(dtype: DType) -> _core.Operator:
        return _core.block.weighted_sum(1.0, first._native(dtype), 1.0, second._native(dtype))

    dtype = np.result_type(first.dtype, second.dtype)
    return Operator(build, dtype, description, lambda: total(description, first.H, second.H))


def multiple(number: complex, order: int) -> Operator:
    """That multiple of the identity."""
    native = _core.block.diagonal(np.full(order, number))
    return wrapped(native, "a multiple", lambda: multiple(number.conjugate(), order))


def made_by(inner: Inner, matrix: Any) -> Operator:
    if not callable(inner) or hasattr(inner, "shape"):
        raise TypeError(
            "inner must be a function that makes a preconditioner from a matrix, "
            f"such as precond.amg, not {type(inner).__name__}"
        )
    return as_operator(inner(matrix), "the result of inner", matrix.shape[0])

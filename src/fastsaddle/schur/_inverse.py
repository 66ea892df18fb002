"""The inverse of a matrix on the dual unknowns, which may annihilate constants."""

import numpy as np

from .._base.algebra import Inner, made_by, multiple, product, times, total
from .._base.constants import annihilate_constants
from .._base.operator import Operator
from .._base.types import Sparse
from ..precond._exact import direct, pinned


def inverse(matrix: Sparse, inner: Inner | None, name: str) -> Operator:
    """`inner` of the matrix, between projections off the constant if that is a null vector."""
    order = matrix.shape[0]
    floats = order > 1 and annihilate_constants(matrix, matrix.T)
    if inner is None or inner is direct:
        try:
            return direct(matrix, nullspace=np.ones(order) if floats else None)
        except ValueError as error:
            raise ValueError(
                f"{name} is singular to working precision, by more than a constant vector: "
                "pass as inner a function that knows its null space"
            ) from error
    if not floats:
        return made_by(inner, matrix)
    # A factorisation that is nearly complete would otherwise end on a zero pivot.
    made = made_by(inner, pinned(matrix, np.ones((order, 1))))
    # What an inexact solve leaves in the null space could be magnified by the next one.
    mean = product("mean", times(np.ones((order, 1))), times(np.full((1, order), -1 / order)))
    centre = total("projection", multiple(1.0, order), mean)
    return product(made.description, centre, made, centre)

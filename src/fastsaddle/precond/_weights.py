"""The matrices of the dual unknowns that augment or regularise a system."""

import numbers
from typing import Any

import numpy as np
import scipy.sparse as sp

from .._base.checks import as_dense, as_number
from .._base.matrix import as_csr
from .._base.types import Sparse
from .._system import SaddleSystem


def as_weight(value: Any, name: str, order: int) -> Sparse:
    """A matrix from itself, from its diagonal, or from the number that fills its diagonal."""
    if isinstance(value, numbers.Real):
        value = np.full(order, as_number(value, name))
    given = value if sp.issparse(value) or callable(value) else as_dense(value, name)
    if getattr(given, "shape", None) == (order,):
        given = sp.diags_array(as_dense(given, name))
    elif not callable(given) and given.shape != (order, order):
        raise ValueError(
            f"{name} must be a real number, or have shape {(order,)} or {(order, order)}, "
            f"not {given.shape}"
        )
    return as_csr(given, name, square=True)


def balanced_weight(system: SaddleSystem) -> Sparse:
    """The diagonal W with which each constraint adds to A a term as large as A's largest entry."""
    size = np.abs(system.A.data).max(initial=0.0) or 1.0
    products = system.B.multiply(system.Bt.T)
    # Following the sign keeps the added term positive where the constraints are negated.
    signs = np.where(products.sum(axis=1).real < 0, -1.0, 1.0)
    values = signs * (abs(products).sum(axis=1) / size + np.abs(system.C.diagonal()))
    return as_weight(
        np.where(values != 0, values, np.abs(values).max(initial=0.0) or 1.0), "W", len(values)
    )

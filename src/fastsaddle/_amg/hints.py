"""Checks of what a user may tell multigrid."""

from typing import Any

import numpy as np

from .._base.checks import as_columns, as_count
from .._base.types import Array, DType


def as_block_size(block_size: Any, order: int) -> int | None:
    if block_size is None:
        return None
    count = as_count(block_size, "block_size", least=1)
    if order % count:
        raise ValueError(f"block_size must divide the order of A, {order}, but is {count}")
    return count


def as_modes(near_nullspace: Any, order: int, dtype: DType) -> Array | None:
    """The near null space as columns, each with a largest entry of 1."""
    if near_nullspace is None:
        return None
    modes = as_columns(near_nullspace, "near_nullspace", order).reshape(order, -1)
    if modes.dtype.kind == "c" and dtype.kind != "c":
        raise TypeError("near_nullspace must be real, since the matrix is")
    largest = np.abs(modes).max(axis=0)
    if not 1 <= len(largest) <= 64 or not largest.all():
        raise ValueError("near_nullspace must have 1 to 64 columns, none of them zero")
    return modes / largest

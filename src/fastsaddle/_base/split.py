"""Which unknowns are dual: as the user says, or as the diagonal shows."""

import numbers
from typing import Any

import numpy as np

from .checks import as_count
from .types import Array


def as_dual_mask(split: Any, size: int) -> Array:
    """The mask of the dual unknowns, from the order of A, a mask or indices."""
    mask = owned_dual_mask(split, range(size), size)
    check_primal_count(size - int(np.count_nonzero(mask)))
    return mask


def owned_dual_mask(split: Any, owned: range, size: int) -> Array:
    """The same for the `owned` unknowns alone. A mask or indices must cover no others."""
    mask = np.zeros(len(owned), bool)
    if isinstance(split, numbers.Number):
        mask[max(0, as_count(split, "split", least=1, most=size) - owned.start) :] = True
        return mask
    try:
        given = np.asarray(split)
    except ValueError:  # ragged
        given = np.asarray(None)
    if given.dtype == bool and given.shape == mask.shape:
        mask[given] = True
    elif given.ndim == 1 and (given.dtype.kind in "iu" or given.size == 0):
        if given.size and (given.min() < owned.start or given.max() >= owned.stop):
            raise ValueError(f"split must hold indices from {owned.start} to {owned.stop - 1}")
        mask[given.astype(np.intp) - owned.start] = True
        if np.count_nonzero(mask) != given.size:
            raise ValueError("split repeats an index; pass a mask with dtype=bool")
    else:
        raise ValueError(
            f"split must be the order of A, or a Boolean mask of length {len(owned)} "
            "or an index array of the dual unknowns"
        )
    return mask


def check_primal_count(count: int) -> None:
    if not count:
        raise ValueError("split leaves no primal unknowns")


def primal_sign(positive: int, negative: int) -> int:
    """The sign of the diagonal of A, from the counts on that of K; zero if there is none."""
    return -1 if negative > positive else int(positive > 0)


def find_dual_mask(diagonal: Array) -> Array | None:
    """The unknowns whose diagonal entry is zero or has the rarer sign, unless those are all."""
    positive, negative = diagonal.real > 0, diagonal.real < 0
    sign = primal_sign(int(np.count_nonzero(positive)), int(np.count_nonzero(negative)))
    return ~(positive if sign > 0 else negative) if sign else None

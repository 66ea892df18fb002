"""Orderings of unknowns."""

from .. import _core
from .matrix import Csr
from .types import Array


def is_scattered(matrix: Csr) -> bool:
    """Whether the given order is bad for the cache."""
    return _core.sparse.scatter(matrix) > _core.sparse.tolerable_scatter


def locality_rank(matrix: Csr) -> Array | None:
    """Each unknown's place in an order that suits the cache; None if the given one does."""
    if not is_scattered(matrix):
        return None
    return _core.automatic.places_of(_core.ordering.local_order(matrix), matrix.shape[0])


def by_rank(rank: Array) -> Array:
    """`argsort` in linear time, for a part of a `locality_rank`."""
    return _core.ordering.by_rank(rank, int(rank.max(initial=-1)) + 1)

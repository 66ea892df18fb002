"""The form ``[[A, Bᴴ], [B, -γA]]`` with a square B, in which each unknown has a partner."""

import math
from dataclasses import dataclass

import numpy as np

from ... import _core
from ..._base.matrix import Csr
from ..._base.ordering import locality_rank
from ..._base.sample import SAMPLED_ROWS, spread
from ..._base.types import Array


@dataclass(frozen=True)
class Pairs:
    """Unknown `order[i]` of A is paired with the dual unknown `order[n + i]`.

    With its dual rows and columns times `weight`, K should be
    ``[[A, Rᴴ - i sine A], [R + i sine A, -cosine² A]]``, where R has a positive diagonal.
    """

    order: Array
    weight: float
    cosine: float
    sine: float


def find_pairs(matrix: Csr, diagonal: Array, dual: Array) -> Pairs | None:
    """Judged from the diagonals of the blocks: a wrong guess only makes the iteration stall."""
    if 2 * np.count_nonzero(dual) != len(dual):
        return None
    least, largest = float(diagonal.real.min()), float(diagonal.real.max())
    ratio = -least / largest if least < 0 < largest else 0
    if not (found := ratio and _core.paired.pair_up(matrix, diagonal, dual, ratio)):
        return None
    order, b_diagonal = found
    some = spread(len(dual) // 2, SAMPLED_ROWS)
    shift = float(np.median(b_diagonal[some].imag / diagonal[order[some]].real))
    weight = math.copysign(1 / math.hypot(math.sqrt(ratio), shift), b_diagonal[0].real)
    if (rank := locality_rank(matrix)) is not None:  # an order of the pairs that suits the cache
        by_rank = _core.automatic.places_of(rank[order[: len(dual) // 2]], len(rank))
        order = order.reshape(2, -1).take(by_rank[by_rank >= 0], axis=1).ravel()
    return Pairs(order, weight, math.sqrt(ratio) * abs(weight), shift * weight)

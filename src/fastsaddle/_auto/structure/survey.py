"""K, checked, with all that one pass over it shows."""

from dataclasses import dataclass
from typing import Any

from ... import _core
from ..._base.matrix import Arrays, Csr, adopted, as_view
from ..._base.types import Array, MatrixLike, Sparse
from ..thresholds import DOMINANT


@dataclass(frozen=True)
class Survey:
    """`K` and `matrix` are two views of the same arrays."""

    K: Sparse
    matrix: Csr
    diagonal: Array
    positive: int  # the count of such real parts on the diagonal
    negative: int
    longest: int  # the first row of the greatest length
    dominant: Array  # the rows whose diagonal so outweighs them
    empty: Array  # the rows with no entry other than zero
    has_zeros: bool  # among the stored entries
    same_pattern: bool  # as the earlier matrix

    @property
    def size(self) -> int:
        return len(self.diagonal)


def survey(K: MatrixLike, *, copy: bool = False, earlier: Csr | None = None) -> Survey:
    """Without `copy` it may share the caller's arrays. It shares equal indices with `earlier`."""

    def adopt(arrays: Arrays, shape: tuple[int, int], is_borrowed: bool) -> Any:
        values, columns, starts = arrays
        return _core.automatic.survey(
            shape[0], starts, columns, values, copy and is_borrowed, earlier, DOMINANT
        )

    matrix, facts = adopted(K, "K", adopt, square=True)
    return Survey(as_view(matrix), matrix, **facts)

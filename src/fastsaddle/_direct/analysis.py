"""The ordering and the fronts of a scaled matrix, and what factorising it will take."""

import math
from dataclasses import dataclass

from .. import _core
from .._base.capacity import available_memory
from .._base.matrix import Csr
from .._base.types import Array
from . import cost
from .scaling import Scaled, scale

# Factors below this size are not worth a question to the system.
_NEGLIGIBLE_BYTES = 2**25
# A front's record, and what the allocator adds to its blocks.
_BYTES_A_FRONT = 200


@dataclass(frozen=True)
class Analysed:
    """A matrix that is ready to be factorised."""

    scaled: Scaled
    symbolic: _core.direct.Analysis

    def work(self, *, single: bool) -> cost.Work:
        symbolic, matrix = self.symbolic, self.scaled.matrix
        counts = symbolic.entries, symbolic.flops, symbolic.fronts
        return cost.factor_work(matrix, *counts, sides=self.scaled.sides, single=single)

    def peak_bytes(self, *, single: bool) -> float:
        """The memory that the factorisation takes if it delays no pivot."""
        symbolic, sides, matrix = self.symbolic, self.scaled.sides, self.scaled.matrix
        size, order = matrix.dtype.itemsize // (2 if single else 1), matrix.shape[0]
        # Two subtrees may be at their widest at once; those of further threads are far smaller.
        numbers = symbolic.entries + 2 * symbolic.active + 2 * order
        labels = 4 * (symbolic.border_rows + order)
        transpose = (sides - 1) * (matrix.dtype.itemsize + 4) * matrix.nnz
        return sides * (size * numbers + labels) + transpose + _BYTES_A_FRONT * symbolic.fronts

    def room(self, *, single: bool) -> float:
        """The memory that the factors may grow to. Raises MemoryError if they cannot fit."""
        return room_for(self.peak_bytes(single=single), self.scaled.matrix)


def analyse(matrix: Csr, dual: Array | None = None, earlier: Analysed | None = None) -> Analysed:
    """Scale and order a checked matrix. The `earlier` ordering is kept if it has room for it."""
    scaled = scale(matrix, dual)
    if earlier is not None and earlier.symbolic.covers(scaled.matrix):
        return Analysed(scaled, earlier.symbolic)
    return Analysed(scaled, _core.direct.Analysis(scaled.matrix))


def room_for(needed: float, matrix: Csr) -> float:
    """The memory that is available, unless less than `needed`."""
    if max(needed, 2 * matrix.dtype.itemsize * matrix.shape[0] ** 2) < _NEGLIGIBLE_BYTES:
        return math.inf
    room = available_memory()
    if needed > room:
        raise MemoryError(
            f"a direct factorisation would need about {needed / 1e9:.2g} GB of memory, "
            f"and {room / 1e9:.2g} GB are available"
        )
    return room

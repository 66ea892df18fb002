"""The measures on which a verdict rests, summed over the ranks."""

from dataclasses import dataclass, field

import numpy as np

from .._auto.structure.nullspace import Nullspace
from .._auto.structure.system import ScaledSystem, Sizes
from .._base.matrix import as_view
from .._base.types import Array
from ._rows import Rows


@dataclass(frozen=True)
class SpreadSystem(ScaledSystem):
    """Vectors are local ones of `rows`; the ghosts of b and of a residual are zero."""

    rows: Rows = field(kw_only=True)

    @property
    def order(self) -> int:
        return int(self.rows.K.getSize()[0])

    def norm(self, v: Array) -> float:
        return self.rows.ranks.hypot(super().norm(v))

    def heaviest(self, v: Array, rows: Array) -> int:
        ranks, sizes = self.rows.ranks, np.abs(v[rows])
        winners = rows[sizes == ranks.max(sizes.max(initial=0))]
        return int(ranks.max(self.rows.numbers[winners].max(initial=-1)))

    def is_out_of_range(self, v: Array) -> bool:
        transposed = as_view(self.matrix).T
        image, terms = map(self.rows.collected, (transposed @ v, abs(transposed) @ np.abs(v)))
        return self.norm(image) <= 1e-10 * self.norm(terms)

    def completed(self, x: Array) -> Array:
        return self.rows.completed(x)

    def sizes(self, r: Array) -> Sizes:
        return self._joined(super().sizes(r))

    def measure(self, b: Array, x: Array) -> tuple[Array, Sizes, Sizes]:
        r = self.residual(b, x)
        return r, self.sizes(r), self.sizes(self.rounding(b, x))

    def _joined(self, sizes: Sizes) -> Sizes:
        return Sizes(*map(self.rows.ranks.hypot, sizes))


class ConstantPressure(Nullspace):
    """`dual` marks the owned unknowns that share the constant."""

    def __init__(self, rows: Rows, dual: Array) -> None:
        self._ranks, self._dual, self._count = rows.ranks, dual, rows.ranks.count(dual)
        self.description = "a constant in the dual unknowns"

    def remove_from(self, x: Array) -> None:
        x -= self.share_of(x)

    def share_of(self, b: Array) -> Array:
        return self._dual * (self._ranks.sum(b[self._dual].sum()) / self._count)

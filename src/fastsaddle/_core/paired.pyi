from collections.abc import Sequence
from typing import TypeAlias

from .._base.types import Array
from . import Operator
from .sparse import Csr

_Mixing: TypeAlias = Sequence[Sequence[complex]]

class Cut:
    A: Csr
    R: Csr
    H: Csr
    is_exact: bool
    is_mirrored: bool
    is_nonnegative: bool
    skewed_share: float

def pair_up(
    k: Csr, diagonal: Array, dual: Array, ratio: float, /
) -> tuple[Array, Array] | None: ...
def cut(k: Csr, order: Array, weight: float, turn: float, corner: float, /) -> Cut: ...
def two_solves(
    before: _Mixing, first: Operator, coupling: Operator, second: Operator, after: _Mixing, /
) -> Operator: ...
def product(weights: _Mixing, A: Operator, R: Operator, /) -> Operator: ...

from collections.abc import Sequence

from .._base.types import Array
from . import Operator

def diagonal(values: Array) -> Operator: ...
def weighted_sum(alpha: float, p: Operator, beta: float, q: Operator) -> Operator: ...
def chain(factors: Sequence[Operator]) -> Operator: ...  # the last factor acts first
def stack(blocks: Sequence[Operator]) -> Operator: ...
def saddle(A: Operator, B: Operator, Bt: Operator, C: Operator | None = None) -> Operator: ...
def block_diagonal(a: Operator, s: Operator) -> Operator: ...
def block_triangular(
    a: Operator, s: Operator, coupling: Operator, lower: bool, sign: float
) -> Operator: ...
def block_factorized(
    a: Operator, s: Operator, b: Operator, bt: Operator, sign: float
) -> Operator: ...
def preconditioned_saddle(
    A: Operator,
    B: Operator,
    Bt: Operator,
    C: Operator | None,
    a: Operator | None,
    s: Operator,
    factorized: bool,
    /,
) -> tuple[Operator, Operator]: ...

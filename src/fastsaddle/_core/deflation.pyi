from .._base.types import Array
from . import Operator
from .krylov import StoppingRule, _Outcome

def minres(
    K: Operator,
    M: Operator | None,
    b: Array,
    x0: Array | None,
    rule: StoppingRule,
    vectors: Array,
    images: Array,
    pivots: list[float],
    count: int,
    /,
) -> _Outcome: ...

from collections.abc import Callable
from typing import TypeAlias

from .._base.types import Array
from . import Operator

# x, the position of the status in Status, the relative residual, the history
_Outcome: TypeAlias = tuple[Array, int, float, Array]

class StoppingRule:
    def __init__(
        self,
        rtol: float,
        atol: float,
        maxiter: int,
        trust_estimate: bool,
        callback: Callable[[int, float], object] | None,
        /,
    ) -> None: ...

def cg(
    K: Operator, M: Operator | None, b: Array, x0: Array | None, rule: StoppingRule, /
) -> _Outcome: ...
def minres(
    K: Operator, M: Operator | None, b: Array, x0: Array | None, rule: StoppingRule, /
) -> _Outcome: ...
def gmres(
    K: Operator, M: Operator | None, b: Array, x0: Array | None, rule: StoppingRule, restart: int, /
) -> _Outcome: ...
def symmlq(
    K: Operator, M: Operator | None, b: Array, x0: Array | None, rule: StoppingRule, /
) -> _Outcome: ...
def cgnr(
    K: Operator,
    M: Operator | None,
    b: Array,
    x0: Array | None,
    rule: StoppingRule,
    adjoint: Operator,
    /,
) -> _Outcome: ...
def projected_cg(
    K: Operator,
    M: Operator,
    b: Array,
    x0: Array | None,
    rule: StoppingRule,
    A: Operator,
    Bt: Operator,
    /,
) -> _Outcome: ...
def gcgmr(
    K: Operator,
    M: Operator | None,
    b: Array,
    x0: Array | None,
    rule: StoppingRule,
    truncate: int,
    restart: int,
    /,
) -> _Outcome: ...
def bicgstab(
    K: Operator, M: Operator | None, b: Array, x0: Array | None, rule: StoppingRule, ell: int, /
) -> _Outcome: ...

class Scaling:
    def __init__(self, factor: float, /) -> None: ...
    @property
    def factor(self) -> float: ...

def bramble_pasciak(
    K: Operator,
    M: Operator | None,
    b: Array,
    x0: Array | None,
    rule: StoppingRule,
    B: Operator,
    a: Operator,
    s: Operator,
    scaling: Scaling,
    /,
) -> _Outcome: ...
def lanczos(
    K: Operator, M: Operator | None, r: Array, steps: int, basis: bool, /
) -> tuple[Array, Array, Array]: ...

class Subspace:
    def __init__(self, K: Operator, rows: Array, /) -> None: ...
    @property
    def mix(self) -> Array: ...
    @property
    def nbytes(self) -> int: ...

def deflated_gmres(
    K: Operator,
    M: Operator | None,
    b: Array,
    x0: Array | None,
    rule: StoppingRule,
    restart: int,
    subspace: Subspace,
    /,
) -> _Outcome: ...

class GmresCycle:
    def __init__(self, K: Operator, M: Operator | None, max_steps: int) -> None: ...
    def run(
        self,
        r: Array,
        reduction: float,
        steps: int,
        callback: Callable[[float], object] | None = None,
        subspace: Subspace | None = None,
    ) -> tuple[Array, Array, bool]: ...
    def hessenberg(self) -> Array: ...
    def coordinates(self, rows: Array, /) -> Array: ...
    def combinations(self, rows: Array, weights: Array, of_z: bool, /) -> Array: ...
    @property
    def nbytes(self) -> int: ...

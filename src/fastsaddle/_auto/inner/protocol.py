"""What iterative refinement asks of an inner solver."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from ..._base.types import Array, DType
from ..._result import Status
from .gcrodr import Recycler

# Is told each estimate of the residual, relative to the start, and may return True to end the run.
Watch = Callable[[float], bool]


class Iterate(NamedTuple):
    x: Array
    r: Array
    length: float  # the scaled norm of r


class Run(NamedTuple):
    x: Array
    estimates: Array  # after each iteration, relative to the start
    status: Status | None  # set if another run is pointless


# run(iterate, reduction, most iterations, watch)
Runner = Callable[[Iterate, float, int, Watch | None], Run]


class InnerSolver(Protocol):
    nbytes: int  # without that of the recycler
    recycler: Recycler

    def runner(self, dtype: DType) -> Runner:
        """What one solve calls; it holds that solve's working memory."""

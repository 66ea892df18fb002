from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.types import Array
from . import amg as amg
from . import automatic as automatic
from . import block as block
from . import deflation as deflation
from . import direct as direct
from . import factor as factor
from . import kernels as kernels
from . import krylov as krylov
from . import leastsquares as leastsquares
from . import ordering as ordering
from . import paired as paired
from . import polynomial as polynomial
from . import refinement as refinement
from . import sparse as sparse

class Operator:
    @property
    def shape(self) -> tuple[int, int]: ...
    @property
    def dtype(self) -> np.dtype[Any]: ...
    @property
    def nbytes(self) -> int: ...
    def apply(self, x: Array, /) -> Array: ...

def python_operator(
    function: Callable[[Array], Array], rows: int, cols: int, is_complex: bool, /
) -> Operator: ...
def complexified(op: Operator, /) -> Operator: ...
def permuted_and_scaled(op: Operator, order: Array, scale: Array, single: bool) -> Operator: ...
def has_openmp() -> bool: ...
def thread_count() -> int: ...
def set_thread_count(count: int, /) -> None: ...
def open_pool() -> None: ...
def close_pool() -> None: ...

"""GMRES, one cycle a run, on a permuted and scaled system in either precision."""

from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

import numpy as np

from ... import _core
from ..._base.operator import Operator, wrapped
from ..._base.types import Array, DType
from ..._result import Status
from ..structure.system import ScaledSystem, in_units
from ..thresholds import RESTART
from .gcrodr import Recycler, RecyclingCycle
from .protocol import Iterate, Run, Runner, Watch


class RealForm(NamedTuple):
    """The real ``[[A, R], [R, -A]]`` and its preconditioner, for a complex system under PRESB."""

    matrix: _core.Operator
    inverse: _core.Operator
    cosine: float
    sine: float


@dataclass(frozen=True)
class WorkingSystem:
    """`matrix` is ``diag(row_factors scale) K[order][:, order] diag(scale)``."""

    matrix: _core.Operator
    inverse: _core.Operator
    order: Array
    scale: Array
    row_factors: Array | None = None
    _: KW_ONLY
    shared_bytes: int = 0  # counted in both operators, or held by the caller
    noise: float = 0.0  # that rounding in the products may leave
    # Makes both operators for a count of interleaved vectors.
    widen: Callable[[int], tuple[_core.Operator, _core.Operator]] | None = None
    real_form: RealForm | None = None

    def as_inverse(self, *, signed: bool = True) -> Operator:
        """The preconditioner in the caller's unknowns. Without the rows' signs it is definite."""
        native = _core.permuted_and_scaled(self.inverse, self.order, self.scale, single=False)
        if signed and self.row_factors is not None:
            factors = np.empty(len(self.order), native.dtype)
            factors[self.order] = self.row_factors
            native = _core.block.chain([native, _core.block.diagonal(factors)])
        return wrapped(native, "the automatic preconditioner")


class Cycles:
    def __init__(self, system: WorkingSystem, restart: int, recycler: Recycler) -> None:
        left = right = system.scale
        if system.row_factors is not None:
            left = _core.refinement.products(system.row_factors, right)
        self.map = _core.refinement.ScaledPermutation(system.order, left, right)
        self._operators, self._restart = (system.matrix, system.inverse), restart
        self.recycler, self.noise = recycler, system.noise
        self.widen, self.real_form = system.widen, system.real_form
        held = system.matrix.nbytes + system.inverse.nbytes - system.shared_bytes
        self.nbytes = held + 20 * len(system.order)

    def runner(self, dtype: DType) -> Runner:
        matrix, inverse = for_dtype(self._operators, dtype)
        cycle = RecyclingCycle(matrix, inverse, self._restart, self.recycler, self.noise)

        def run(now: Iterate, reduction: float, most: int, watch: Watch | None) -> Run:
            start = self.map.gathered(now.r, 1 / now.length, matrix.dtype.char in "fF")
            change, estimates, stopped = cycle.run(start, reduction, most, watch)
            x = self.map.corrected(now.x, change, now.length)
            return Run(x, estimates, Status.STOPPED if stopped else None)

        return run


def refined(system: ScaledSystem, inverse: Operator) -> Cycles:
    """An approximate inverse of K itself, refined by GMRES in double precision."""
    K, units = system.matrix, system.units
    scaling = _core.block.diagonal(units.astype(K.dtype))
    matrix = _core.block.chain([scaling, _core.sparse.csr_operator(K), scaling])
    scaled, order = in_units(units, inverse)._native(K.dtype), np.arange(len(units), dtype=np.int32)
    working = WorkingSystem(matrix, scaled, order, units, shared_bytes=matrix.nbytes)
    return Cycles(working, RESTART, Recycler())


def for_dtype(operators: Iterable[_core.Operator], dtype: DType) -> Iterable[_core.Operator]:
    return map(_core.complexified, operators) if dtype.kind == "c" else operators

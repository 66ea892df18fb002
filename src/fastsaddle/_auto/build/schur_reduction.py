"""A diagonal A is eliminated exactly, and GMRES runs on the dual unknowns alone.

It searches the space that LSQR(D⁻¹) of Benbow (1997) does, on single-precision vectors.
"""

import numpy as np

from ... import _core
from ..._base.types import DType
from ..._result import Status
from ..inner.deflation import Deflation
from ..inner.gcrodr import Recycler, RecyclingCycle
from ..inner.gmres import for_dtype
from ..inner.protocol import Iterate, Run, Runner, Watch
from ..spec import Jacobi, SchurReduction
from ..thresholds import RESTART
from .native import Native


class ReducedCycles:
    def __init__(
        self, spec: SchurReduction, native: Native, deflation: Deflation, earlier: Recycler | None
    ) -> None:
        blocks, matrix = native.blocks, native.schur_matrix()
        inverse = native.schur_inverse(spec.s, Jacobi())
        primal, dual = 1 / np.sqrt(blocks.a_diagonal), inverse.scale
        scale = np.concatenate([primal, dual])
        left = blocks.row_factors * scale
        self._map = _core.refinement.ScaledPermutation(blocks.order, left, scale)
        self._operators = (
            _core.sparse.sliced(blocks.B, dual, primal),
            _core.sparse.sliced(blocks.Bt, primal, dual),
            _core.sparse.sliced(matrix, dual, dual, single_vectors=native.single),
            inverse.operator,
        )
        self.recycler = deflation.recycler(blocks.order[native.n :], dual, lambda: None, earlier)
        self.nbytes = sum(operator.nbytes for operator in self._operators) + 20 * len(scale)

    def runner(self, dtype: DType) -> Runner:
        B, Bt, schur, inverse = for_dtype(self._operators, dtype)
        cycle, n = RecyclingCycle(schur, inverse, RESTART, self.recycler), B.shape[1]

        def run(now: Iterate, reduction: float, most: int, watch: Watch | None) -> Run:
            r = self._map.gathered(now.r, 1 / now.length, False)
            right = B.apply(r[:n])
            right -= r[n:]
            # Once the primal equations hold, this is all that is left of a residual of norm 1.
            left = _core.kernels.norm(right) or 1.0
            dual, estimates, stopped = cycle.run(
                (right / left).astype(schur.dtype),
                reduction / left,
                most,
                None if watch is None else lambda estimate: watch(left * estimate),
            )
            np.multiply(dual, left, out=r[n:])
            r[:n] -= Bt.apply(r[n:])
            x = self._map.corrected(now.x, r, now.length)
            return Run(x, left * estimates, Status.STOPPED if stopped else None)

        return run

"""Several right-hand sides at once, so that each matrix is read once for all of them.

This only improves their iterates; each is then finished and judged by itself.
"""

from collections.abc import Sequence

import numpy as np

from ... import _core
from ..._base.capacity import available_memory
from ..._base.types import Array
from ..._direct.factors import Factors
from ..._result import Status
from ..inner.gcrodr import reduction_of_one_run
from ..inner.gmres import Cycles
from ..inner.protocol import Run
from ..thresholds import LEAST_COLUMNS, LEAST_ROW_LENGTH, LEAST_SHARED_GAIN, RESTART
from .refinement import Refinement
from .stage import Stage

WIDTH = 8


def share_factors(refinements: Sequence[Refinement], factors: Factors) -> None:
    """Plain iterative refinement, for as long as it is quick."""
    active = list(refinements)
    while len(active := [each for each in active if each.is_far]) > 1:
        starts = [each.next_run()[0] for each in active]
        changes = factors.solve(np.array([now.r for now in starts]))
        before = [each.error.scaled for each in active]
        for each, now, change in zip(active, starts, changes, strict=True):
            each.take(Run(now.x + change, np.ones(1), None))
        pairs = zip(active, before, strict=True)
        active = [each for each, error in pairs if each.error.scaled * LEAST_SHARED_GAIN <= error]


def share_runs(
    refinements: Sequence[Refinement], stage: Stage, matrix: _core.sparse.Csr, columns: int
) -> bool:
    """Global GMRES (Jbilou, Messaoudi and Sadok, 1999), on the columns interleaved into one vector.

    It does nothing where it would not pay. There are at most `WIDTH` refinements, the first of the
    `columns` that are left. Returns whether it gave up because factors cost less for them all.
    """
    size, solver = matrix.shape[0], stage.solver
    pays = matrix.nnz >= LEAST_ROW_LENGTH * size and WIDTH * size <= _core.sparse.max_order
    if not (pays and isinstance(solver, Cycles) and solver.widen):
        return False
    active = [each for each in refinements if each.x.dtype == matrix.dtype]
    if solver.recycler.given_count or len(active) < LEAST_COLUMNS:
        return False
    if 2 * RESTART * WIDTH * size * matrix.dtype.itemsize > available_memory():
        return False  # the longest basis would take over half of it
    K, M = solver.widen(WIDTH)
    cycle = _core.krylov.GmresCycle(K, M, RESTART)
    monitor = stage.shared_monitor(columns, len(refinements))
    while len(active := [each for each in active if each.is_far]) >= LEAST_COLUMNS:
        starts, reductions = zip(*(each.next_run() for each in active), strict=True)
        # Weighted so that all columns have the same goal, which the whole then has to meet.
        weights = min(reductions) / np.array(reductions)
        joint = np.zeros((size, WIDTH), K.dtype)
        for j, (now, weight) in enumerate(zip(starts, weights, strict=True)):
            joint[:, j] = solver.map.gathered(now.r, weight / now.length, True)
        goal = reduction_of_one_run(
            1.3 * min(reductions) / np.linalg.norm(weights), K.dtype, solver.noise
        )
        most = min(each.iterations_left for each in active)
        change, estimates, stopped = cycle.run(joint.ravel(), goal, most, active[0].watch(monitor))
        status = Status.STOPPED if stopped and not monitor.has_objected else None
        changes: Array = np.ascontiguousarray(change.reshape(size, WIDTH).T)
        gains = []
        for each, now, weight, own in zip(active, starts, weights, changes, strict=False):
            before = each.error.scaled
            x = solver.map.corrected(now.x, own, now.length / weight)
            each.take(Run(x, estimates, status))
            gains.append(each.error.scaled * LEAST_SHARED_GAIN <= before)
        if monitor.has_objected:
            return True
        active = [each for each, has_gained in zip(active, gains, strict=True) if has_gained]
    return False

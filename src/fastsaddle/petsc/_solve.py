"""`solve` on a distributed matrix."""

import time
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from .._auto.driver.refinement import Observer, Refinement, Request, Task
from .._auto.spec import Spec
from .._auto.thresholds import LEAST_GAIN_OF_LAST
from .._iteration.request import Callback, Outcome
from .._result import Result, raise_if_failed
from ._analysis import Analysis
from ._arguments import Arguments, checked, communicator
from ._fixed import Fixed
from ._krylov import Krylov
from ._library import PETSc, Vec
from ._ranks import Ranks, new_vector
from ._rows import Rows

_ASK_FOR_SPLIT = "No dual unknowns were found on the diagonal of K: if it has any, pass split."


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _SpreadResult(Result):
    """Its parts are made beforehand, so that one rank may ask for them without the others."""

    _parts: tuple[Vec, Vec]
    _spec: Spec
    _pc_types: dict[str, str]

    @property
    def primal(self) -> Vec:
        return self._parts[0]

    @property
    def dual(self) -> Vec:
        return self._parts[1]


def solve(
    K: Any,
    b: Any,
    *,
    split: Any = None,
    schur: Any = None,
    x0: Any = None,
    rtol: float = 1e-8,
    atol: float = 0.0,
    maxiter: int | None = None,
    callback: Callback | None = None,
    check: bool = True,
) -> Result:
    """Solve the saddle-point system ``K x = b`` on all the ranks that share `K`.

    The choice of method and the meaning of success are those of `fastsaddle.solve`. PETSc's field
    split does the work, with hypre if PETSc has it and otherwise GAMG. There is no fall back on a
    factorisation. Every rank must call this, and an error on one is raised on all.

    PETSc's options override the choice: ``-ksp_*``, ``-pc_*``, ``-fieldsplit_primal_*``,
    ``-fieldsplit_dual_*``, and ``-fieldsplit_dual_laplacian_*`` for multigrid that is one term of
    the Schur approximation. ``-ksp_rtol`` ends each run of the method; `rtol` still judges the
    answer.

    Parameters
    ----------
    K : petsc4py.PETSc.Mat
        Real and assembled, in AIJ or nest format.
    b : petsc4py.PETSc.Vec
    split : int, mask or petsc4py.PETSc.IS, optional
        The order of ``A``; or the dual unknowns that this rank owns, as a mask of its rows or by
        their numbers in `K`. By default the blocks of a 2 × 2 nest, or else the unknowns whose
        diagonal entry is zero or has the rarer sign.
    schur : petsc4py.PETSc.Mat, optional
        A matrix close to ``C + B A⁻¹ Bᴴ``, spread like the dual unknowns.
    x0 : petsc4py.PETSc.Vec, optional
        The first iterate.
    rtol, atol : float
    maxiter : int, optional
        The most steps. By default a solve goes on while it makes progress.
    callback : callable, optional
        ``callback(iteration, residual)`` follows each step. True on any rank stops the solve.
    check : bool
        Whether a failure raises `ConvergenceError`.

    Returns
    -------
    Result
        Its `x`, `primal` and `dual` are new Vecs.

    Examples
    --------
    >>> from petsc4py import PETSc
    >>> import fastsaddle as fs
    >>> problem = fs.gallery.stokes_mac(32)
    >>> K = PETSc.Mat().createAIJ(problem.K.shape)
    >>> first, last = K.setUp().getOwnershipRange()
    >>> rows = problem.K[first:last]
    >>> _ = K.setPreallocationCSR((rows.indptr, rows.indices, rows.data))
    >>> b = K.createVecLeft()
    >>> b.setArray(problem.b[first:last])
    >>> result = fs.petsc.solve(K, b)
    >>> (b - K * result.x).norm() <= 1e-8 * b.norm(), result.dual.getSize()
    (True, 1024)
    """
    began = time.perf_counter()
    with Ranks(communicator(K, b)) as ranks:
        given = checked(
            ranks,
            K,
            b,
            x0=x0,
            split=split,
            schur=schur,
            rtol=rtol,
            atol=atol,
            maxiter=maxiter,
            callback=callback,
            check=check,
        )
        rows = Rows(given.K, ranks)
        fixed = Fixed(rows)
        found = Analysis(rows, fixed, given)
        krylov = Krylov(found, given)
        ready = time.perf_counter()
        outcome = _refine(found, fixed, krylov, given, _observer(callback, ranks))
        values, dual = outcome.x[rows.own], found.dual[rows.own]
        x = b.duplicate()
        with x as entries:
            entries[:] = values
        result = _SpreadResult(
            x=x,
            status=outcome.status,
            iterations=len(outcome.history) - 1,
            residual=outcome.residual,
            history=outcome.history,
            method=outcome.method,
            setup_seconds=ranks.max(ready - began),
            solve_seconds=ranks.max(time.perf_counter() - ready),
            _spec=krylov.spec,
            _pc_types=krylov.pc_types,
            _parts=(new_vector(values[~dual], ranks.comm), new_vector(values[dual], ranks.comm)),
        )
    if outcome.note and result.converged:
        warnings.warn(outcome.note, RuntimeWarning, stacklevel=2)
    return raise_if_failed(result, check, outcome.note)


def _refine(
    found: Analysis, fixed: Fixed, krylov: Krylov, given: Arguments, observer: Observer | None
) -> Outcome:
    rows, system = found.rows, found.system
    maxiter = PETSc.Options().getInt("ksp_max_it", given.maxiter)
    request = Request(given.rtol, given.atol, maxiter, observer)
    b, x0 = rows.padded(given.b), None if given.x0 is None else rows.padded(given.x0)

    def solve_rest(tasks: Sequence[Task]) -> list[Outcome]:
        refinement = Refinement(system, *tasks[0])
        if refinement.status is None:
            refinement.improve(krylov, LEAST_GAIN_OF_LAST)
        if refinement.status is None:
            refinement.explain_stall(None if found.m else _ASK_FOR_SPLIT)
        return [refinement.outcome(krylov.description)]

    return fixed.solve([Task(b, x0, request)], system, solve_rest)[0]


def _observer(callback: Callback | None, ranks: Ranks) -> Observer | None:
    if not ranks.any(callback is not None):
        return None

    def observe(iteration: int, residual: float) -> bool:
        with ranks.failing_together():
            stops = callback is not None and bool(callback(iteration, residual))
        return ranks.any(stops)

    return observe

"""Conjugate gradients on the null space of the constraint."""

import time
from dataclasses import replace
from typing import Any

from .. import _core
from .._base.matrix import as_native
from .._base.operator import matrix_operator
from .._base.types import MatrixLike, OperatorLike
from .._iteration.driver import run
from .._iteration.request import Callback
from .._result import Result, Status, raise_if_failed
from .._system import SaddleSystem, as_system
from ..precond._constraint import constraint

_ADVICE = {
    Status.INDEFINITE_MATRIX: "A must be positive definite on the null space of B: use gmres.",
    Status.INDEFINITE_PRECONDITIONER: "G must be positive definite on the null space of B.",
    Status.STAGNATED: "B may be rank deficient with g outside its range, A singular on the null "
    "space of B, or rtol below what rounding allows.",
}


def projected_cg(
    system: SaddleSystem,
    b: Any,
    *,
    G: MatrixLike | str | None = None,
    projection: str | None = None,
    M: OperatorLike | None = None,
    x0: Any = None,
    rtol: float = 1e-8,
    atol: float = 0.0,
    maxiter: int | None = None,
    norm: str = "true",
    callback: Callback | None = None,
    check: bool = True,
) -> Result:
    """Solve ``A x + Bᴴ y = f``, ``B x = g`` by conjugate gradients on the null space of ``B``.

    The system must be Hermitian with ``C = 0``. ``A`` and `G` must be positive definite on that
    null space, and need not be elsewhere. ``B`` must have full row rank, but for a constant in
    ``y``. Each ``x`` meets the constraint to rounding and minimises the error in the norm of ``A``
    over the Krylov space; ``y`` minimises the residual in the norm of ``G⁻¹``. The method's own
    norm is ``‖r‖``. The other keywords and the stopping rule are those of `fastsaddle.krylov`.

    Parameters
    ----------
    G, projection : optional
        As for `fastsaddle.precond.constraint`: by default the diagonal of ``A``, and a
        factorisation. ``G="identity"`` is the plain method.
    M : LinearOperator, optional
        A result of `fastsaddle.precond.constraint`, in place of those two, to set it up only once.

    References
    ----------
    Benbow (1997), appendix B. Gould, Hribar and Nocedal (2001), On the solution of equality
    constrained quadratic programming problems arising in optimization.

    Examples
    --------
    >>> import fastsaddle as fs
    >>> system = fs.SaddleSystem([[3, 0], [0, -1]], [[1, 1]])
    >>> result = fs.krylov.projected_cg(system, ([6, 1], [3]))
    >>> result.primal.round(6), result.dual.round(6), result.iterations
    (array([1., 2.]), array([3.]), 1)
    """
    began = time.perf_counter()
    system = as_system(system)
    if system.C.count_nonzero():
        raise ValueError("system must have C = 0 for projected_cg: use gmres or minres")
    if M is None:
        M = constraint(
            system,
            "diagonal" if G is None else G,
            projection="direct" if projection is None else projection,
        )
    elif G is not None or projection is not None:
        raise ValueError("M takes the place of G and projection: pass it or them")
    A, Bt = (matrix_operator(as_native(block, "system")) for block in (system.A, system.Bt))
    common = (M, x0, rtol, atol, maxiter, norm, callback, False)
    result = run(_core.krylov.projected_cg, "projected CG", system, b, *common, A, Bt)
    setup_seconds = time.perf_counter() - began - result.solve_seconds
    result = replace(result, method="projected CG", setup_seconds=setup_seconds)
    return raise_if_failed(result, check, _ADVICE.get(result.status))

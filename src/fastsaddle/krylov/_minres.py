"""MINRES."""

from typing import Any

from .. import _core
from .._base.types import OperatorLike
from .._iteration.driver import refuse_indefinite, run
from .._iteration.request import Callback
from .._result import Result
from ._augmented_minres import augmented_minres
from ._deflation_vectors import is_wanted


def minres(
    K: OperatorLike,
    b: Any,
    *,
    deflate: Any = None,
    M: OperatorLike | None = None,
    x0: Any = None,
    rtol: float = 1e-8,
    atol: float = 0.0,
    maxiter: int | None = None,
    norm: str = "true",
    callback: Callback | None = None,
    check: bool = True,
) -> Result:
    """Solve ``K x = b`` by MINRES.

    `K` must be Hermitian, and may be indefinite, or singular if `b` lies in its range. `M` must be
    Hermitian and positive definite. Each iterate minimises the method's own norm, ``√(rᴴ M r)``,
    over the Krylov space. The keywords and the stopping rule are those of `fastsaddle.krylov`.

    Parameters
    ----------
    deflate : array_like or "auto", optional
        Columns that approximate the eigenvectors of ``M K`` nearest zero, which then no longer
        delay the solve. With a `SaddleSystem` they may be dual vectors, and ``"auto"`` takes one
        for each region of low viscosity or high permeability. Dependent columns and null vectors
        do no harm; if the latter show that `b` is out of range, the status is ``INCONSISTENT``.

    References
    ----------
    Paige and Saunders (1975), Solution of sparse indefinite systems of linear equations.

    Olshanskii and Simoncini (2010), Acquired clustering properties and solution of certain saddle
    point systems.

    Examples
    --------
    >>> import fastsaddle as fs
    >>> system = fs.SaddleSystem([[2, 0], [0, 2]], [[1, 1]])
    >>> result = fs.krylov.minres(system, ([5, 7], [3]))
    >>> result.primal.round(6), result.dual.round(6)
    (array([1., 2.]), array([3.]))
    """
    refuse_indefinite(M)
    if is_wanted(deflate):
        return augmented_minres(K, b, deflate, M, x0, rtol, atol, maxiter, norm, callback, check)
    return run(
        _core.krylov.minres, "MINRES", K, b, M, x0, rtol, atol, maxiter, norm, callback, check
    )

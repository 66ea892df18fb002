"""Conjugate gradients on the normal equations."""

from typing import Any

from .. import _core
from .._base.operator import as_operator, require_adjoint
from .._base.types import OperatorLike
from .._iteration.driver import run
from .._iteration.request import Callback
from .._iteration.symmetry import require_hermitian_inverses
from .._result import Result


def cgnr(
    K: OperatorLike,
    b: Any,
    *,
    M: OperatorLike | None = None,
    x0: Any = None,
    rtol: float = 1e-8,
    atol: float = 0.0,
    maxiter: int | None = None,
    norm: str = "true",
    callback: Callback | None = None,
    check: bool = True,
) -> Result:
    """Solve ``K x = b`` by conjugate gradients on ``Kᴴ M K x = Kᴴ M b``, preconditioned by `M`.

    `K` may be any nonsingular matrix; a LinearOperator needs its ``rmatvec``. `M` must be Hermitian
    and positive definite: with ``M = L Lᴴ``, the singular values of ``Lᴴ K L`` set the pace, and
    their ratio counts squared. An iteration applies `K`, its adjoint, and `M` twice. Each iterate
    minimises the method's own norm, ``√(rᴴ M r)``, over the Krylov space. The keywords and the
    stopping rule are those of `fastsaddle.krylov`.

    References
    ----------
    Hestenes and Stiefel (1952), Methods of conjugate gradients for solving linear systems.

    Examples
    --------
    >>> from fastsaddle import krylov
    >>> result = krylov.cgnr([[0, -1], [1, 0]], [-2, 1])
    >>> result.x.round(6), result.iterations
    (array([1., 2.]), 1)
    """
    matrix = as_operator(K, "K")
    if M is not None:
        M = inverse = as_operator(M, "M", matrix.shape[0])
        require_hermitian_inverses(inverse.dtype, M=inverse)
    common = (M, x0, rtol, atol, maxiter, norm, callback, check)
    require_adjoint(matrix, "K must have an adjoint: give the LinearOperator an rmatvec")
    return run(_core.krylov.cgnr, "CGNR", K, b, *common, matrix.H, matrix=matrix)

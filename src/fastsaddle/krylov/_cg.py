"""Conjugate gradients."""

from typing import Any

from .. import _core
from .._base.types import OperatorLike
from .._iteration.driver import refuse_indefinite, run
from .._iteration.request import Callback
from .._result import Result


def cg(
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
    """Solve ``K x = b`` by conjugate gradients.

    `K` and `M` must be Hermitian and positive definite; a failure names the one that is not.
    Each iterate minimises the error in the norm of `K` over the Krylov space. The method's own
    norm is ``√(rᴴ M r)``. The keywords and the stopping rule are those of `fastsaddle.krylov`.

    References
    ----------
    Hestenes and Stiefel (1952), Methods of conjugate gradients for solving linear systems.

    Examples
    --------
    >>> from fastsaddle import krylov
    >>> result = krylov.cg([[2, 1], [1, 3]], [4, 7])
    >>> result.x.round(6), result.iterations
    (array([1., 2.]), 2)
    """
    refuse_indefinite(M)
    return run(_core.krylov.cg, "CG", K, b, M, x0, rtol, atol, maxiter, norm, callback, check)

"""The least-squares polynomial of a matrix, as a preconditioner."""

from typing import Any

import numpy as np

from .. import _core
from .._base.checks import as_choice, as_count, contiguous
from .._base.operator import Operator
from .._base.types import REAL, Array, OperatorLike
from .._iteration.examined import ExaminedMatrix
from .._iteration.request import Callback
from .._iteration.symmetry import is_hermitian
from .._result import Result, raise_if_failed
from ..spectrum._intervals import as_intervals, find_intervals, legendre_recurrence

HIGHEST_DEGREE = 10_000
_SAMPLES = 32


class Polynomial(Operator):
    """``Ψ(K)``. `intervals` are those it was fitted on."""

    def __init__(
        self, problem: ExaminedMatrix, intervals: Array, weights: Any, degree: int
    ) -> None:
        self._problem, self.intervals = problem, intervals
        recurrence = legendre_recurrence(intervals, weights)
        super().__init__(
            lambda dtype: _core.polynomial.of_matrix(
                problem.matrix._native(dtype), recurrence, degree
            ),
            problem.matrix.dtype,
            f"polynomial of degree {degree}",
            lambda: (
                self
                if is_hermitian(problem.matrix)
                else Polynomial(ExaminedMatrix(problem.matrix.H), intervals, weights, degree)
            ),
        )
        # At a low degree Ψ may stay positive even where K is negative.
        points = np.linspace(intervals[:, 0], intervals[:, 1], _SAMPLES).ravel()
        psi = _core.polynomial.of_matrix(_core.block.diagonal(points), recurrence, degree)
        indefinite = (psi.apply(np.ones(len(points)))[points < 0] < 0).any()
        self._if_indefinite = "call its .solve(b) instead, or use gmres" if indefinite else None

    def solve(
        self,
        b: Any,
        *,
        method: str = "minres",
        rtol: float = 1e-8,
        atol: float = 0.0,
        maxiter: int | None = None,
        callback: Callback | None = None,
        check: bool = True,
    ) -> Result:
        """Solve ``K x = b`` by "minres" or "symmlq" on the Hermitian ``K Ψ(K) y = b``.

        Then ``x = Ψ(K) y``, so the residual is that of ``K x = b``. The keywords are those of
        `fastsaddle.krylov`.
        """
        iterate = getattr(_core.krylov, as_choice(method, "method", ("minres", "symmlq")))

        def loop(K: _core.Operator, _: None, right: Array, *rest: Any) -> Any:
            psi = self._native(right.dtype)
            y, *outcome = iterate(_core.block.chain([K, psi]), None, right, *rest)
            return psi.apply(y), *outcome

        words = f"{method.upper()} with a {self.description}"
        rule = rtol, atol, maxiter, "true", callback
        return raise_if_failed(self._problem.run(loop, words, b, None, None, *rule, False), check)


def polynomial(
    K: OperatorLike, intervals: Any = "lanczos", *, degree: int = 10, weights: Any = None
) -> Polynomial:
    """The polynomial ``Ψ(K)`` that `fastsaddle.krylov.legendre` builds to invert a Hermitian `K`.

    Applying it takes `degree` products and no inner product. It is indefinite where `K` is, so it
    cannot then be the ``M`` of CG, MINRES or SYMMLQ, which raise ValueError. Call its
    ``solve(b, method="minres")``, which runs MINRES or SYMMLQ on the Hermitian ``K Ψ(K)``. GMRES
    can take it as ``M``.

    Parameters
    ----------
    K : matrix, SaddleSystem or LinearOperator
    intervals, weights
        As for `fastsaddle.krylov.legendre`.
    degree : int
        That of ``Ψ``, one less than that of the residual polynomial ``1 − t Ψ(t)``.

    References
    ----------
    Benbow (1997), Iterative methods for augmented linear systems, section 2.9.

    Examples
    --------
    >>> import fastsaddle as fs
    >>> system = fs.SaddleSystem([[2, 0], [0, 2]], [[1, 1]])
    >>> psi = fs.precond.polynomial(system, [(-1, -0.5), (2, 3)], degree=4)
    >>> psi.solve(([5, 7], [3])).x.round(6)
    array([1., 2., 3.])
    """
    degree = as_count(degree, "degree", most=HIGHEST_DEGREE)
    problem = ExaminedMatrix(K)
    return Polynomial(problem, find_intervals(intervals, K, problem.matrix), weights, degree)


def residual_polynomial(points: Any, intervals: Any, degree: int, weights: Any = None) -> Array:
    """The values at `points` of the residual polynomial ``1 − t Ψ(t)`` of this degree."""
    t = contiguous(np.ravel(points), REAL)
    recurrence = legendre_recurrence(as_intervals(intervals, "intervals"), weights)
    degree = as_count(degree, "degree", least=1, most=HIGHEST_DEGREE)
    psi = _core.polynomial.of_matrix(_core.block.diagonal(t), recurrence, degree - 1)
    return (1 - psi.apply(t)).reshape(np.shape(points))

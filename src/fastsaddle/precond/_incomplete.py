"""Incomplete factorisations."""

import math

import scipy.sparse as sp

from .. import _core
from .._base.checks import as_choice, as_number
from .._base.matrix import as_native, to_scipy
from .._base.operator import Operator
from .._base.types import MatrixLike, Sparse

_VARIANTS = {
    "plain": "IC",
    "second_order": "second-order IC",
    "modified": "modified IC",
    "compensated": "compensated modified IC",
}


class IncompleteLU(Operator):
    """The inverse of ``L U``. The factors are assembled anew each time they are asked for."""

    def __init__(self, solves: _core.Operator, description: str) -> None:
        def adjoint() -> Operator:
            return IncompleteLU(_core.factor.adjoint(solves), description)

        super().__init__(lambda _: solves, solves.dtype, description, adjoint)

    def _unit_factors(self) -> tuple[Sparse, Sparse, Sparse]:
        lower, inverse_pivots, upper = _core.factor.factors(self._native(self.dtype))
        identity = sp.eye_array(self.shape[0], format="csr")
        pivots = sp.diags_array(1 / inverse_pivots, format="csr")
        return to_scipy(lower) + identity, pivots, to_scipy(upper) + identity

    @property
    def L(self) -> Sparse:
        return self._unit_factors()[0]

    @property
    def U(self) -> Sparse:
        _, pivots, upper = self._unit_factors()
        return pivots @ upper


class IncompleteCholesky(IncompleteLU):
    """The same with ``U = Lᴴ``."""

    def __init__(self, solves: _core.Operator, description: str, shift: float) -> None:
        super().__init__(solves, f"{description}, shifted by {shift:g}" if shift else description)
        self.shift = shift

    @property
    def L(self) -> Sparse:
        lower, pivots, _ = self._unit_factors()
        return lower @ pivots.sqrt()

    @property
    def U(self) -> Sparse:
        return self.L.conj().T.tocsr()

    def _adjoint(self) -> Operator:
        return self


def _limits(drop: float | None, fill: float | None) -> tuple[float | None, float, str]:
    """The checked tolerance and budget, and how a description ends."""
    if drop is None:
        if fill is not None:
            raise ValueError("fill needs drop: without it there is no fill to limit")
        return None, math.inf, "(0)"
    drop = as_number(drop, "drop", least=0)
    budget = math.inf if fill is None else as_number(fill, "fill", least=0, strict=True)
    return drop, budget, f"(drop={drop:g})"


def ichol(
    A: MatrixLike,
    drop: float | None = None,
    *,
    fill: float | None = None,
    shift: float = 0.0,
    variant: str = "plain",
) -> IncompleteCholesky:
    """Incomplete Cholesky factorisation, without fill or with a drop tolerance.

    ``L Lᴴ`` approximates ``A + shift * diag(A)``. If the factorisation breaks down, the shift
    doubles, to at least 0.001, until every pivot is safely positive (Manteuffel 1980).

    Parameters
    ----------
    A : (n, n) sparse or dense matrix
        Symmetric (Hermitian) and positive definite or semidefinite.
    drop : float, optional
        Drops ``L[i, j]`` if it is at most ``drop * sqrt(A[i, i])`` in size, so 0 gives the exact
        factor. By default ``L`` keeps to the pattern of `A`: IC(0).
    fill : float, optional
        With `drop`: ``L + Lᴴ``, and the small entries that ``"second_order"`` holds meanwhile, may
        have this many times the entries of `A`. Beyond that a ValueError names the row reached.
    shift : float
        The shift to try first, at least 0.
    variant : {"plain", "second_order", "modified", "compensated"}
        ``"second_order"`` needs `drop`. Entries down to ``drop**2`` take part in the elimination
        before they go, and a definite `A` needs no shift (Kaporin 1998). ``"modified"`` adds the
        real part of what it drops to the diagonal, which keeps row sums (Gustafsson 1978).
        ``"compensated"`` does so after moving there the size of each entry with a positive real
        part (Axelsson and Kolotilina 1994); it is inexact even if `drop` is 0.

    Returns
    -------
    LinearOperator
        The inverse of ``L Lᴴ``, with the attributes ``L`` (sparse) and ``shift``.

    Examples
    --------
    >>> from fastsaddle import precond
    >>> M = precond.ichol([[4, 2], [2, 10]])
    >>> M.L.toarray().round(12), M.shift
    (array([[2., 0.],
           [1., 3.]]), 0.0)
    """
    shift = as_number(shift, "shift", least=0)
    name = _VARIANTS[as_choice(variant, "variant", _VARIANTS)]
    drop, fill, suffix = _limits(drop, fill)
    if drop is None and variant == "second_order":
        raise ValueError("variant='second_order' needs drop, such as 0.01")
    matrix = as_native(A, "A", square=True)
    if drop is None and variant == "plain":
        solves, shift = _core.factor.ichol0(matrix, shift)
    else:
        rule = getattr(_core.factor.CholeskyVariant, variant)
        solves, shift = _core.factor.threshold_ichol(matrix, drop, fill, shift, rule)
    return IncompleteCholesky(solves, name + suffix, shift)


def ilu(A: MatrixLike, drop: float | None = None, *, fill: float | None = None) -> IncompleteLU:
    """Incomplete LU factorisation, without fill or with a drop tolerance (Li, Saad and Chow 2003).

    There is no pivoting: a zero pivot raises a ValueError that names the row.

    Parameters
    ----------
    A : (n, n) sparse or dense matrix
    drop : float, optional
        Drops an entry that is at most `drop` times its pivot in size, as if the rows and then the
        columns of `A` had been scaled to a largest entry of one; 0 gives the exact factors. By
        default ``L U`` agrees with `A` on its stored entries and on the diagonal: ILU(0).
    fill : float, optional
        With `drop`: ``L + U`` may have this many times the entries of `A`. Beyond that a
        ValueError names the row reached.

    Returns
    -------
    LinearOperator
        The inverse of ``L U``, with the sparse attributes ``L`` (unit diagonal) and ``U``.

    Examples
    --------
    >>> from fastsaddle import precond
    >>> precond.ilu([[2, 1], [4, 6]]).U.toarray()
    array([[2., 1.],
           [0., 4.]])
    """
    drop, fill, suffix = _limits(drop, fill)
    matrix = as_native(A, "A", square=True)
    if drop is None:
        return IncompleteLU(_core.factor.ilu0(matrix), "ILU(0)")
    return IncompleteLU(_core.factor.threshold_ilu(matrix, drop, fill), "ILU" + suffix)

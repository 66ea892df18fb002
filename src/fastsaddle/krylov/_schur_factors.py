"""The operators that the least-squares methods apply, and the choice of a way to solve with A."""

from typing import NamedTuple

import numpy as np

from .. import _core
from .._base.checks import as_choice
from .._base.matrix import Csr, as_native
from .._base.operator import Operator, as_operator, matrix_operator, wrapped
from .._base.types import Array, DType, OperatorLike, Sparse
from .._direct.exact import exact_factors
from .._iteration.request import step_limit
from ..precond._inner import inner
from ..precond._jacobi import jacobi
from ._cg import cg

# Diagonally preconditioned CG does this on a mass matrix of any order (Wathen, 1987).
_MASS_REDUCTION, _MASS_STEPS = 1e-6, 40


class SchurFactors(NamedTuple):
    """Of ``S = C + B A⁻¹ Bᴴ``, and ``M ≈ S⁻¹``. None is a zero `C`, and otherwise the identity."""

    B: Operator
    Bt: Operator
    C: Operator | None
    solve_a: Operator | None
    M: Operator | None

    def dtype(self, vectors: DType) -> DType:
        return np.result_type(vectors, *(part.dtype for part in self if part is not None))

    def natives(self, dtype: DType) -> list[_core.Operator | None]:
        return [None if part is None else part._native(dtype) for part in self]


def couplings(B: Csr, Bt: Csr, root: Array | None = None) -> tuple[Operator, Operator]:
    """``B diag(root)`` and ``diag(root) Bt``."""
    return (
        wrapped(_core.sparse.sliced(B, None, root), "B"),
        wrapped(_core.sparse.sliced(Bt, root, None), "Bt"),
    )


def positive_diagonal(A: Sparse) -> Array:
    diagonal: Array = A.diagonal().real
    if not (diagonal > 0).all():
        row = np.argmin(diagonal > 0)
        raise ValueError(
            f"A must be positive definite, but its diagonal holds {diagonal[row]:g} in row {row}"
        )
    return diagonal


def inverse_of_a(A: Sparse, solve_a: OperatorLike | str, rtol: float) -> Operator | None:
    """What `solve_a` asks for, to serve a solve to `rtol`. None stands for a diagonal `A`."""
    size = A.shape[0]
    if not isinstance(solve_a, str):
        return as_operator(solve_a, "solve_a", size)
    as_choice(solve_a, "solve_a", ("auto", "cg", "direct"))
    if solve_a == "auto" and np.count_nonzero(A.data) == size:
        return None
    if solve_a != "direct":
        matrix, scaling = matrix_operator(as_native(A, "A")), jacobi(A)
        if solve_a == "cg" or _is_like_mass(matrix, scaling, positive_diagonal(A)):
            accuracy = min(max(1e-3 * rtol, 1e-14), 1e-6)
            return inner(matrix, M=scaling, rtol=accuracy, maxiter=step_limit(None, size))
    factors = exact_factors(A)
    if factors is None:
        raise ValueError("A must be positive definite, but is singular to working precision")
    return factors.inverse()


def _is_like_mass(A: Operator, scaling: Operator, diagonal: Array) -> bool:
    probe = np.sqrt(diagonal) * np.random.default_rng(0).uniform(-1, 1, len(diagonal))
    return cg(
        A,
        probe,
        M=scaling,
        rtol=_MASS_REDUCTION,
        maxiter=_MASS_STEPS,
        norm="preconditioned",
        check=False,
    ).converged

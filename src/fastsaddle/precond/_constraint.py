"""The constraint preconditioner: the system itself, with a simpler matrix in place of A."""

import numpy as np
import scipy.sparse as sp

from .. import _core
from .._base.checks import as_choice
from .._base.constants import annihilate_constants
from .._base.matrix import as_csr
from .._base.operator import Operator, as_operator
from .._base.types import Array, DType, MatrixLike, Sparse
from .._iteration.driver import run
from .._system import SaddleSystem, as_system
from ._amg import amg
from ._block import block_factorized
from ._complement import sparse_complement
from ._exact import direct
from ._jacobi import jacobi

# The inner iteration stands in for a factorisation, so it runs until rounding ends its progress.
_INNER_RTOL = 1e-14
_INNER_STEPS = 300
_FULL_RANK = "B must have full row rank, but for a constant in the dual unknowns"


def constraint(
    system: SaddleSystem, G: MatrixLike | str = "diagonal", *, projection: str = "direct"
) -> Operator:
    """The inverse of ``[[G, Bᴴ], [B, -C]]``, for GMRES or `fastsaddle.krylov.projected_cg`.

    With ``C = 0`` it puts ``2m`` eigenvalues at 1. The others are those of ``G⁻¹ A`` on the null
    space of ``B``. A free constant in the dual unknowns is found, and given the mean zero.

    Parameters
    ----------
    system : SaddleSystem
    G : {"diagonal", "identity"} or (n, n) matrix
        "diagonal" takes the moduli of the diagonal of ``A``, and their mean in place of a zero.
    projection : {"direct", "multigrid"}
        How to solve with ``C + B G⁻¹ Bᴴ``: by a factorisation, or by CG with multigrid down to
        rounding, which needs a positive diagonal `G` and suits large problems in three dimensions.
        Where `G` is not diagonal, the whole matrix is factorised.

    Raises
    ------
    ValueError
        If the matrix is singular beyond that constant, as when ``B`` is rank deficient.

    References
    ----------
    Benbow (1997), appendix B. Keller, Gould and Wathen (2000), Constraint preconditioning for
    indefinite linear systems.

    Examples
    --------
    >>> import fastsaddle as fs
    >>> system = fs.SaddleSystem([[2, 1], [1, 2]], [[1, 1]])
    >>> (fs.precond.constraint(system) @ [5, 7, 3]).round(12)
    array([1., 2., 3.])
    """
    system = as_system(system)
    as_choice(projection, "projection", ("direct", "multigrid"))
    block = _leading_block(system.A, G)
    diagonal = block.diagonal()
    is_diagonal = diagonal.all() and block.count_nonzero() == len(diagonal)
    if projection == "multigrid" and not (is_diagonal and np.all(diagonal == np.abs(diagonal))):
        raise ValueError("G must be diagonal and positive with projection='multigrid'")

    simpler = SaddleSystem(block, system.B, system.C, Bt=system.Bt)
    m, n = system.B.shape
    floats = m > 0 and annihilate_constants(system.Bt, system.B.T, system.C, system.C.T)
    if is_diagonal and m:
        schur = sparse_complement(simpler)
        if projection == "direct":
            s = _factorised(schur, np.ones(m) if floats else None, _FULL_RANK)
        else:
            s = _iterated(schur, floats)
        inverse = block_factorized(simpler, jacobi(block), s)
    else:
        constant = np.arange(n + m) >= n if floats else None
        assumption = f"{_FULL_RANK}, and G must be definite on its null space"
        inverse = _factorised(simpler.to_sparse(), constant, assumption)
    inverse.description = f"a constraint preconditioner ({projection} projection)"
    return inverse


def _leading_block(A: Sparse, G: MatrixLike | str) -> Sparse:
    if not isinstance(G, str):
        block = as_csr(G, "G", copy=True)
        if block.shape != A.shape:
            raise ValueError(f"G must have shape {A.shape} like A, not {block.shape}")
        return block
    sizes = np.abs(A.diagonal())
    if as_choice(G, "G", ("diagonal", "identity")) == "identity" or not sizes.any():
        return sp.eye_array(len(sizes), format="csr")
    return sp.diags_array(np.where(sizes > 0, sizes, sizes.mean()), format="csr")


def _factorised(matrix: Sparse, constant: Array | None, assumption: str) -> Operator:
    try:
        return direct(matrix, nullspace=constant)
    except ValueError as error:
        raise ValueError(f"{assumption}: [[G, Bᴴ], [B, -C]] is singular") from error


def _iterated(schur: Sparse, floats: bool) -> Operator:
    if not schur.diagonal().all():
        raise ValueError(f"{_FULL_RANK}: one of its rows is zero")
    matrix, cycle = as_operator(schur, "system"), amg(schur, block_size=1)
    order = schur.shape[0]

    def centred(v: Array) -> Array:
        if not floats:
            return v
        shifted = v - v[0]  # so that a constant leaves exactly zero, not a smaller constant
        return np.asarray(shifted - shifted.mean())

    M = (lambda r: centred(cycle @ centred(r))) if floats else cycle

    def solve(r: Array) -> Array:
        rule = _INNER_RTOL, 0.0, _INNER_STEPS, "preconditioned", None
        result = run(_core.krylov.cg, "CG", matrix, centred(r), M, None, *rule, False)
        if not result.converged:
            raise ValueError(
                f"{_FULL_RANK}, and C + B G⁻¹ Bᴴ must suit multigrid, but "
                f"{result.status.value}: try projection='direct'"
            )
        return result.x

    def build(dtype: DType) -> _core.Operator:
        return _core.python_operator(solve, order, order, dtype.kind == "c")

    inverse: Operator = Operator(build, matrix.dtype, "CG with multigrid", lambda: inverse)
    return inverse

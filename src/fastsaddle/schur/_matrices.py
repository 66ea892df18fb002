"""Schur complements that are formed as matrices."""

from .._base.types import Array, Sparse
from .._direct.exact import exact_factors
from .._system import SaddleSystem, as_system
from ..precond._complement import check_dense_fits, dense_complement, sparse_complement


def diagonal(system: SaddleSystem) -> Sparse:
    """The sparse matrix ``C + B diag(A)⁻¹ Bᴴ``, close to ``S`` where ``A`` is a mass matrix.

    Examples
    --------
    >>> import fastsaddle as fs
    >>> from fastsaddle import schur
    >>> schur.diagonal(fs.SaddleSystem([[2, 1], [1, 2]], [[1, 1]])).toarray()
    array([[1.]])
    """
    return sparse_complement(as_system(system))


def exact(system: SaddleSystem) -> Array:
    """``C + B A⁻¹ Bᴴ`` as a dense array, for study of up to a few thousand dual unknowns.

    ``precond.direct(schur.exact(system))`` is the ideal `s` of a block preconditioner.

    Raises
    ------
    MemoryError
        At once, if the machine could not hold and factorise the result.

    Examples
    --------
    >>> import fastsaddle as fs
    >>> from fastsaddle import schur
    >>> schur.exact(fs.SaddleSystem([[3, 1], [1, 3]], [[1, 1]])).round(12)
    array([[0.5]])
    """
    system = as_system(system)
    check_dense_fits(system, "use schur.diagonal or a mass matrix")
    factors = exact_factors(system.A)
    if factors is None:
        raise ValueError("A is singular to working precision, so system has no Schur complement")
    return dense_complement(system, factors.inverse())

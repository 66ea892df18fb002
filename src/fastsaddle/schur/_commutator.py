"""The least-squares commutator."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from .. import _core
from .._base.algebra import Inner, product, times, total
from .._base.checks import as_dense, as_vector
from .._base.matrix import as_native, to_scipy
from .._base.operator import Operator
from .._base.types import Array
from .._system import SaddleSystem, as_system
from ..precond._jacobi import inverse_diagonal
from ._inverse import inverse


def lsc(system: SaddleSystem, weights: Any = None, *, inner: Inner | None = None) -> Operator:
    """The least-squares commutator ``L⁻¹ (B W⁻¹ A W⁻¹ Bᴴ + g² C) L⁻¹``, for flow with convection.

    Here ``L = B W⁻¹ Bᴴ + g C``, which is inverted modulo constants if it annihilates them. The
    number ``g`` is the typical ratio of ``|diag(A)|`` to ``W``. The result is the inverse of the
    Schur complement whenever ``A`` is a positive multiple of ``W``, whatever ``C``.

    Parameters
    ----------
    system : SaddleSystem
    weights : (n,) array or (n, n) matrix, optional
        The positive diagonal of ``W``, or a matrix that has it, such as the velocity mass matrix.
        The default is ``|diag(A)|``, which follows a varying viscosity.
    inner : callable, optional
        Makes an approximate inverse from ``L``, as `precond.amg` does. By default ``L`` is
        factorised.

    References
    ----------
    Elman, Howle, Shadid, Shuttleworth and Tuminaro (2006). ``C`` enters in the places of Elman,
    Howle, Shadid, Silvester and Tuminaro (2007), with one factor in place of one for each element.

    Examples
    --------
    >>> import fastsaddle as fs
    >>> from fastsaddle import gallery, schur
    >>> problem = gallery.stokes_mac(16)
    >>> fs.solve(problem.system, problem.b, schur=schur.lsc(problem.system)).converged
    True
    """
    system = as_system(system)
    if weights is None:
        scale, g = np.abs(inverse_diagonal(as_native(system.A, "A"), "A")), 1.0
    else:
        scale = 1 / _as_weights(weights, system.A.shape[0])
        g = float(np.median(np.abs(system.A.diagonal()) * scale))
    b, bt, c = (as_native(part, "system") for part in (system.B, system.Bt, g * system.C))
    laplacian = to_scipy(_core.sparse.multiply(b, bt, scale.astype(system.dtype), c))
    solve = inverse(laplacian, inner, "the commutator's Laplacian")
    scaling = sp.diags_array(scale)
    factors = map(times, (system.B @ scaling, system.A, scaling @ system.Bt))
    return commutator(solve, *factors, C=times(g * g * system.C) if system.C.nnz else None)


def commutator(solve: Operator, *factors: Operator, C: Operator | None = None) -> Operator:
    """The product of `factors`, plus `C`, between two solves with the Laplacian."""
    description = f"a least-squares commutator on {solve.description}"
    middle = product(description, *factors)
    return product(
        description, solve, middle if C is None else total(description, middle, C), solve
    )


def _as_weights(weights: Any, n: int) -> Array:
    given = weights if sp.issparse(weights) else as_dense(weights, "weights")
    values = as_vector(given.diagonal() if given.shape == (n, n) else given, "weights", n)
    wrong = np.flatnonzero((values.real < np.finfo(float).tiny) | (values.imag != 0))
    if wrong.size:
        raise ValueError(f"weights must be positive, but entry {wrong[0]} is {values[wrong[0]]:g}")
    return values.real

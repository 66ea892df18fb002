"""Approximate inverses of the Schur complement, as dense arrays, with exact inner solves."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from .._base.types import Array
from ._block import Apply


def _dense(matrix: Any) -> Array:
    return matrix.toarray() if sp.issparse(matrix) else np.asarray(matrix)


def _inverse(matrix: Array) -> Array:
    return np.linalg.pinv(matrix, 1e-12)


def inexact(system: Any, a: Apply) -> Array:
    """The inverse of ``C + B Ã⁻¹ Bᴴ``, where the function `a` applies ``Ã⁻¹``.

    Examples
    --------
    >>> from fastsaddle import SaddleSystem, reference
    >>> reference.inexact(SaddleSystem([[2]], [[1]]), lambda f: f / 2)
    array([[2.]])
    """
    solved = np.column_stack([a(column) for column in _dense(system.Bt).T])
    return _inverse(_dense(system.C) + system.B @ solved)


def mass(system: Any, Q: Any) -> Array:
    """The inverse of ``C + Q``.

    Examples
    --------
    >>> from fastsaddle import SaddleSystem, reference
    >>> reference.mass(SaddleSystem([[1]], [[1]], [[3]]), [[1]])
    array([[0.25]])
    """
    return _inverse(_dense(system.C) + _dense(Q))


def lsc(system: Any, weights: Any = None) -> Array:
    """The least-squares commutator, for a vector of `weights`.

    Examples
    --------
    >>> from fastsaddle import SaddleSystem, reference
    >>> reference.lsc(SaddleSystem([[2]], [[1]]))
    array([[2.]])
    """
    A, B, Bt, C = map(_dense, (system.A, system.B, system.Bt, system.C))
    w = np.abs(np.diag(A)) if weights is None else np.asarray(weights)
    g = np.median(np.abs(np.diag(A)) / w)
    solve = _inverse(B / w @ Bt + g * C)
    return solve @ ((B / w @ A / w) @ Bt + g**2 * C) @ solve


def cahouet_chabard(
    Q: Any, laplacian: Any, *, viscosity: complex = 1.0, inertia: complex = 1.0, C: Any = None
) -> Array:
    """``viscosity (Q + viscosity C)⁻¹ + inertia (laplacian + inertia C)⁻¹``.

    Examples
    --------
    >>> from fastsaddle import reference
    >>> reference.cahouet_chabard([[2]], [[4]], inertia=10)
    array([[3.]])
    """
    stabilisation = 0 if C is None else _dense(C)
    viscous = _inverse(_dense(Q) + viscosity * stabilisation)
    inertial = _inverse(_dense(laplacian) + inertia * stabilisation)
    return viscosity * viscous + inertia * inertial

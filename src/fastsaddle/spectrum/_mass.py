"""How well its diagonal stands in for a mass matrix."""

from typing import Any

import numpy as np

from .._base.checks import as_dense
from ._arguments import ASYMMETRY, Interval, as_positive_interval


def scaled_mass_interval(elements: Any) -> Interval:
    """Bounds on the eigenvalues of ``diag(M)⁻¹ M``, from the element matrices of ``M``.

    It holds on any mesh of these elements, with any positive coefficient that is constant on each,
    and after unknowns are eliminated (Wathen 1987; Benbow 1997, Theorem 5.4.1).

    Parameters
    ----------
    elements : array_like, shape (k, k) or (count, k, k)
        Hermitian positive definite element matrices. One of each shape of element is enough.

    Returns
    -------
    (low, high)

    Examples
    --------
    Linear triangles:

    >>> from fastsaddle import spectrum
    >>> low, high = spectrum.scaled_mass_interval([[2, 1, 1], [1, 2, 1], [1, 1, 2]])
    >>> round(low, 12), round(high, 12)
    (0.5, 2.0)
    """
    stack = as_dense(elements, "elements")
    if stack.ndim not in (2, 3) or stack.shape[-1] != stack.shape[-2] or not stack.size:
        raise ValueError(f"elements must have shape (k, k) or (count, k, k), not {stack.shape}")
    diagonals = np.diagonal(stack, axis1=-2, axis2=-1).real
    if diagonals.min() <= 0:
        raise ValueError("elements must be positive definite, but a diagonal entry is not positive")
    roots = np.sqrt(diagonals)
    scaled = stack / roots[..., :, None] / roots[..., None, :]
    if abs(scaled - scaled.conj().swapaxes(-1, -2)).max() > ASYMMETRY:
        raise ValueError("elements must be Hermitian")
    values = np.linalg.eigvalsh(scaled)
    low, high = float(values.min()), float(values.max())
    if low <= stack.shape[-1] * np.finfo(float).eps * high:
        raise ValueError(
            f"elements must be positive definite, but a scaled eigenvalue is {low:.3g}"
        )
    return low, high


def diagonal_schur_interval(scaled_eigenvalues: Interval) -> Interval:
    """Bounds on the eigenvalues of the Schur complement, preconditioned by `schur.diagonal`.

    These are the eigenvalues of ``(C + B diag(A)⁻¹ Bᴴ)⁻¹ (C + B A⁻¹ Bᴴ)``, for any ``B`` and any
    positive semidefinite ``C``. Their ratio is at most that of ``diag(A)⁻¹ A`` (Benbow 1997,
    Lemma 5.6.1, which has ``C = 0``).

    Parameters
    ----------
    scaled_eigenvalues : (float, float)
        Positive bounds on the eigenvalues of ``diag(A)⁻¹ A``, as from `scaled_mass_interval`.

    Returns
    -------
    (low, high)

    Examples
    --------
    >>> from fastsaddle import spectrum
    >>> spectrum.diagonal_schur_interval((0.25, 2))
    (0.5, 4.0)
    """
    low, high = as_positive_interval(scaled_eigenvalues, "scaled_eigenvalues")
    if not low - ASYMMETRY <= 1 <= high + ASYMMETRY:
        raise ValueError(
            "scaled_eigenvalues must enclose 1, the mean eigenvalue of diag(A)⁻¹ A, "
            f"but is ({low:g}, {high:g})"
        )
    return 1 / high, 1 / low

"""Checks of the arguments that the control problems share."""

from typing import Any

import numpy as np

from .._base.checks import as_number, as_vector
from .._base.matrix import as_csr
from .._base.types import Array, MatrixLike, Sparse

_ASYMMETRY = 1e-10  # relative to its row, more than assembly leaves by rounding


def as_nu(nu: Any) -> float:
    return as_number(nu, "nu", least=0, strict=True)


def as_omega(omega: Any) -> float:
    return as_number(omega, "omega")


def as_target(target: Any, size: int) -> Array:
    return as_vector(target, "target", size)


def as_mass_and_stiffness(M: MatrixLike, K: MatrixLike) -> tuple[Sparse, Sparse]:
    """Real symmetric matrices of one order. They may share the caller's arrays."""
    mass, stiffness = as_symmetric(M, "M"), as_symmetric(K, "K")
    if stiffness.shape != mass.shape:
        raise ValueError(f"K must have the shape of M, {mass.shape}, not {stiffness.shape}")
    if (wrong := np.flatnonzero(mass.diagonal() <= 0)).size:
        raise ValueError(f"M must be positive definite, but its diagonal is not in row {wrong[0]}")
    if (wrong := np.flatnonzero(stiffness.diagonal() < 0)).size:
        raise ValueError(
            f"K must be positive semidefinite, but its diagonal is negative in row {wrong[0]}"
        )
    return mass, stiffness


def as_symmetric(given: MatrixLike, name: str) -> Sparse:
    matrix = as_csr(given, name, square=True)
    if matrix.dtype.kind == "c":
        raise TypeError(f"{name} must be real, not complex")
    if not matrix.shape[0]:
        raise ValueError(f"{name} has no rows")
    # Two products cost far less than a transpose.
    probe = np.random.default_rng(0).random(matrix.shape[0])
    gap = np.abs(matrix @ probe - matrix.T @ probe)
    if (wrong := np.flatnonzero(gap > _ASYMMETRY * np.abs(matrix.diagonal()))).size:
        raise ValueError(
            f"{name} must be symmetric, but row {wrong[0]} differs from its column: "
            "remove the unknowns that a boundary condition fixes, rows and columns alike"
        )
    return matrix

"""Time-harmonic parabolic control, with dense matrices."""

from itertools import islice
from typing import Any

import numpy as np
import scipy.sparse as sp

from .._base.types import Array
from ._krylov import gmres, minres


def parabolic_matrices(
    M: Any, K: Any, nu: float, omega: float, preconditioner: str
) -> tuple[Array, Array]:
    """The complex optimality matrix, and the matrix that preconditions it."""
    M, S, w = sp.csr_array(M).toarray(), np.sqrt(nu) * sp.csr_array(K).toarray(), omega * nu**0.5
    B, zero = S + 1j * w * M, np.zeros(M.shape)
    matrix = np.block([[M, B.conj()], [B, -M]])
    if preconditioner == "diagonal":
        return matrix, np.kron(np.eye(2), (1 + abs(w)) * M + S)
    if preconditioner == "indefinite":
        return matrix, np.block([[zero, M + B.conj()], [M + B, -M]])
    # PRESB adds 2S to the first block of the real form; this is where the rotation takes it.
    first = np.array([np.cos(np.arctan(w) / 2), 1j * np.sin(np.arctan(w) / 2)])
    return matrix, matrix + np.kron(np.outer(first, first.conj()), 2 * S)


def solve_parabolic(
    M: Any,
    K: Any,
    target: Any,
    *,
    nu: float,
    omega: float,
    steps: int,
    preconditioner: str = "paired",
) -> tuple[Array, Array, Array]:
    """State, control and adjoint after so many steps of `fastsaddle.control.solve_parabolic`.

    The formulation is the complex one, and the inner solves are exact.

    Examples
    --------
    >>> from fastsaddle import reference
    >>> reference.solve_parabolic([[1]], [[1]], [3], nu=1, omega=1, steps=2)[1].round(6)
    array([1.+1.j])
    """
    matrix, P = parabolic_matrices(M, K, nu, omega, preconditioner)
    load = sp.csr_array(M) @ np.asarray(target, complex)
    iterate = minres if preconditioner == "diagonal" else gmres
    *_, x = islice(iterate(matrix, np.concatenate([load, 0 * load]), M=np.linalg.inv(P)), steps)
    state, dual = np.split(x, 2)
    return state, dual / np.sqrt(nu), dual * np.sqrt(nu)

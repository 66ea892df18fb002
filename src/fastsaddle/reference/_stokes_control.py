"""Optimal control of Stokes flow, on dense arrays."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from .._base.types import Array
from ._krylov import minres
from ._schur import _dense, _inverse, cahouet_chabard


def solve_stokes(
    M: Any,
    K: Any,
    D: Any,
    target: Any,
    *,
    nu: float,
    omega: float,
    pressure_mass: Any = None,
    pressure_laplacian: Any = None,
) -> Iterator[Array]:
    """Yield the iterates ``x`` of `fastsaddle.control.solve_stokes`, with exact inner solves.

    The preconditioner is the ideal one, unless both pressure matrices are given.

    Examples
    --------
    >>> import numpy as np
    >>> from fastsaddle import reference
    >>> steps = reference.solve_stokes(np.eye(2), np.eye(2), [[1, 1]], [2, -2], nu=1, omega=0)
    >>> _, second = next(steps), next(steps)
    >>> second[:2].round(6)
    array([ 1., -1.])
    """
    M, K, D = map(_dense, (M, K, D))
    root, zero = np.sqrt(nu), np.zeros((len(D), len(D)))
    A = block_diag(M, zero)
    B = root * np.block([[K + 1j * omega * M if omega else K, -D.T], [-D, zero]])
    velocity = np.linalg.inv(M + root * (K + abs(omega) * M))
    if pressure_mass is None or pressure_laplacian is None:
        pressure = _inverse(D @ velocity @ D.T)
    else:
        pressure = cahouet_chabard(
            pressure_mass, pressure_laplacian, viscosity=root, inertia=1 + abs(omega) * root
        )
    b = np.concatenate([M @ target, np.zeros(len(M) + 2 * len(D), B.dtype)])
    inverse = block_diag(*[velocity, pressure / nu] * 2)
    return minres(np.block([[A, B.conj().T], [B, -A]]), b, M=inverse)

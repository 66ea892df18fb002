"""Time-harmonic optimal control of the heat equation."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from .._base.checks import as_number
from .._system import SaddleSystem
from ._arguments import check_grid, check_positive
from ._elements import denoised, laplacian, mass_matrix, simplex_basis
from ._meshes import unit_box
from ._problem import Array, Problem


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ControlProblem(Problem):
    """A `Problem` with the matrices and the target that it was made from."""

    mass: sp.csr_array
    stiffness: sp.csr_array
    target: Array


def control(cells: int, *, dim: int = 2, nu: float = 1e-4, omega: float = 1.0) -> ControlProblem:
    """Time-harmonic optimal control of the heat equation, on linear elements; complex Hermitian.

    The matrix is ``[[M, Bᴴ], [B, -M]]`` with ``B = √ν (K + iωM)``, and is real if ``ω = 0``. The
    unknowns are the state and the adjoint over ``√ν``, both zero on the boundary. The target is 1
    where every coordinate is below ½, and 0 elsewhere.

    Parameters
    ----------
    cells : int
        Cells along a side, at least 2. There are ``2 (cells - 1) ** dim`` unknowns.
    dim : {2, 3}
        The dimension of space.
    nu : float
        The cost ``ν`` of the control, positive.
    omega : float
        The angular frequency ``ω``.

    Returns
    -------
    Problem
        With the further attributes ``mass``, ``stiffness`` and ``target``, which are the arguments
        of `fastsaddle.control.solve_parabolic`.

    Examples
    --------
    >>> from fastsaddle import gallery
    >>> problem = gallery.control(8)
    >>> problem, problem.mass.shape
    (<Problem in 2D with 49 primal and 49 dual unknowns>, (49, 49))
    """
    check_grid(cells, dim)
    check_positive("nu", nu)
    frequency = as_number(omega, "omega")
    mesh = unit_box(cells, dim)
    basis, inside = simplex_basis(mesh, "P1", 2), mesh.interior_nodes()
    M, K = (denoised(form(basis))[inside][:, inside] for form in (mass_matrix, laplacian))
    B = np.sqrt(float(nu)) * (K + 1j * frequency * M if frequency else K)
    points = mesh.p.T[inside]
    target = (points.max(axis=1) < 0.5).astype(float)
    return ControlProblem(
        system=SaddleSystem(M, B, M),
        b=np.concatenate([M @ target, np.zeros(len(inside))]).astype(B.dtype),
        coordinates=np.vstack([points, points]),
        mass=M,
        stiffness=K,
        target=target,
    )

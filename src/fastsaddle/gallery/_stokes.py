"""The lid-driven cavity on finite elements."""

import math
from collections.abc import Callable
from typing import Any

from .._base.checks import as_choice
from ._arguments import check_grid, check_positive
from ._cavity import cavity_problem
from ._elements import laplacian, mass_matrix, simplex_basis
from ._meshes import box_mesh
from ._problem import Problem
from ._vector_spaces import (
    VectorPressurePair,
    crouzeix_raviart,
    equal_order,
    hierarchical,
    mini,
    taylor_hood,
    tensor_pair,
)

_PAIRS: dict[str, Callable[[Any], VectorPressurePair]] = {
    "p2-p1": taylor_hood,
    "hierarchical": hierarchical,
    "p1-p1": equal_order,
    "q2-q1": tensor_pair,
    "mini": mini,
    "crouzeix-raviart": crouzeix_raviart,
}


def stokes(
    cells: int,
    *,
    dim: int = 2,
    dt: float | None = None,
    element: str = "p2-p1",
    mesh: str = "uniform",
) -> Problem:
    """Stokes flow in a lid-driven cavity, by default on Taylor-Hood (P2-P1) elements.

    The equations are ``-Δu + ∇p = 0`` and ``div u = 0``. The lid is the top of the last axis and
    slides along the first, at a speed ``1 - (2x - 1)⁴`` (in 3D, times the same in ``y``). The
    other walls are at rest, so the pressure is fixed only up to a constant.

    Parameters
    ----------
    cells : int
        Cells along a side, at least 2. There are about ``9 cells²`` or ``25 cells³`` unknowns.
    dim : {2, 3}
        The dimension of space.
    dt : float, optional
        Take one backward Euler step of this length from rest: ``A`` gains the velocity mass
        matrix over `dt`.
    element : {"p2-p1", "hierarchical", "p1-p1", "q2-q1", "mini", "crouzeix-raviart"}
        "hierarchical" is "p2-p1" in another basis: linear functions, and bubbles on the edges.
        "p1-p1" has linear velocities, so about ``3 cells²`` or ``4 cells³`` unknowns. It is
        stabilised by ``C``, the pressure Laplacian times ``h²``, which `pressure_mass` includes.
        "q2-q1" is on quadrilaterals or hexahedra. "mini" has linear velocities and a bubble in
        each element, whose unknowns are added to them: ``7 cells²`` or ``22 cells³`` in all.
        "crouzeix-raviart" has nonconforming linear velocities and a constant pressure in each
        element: ``8 cells²`` or ``42 cells³`` unknowns.
    mesh : {"uniform", "graded", "unstructured"}
        The cells of a "graded" mesh grow thinner towards every wall, up to 100 times. An
        "unstructured" one is the Delaunay mesh of randomly moved vertices, always the same; in 3D
        it has slivers. It does not suit "q2-q1".

    Returns
    -------
    Problem

    Examples
    --------
    >>> from fastsaddle import gallery
    >>> gallery.stokes(8)
    <Problem in 2D with 450 primal and 81 dual unknowns>
    >>> gallery.stokes(8, element="mini", mesh="unstructured")
    <Problem in 2D with 360 primal and 82 dual unknowns>
    """
    check_grid(cells, dim)
    if dt is not None:
        check_positive("dt", dt)
    as_choice(element, "element", tuple(_PAIRS))
    grid = box_mesh(mesh, cells, dim, simplices=element != "q2-q1")
    pair = _PAIRS[element](grid)
    momentum = pair.scalar_laplacian()
    if dt is not None:
        # The Taylor-Hood quadrature is too coarse for a product of quadratics.
        basis = pair.component
        if element in ("p2-p1", "hierarchical"):
            basis = simplex_basis(grid, "P1", 5).with_element(basis.elem)
        momentum = momentum + mass_matrix(basis, 1.0 / dt)
    mass = mass_matrix(pair.pressure)
    if element != "p1-p1":
        return cavity_problem(pair, momentum, pressure_mass=mass)
    volumes = pair.pressure.dx.sum(axis=1, keepdims=True)
    C = laplacian(pair.pressure, (math.factorial(dim) * volumes) ** (2 / dim))
    return cavity_problem(pair, momentum, C, pressure_mass=mass + C)

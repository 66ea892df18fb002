"""Stokes flow with a viscosity that the user gives."""

from collections.abc import Callable

from numpy.typing import ArrayLike

from .._base.checks import as_choice
from ._arguments import as_coefficients, check_grid
from ._cavity import driven_by_lid
from ._elements import mass_matrix
from ._meshes import unit_box
from ._nested_pair import iso_p2_p1
from ._problem import Array, Problem
from ._vector_spaces import taylor_hood


def variable_stokes(
    cells: int, viscosity: Callable[[Array], ArrayLike], *, dim: int = 2, element: str = "p2-p1"
) -> Problem:
    """Stokes flow in a lid-driven cavity, with a viscosity of your own.

    The equations are ``-div(2 μ ε(u)) + ∇p = 0`` and ``div u = 0``. The lid and the walls are
    those of `stokes`, so the pressure is fixed only up to a constant.

    Parameters
    ----------
    cells : int
        Cells along a side, at least 2. There are about ``9 cells²`` or ``25 cells³`` unknowns.
    viscosity : callable
        It is given points as an array ``x`` of shape ``(dim, count)``, and returns ``μ`` at each,
        between 1e-100 and 1e100.
    dim : {2, 3}
        The dimension of space.
    element : {"p2-p1", "isop2-p1"}
        ``"p2-p1"`` takes ``μ`` at the quadrature points. ``"isop2-p1"`` has linear velocities on
        the mesh refined once, and takes ``μ`` at the centroid of each fine element.

    Returns
    -------
    Problem
        Its `pressure_mass` is weighted by ``1 / (2 μ)``.

    Examples
    --------
    >>> import numpy as np
    >>> from fastsaddle import gallery
    >>> gallery.variable_stokes(8, lambda x: np.exp(10 * x[1]))
    <Problem in 2D with 450 primal and 81 dual unknowns>
    """
    check_grid(cells, dim)
    as_choice(element, "element", ("p2-p1", "isop2-p1"))
    if not callable(viscosity):
        raise TypeError(f"viscosity must be a function of points, not {type(viscosity).__name__}")

    def mu(points: Array) -> Array:
        listed = points.reshape(dim, -1).copy()  # the function may write to its argument
        values = as_coefficients("viscosity", viscosity(listed), "point", listed.shape[1:])
        return values.reshape(points.shape[1:])

    mesh = unit_box(cells, dim)
    if element == "isop2-p1":
        nested = iso_p2_p1(mesh)
        A, mass = nested.viscous_blocks(mu(nested.centroids))
        return driven_by_lid(nested, A, pressure_mass=mass)
    pair = taylor_hood(mesh, mu)
    mass = mass_matrix(pair.pressure, lambda points: 0.5 / mu(points))
    return driven_by_lid(pair, pair.strain_energy(mu), pressure_mass=mass)

"""A regularised Bingham fluid in a channel, as in Olshanskii and Simoncini (2010)."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from .._base.checks import as_choice
from ._arguments import as_real, check_grid, check_positive
from ._meshes import unit_box
from ._nested_pair import iso_p2_p1
from ._problem import Array, Problem

# Each law's stand-in for 1 / rate, which stays below 1 / epsilon.
_LAWS = {
    "bercovier-engelman": lambda rate, epsilon: 1 / np.hypot(epsilon, rate),
    "papanastasiou": lambda rate, epsilon: exprel(-rate / epsilon) / epsilon,
}
_OVER_FROBENIUS = {"frobenius": 1.0, "invariant": math.sqrt(0.5)}
_LEAST_EPSILON = 1e-100  # which keeps every entry far from overflow


def bingham(
    cells: int,
    *,
    epsilon: float = 1e-4,
    yield_stress: float = 0.3,
    law: str = "bercovier-engelman",
    norm: str = "frobenius",
    velocity: ArrayLike | None = None,
) -> Problem:
    """One Picard step for a Bingham fluid in a channel, on isoP2-P1 elements.

    The equations are ``-div(ν Du) + ∇p = 0`` and ``div u = 0`` in the unit square, where ``Du`` is
    the symmetric gradient and ``ν`` comes from a known velocity. The whole boundary is held at the
    channel profile ``u = (w² - s²) / 2``, ``v = 0``, with ``w = ½ - τ`` and
    ``s = max(|y - ½| - τ, 0)``. A stiff plug parts two layers that flow, which gives the
    preconditioned Schur complement an eigenvalue of the order of ``ε``.

    Parameters
    ----------
    cells : int
        Pressure cells along a side, at least 2. There are about ``9 cells²`` unknowns.
    epsilon : float
        The regularisation ``ε``, at least 1e-100. In the plug, ``ν = 2 + τ / ε``.
    yield_stress : float
        ``τ``, at least 0 and below 0.5, where the flow stops.
    law : {"bercovier-engelman", "papanastasiou"}
        ``ν = 2 + τ / √(ε² + |Du|²)``, or ``ν = 2 + τ (1 - exp(-|Du| / ε)) / |Du|``. It is taken at
        the centroid of each velocity element.
    norm : {"frobenius", "invariant"}
        ``|Du|²`` is ``Du : Du``, which gives the published eigenvalues, or half of that. Only with
        ``"invariant"`` does the profile, with ``p = -x``, solve the nonlinear problem as ``ε → 0``.
    velocity : array, optional
        The primal unknowns from which ``ν`` is taken, such as ``result.primal`` of the step before.
        By default it is taken from the profile itself.

    Returns
    -------
    Problem
        Its `pressure_mass` is weighted by ``1 / ν``.

    References
    ----------
    Olshanskii and Simoncini (2010), sections 4 and 5.

    Examples
    --------
    >>> from fastsaddle import gallery
    >>> gallery.bingham(16, epsilon=1e-5)
    <Problem in 2D with 1,922 primal and 289 dual unknowns>
    """
    check_grid(cells, 2)
    check_positive("epsilon", epsilon)
    if epsilon < _LEAST_EPSILON:
        raise ValueError(f"epsilon must be at least {_LEAST_EPSILON}, not {epsilon}")
    check_positive("yield_stress", yield_stress, or_zero=True)
    if yield_stress >= 0.5:
        raise ValueError(f"yield_stress must be below 0.5, or nothing flows, not {yield_stress}")
    as_choice(law, "law", tuple(_LAWS))
    as_choice(norm, "norm", tuple(_OVER_FROBENIUS))
    tau = float(yield_stress)

    def shear(points: Array) -> Array:
        return (np.abs(points[1] - 0.5) - tau).clip(min=0.0)

    pair = iso_p2_p1(unit_box(cells, 2))
    held = pair.boundary_nodes()
    profile = pair.along(0, ((0.5 - tau) ** 2 - shear(pair.nodes) ** 2) / 2)
    if velocity is None:
        rate = shear(pair.centroids) / math.sqrt(2)
    else:
        free, given = np.flatnonzero(~held.repeat(2)), as_real("velocity", velocity)
        if given.shape != free.shape:
            raise ValueError(
                f"velocity must hold the {free.size} primal unknowns, not have shape {given.shape}"
            )
        whole = profile.copy()
        whole[free] = given
        rate = pair.strain_rate(whole)
    nu = 2 + tau * _LAWS[law](_OVER_FROBENIUS[norm] * rate, float(epsilon))
    A, mass = pair.viscous_blocks(nu / 2)
    return pair.problem(A, held=held, boundary_values=profile, pressure_mass=mass, singular=True)

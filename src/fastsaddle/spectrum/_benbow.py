"""Intervals that hold the spectrum of ``[[A, Bᴴ], [B, 0]]``, from those of its blocks."""

import math
from typing import TypeAlias

import numpy as np

from .._base.checks import as_count, as_number
from .._base.types import Array, MatrixLike, Sparse
from ._arguments import Interval, as_hermitian_system_without_c, as_positive_interval

ThreeIntervals: TypeAlias = tuple[Interval, Interval, Interval]


def three_intervals(eigenvalues: Interval, singular_values: Interval) -> ThreeIntervals:
    """Three intervals whose union holds every eigenvalue of ``[[A, Bᴴ], [B, 0]]``.

    ``A`` is Hermitian positive definite and ``B`` has full row rank (Benbow 1997, Theorem 2.3.1).

    Parameters
    ----------
    eigenvalues : (float, float)
        The smallest and largest eigenvalue of ``A``, or positive bounds on them.
    singular_values : (float, float)
        The same for the singular values of ``B``.

    Returns
    -------
    tuple of three (low, high) pairs
        The negative interval, that of ``A``, and the upper one. The last two may overlap.

    Examples
    --------
    >>> from fastsaddle import spectrum
    >>> for low, high in spectrum.three_intervals((10, 20), (200, 300)):
    ...     print(f"{low:.2f} {high:.2f}")
    -295.04 -190.25
    10.00 20.00
    205.06 310.17
    """
    least, most = as_positive_interval(eigenvalues, "eigenvalues")
    weakest, strongest = as_positive_interval(singular_values, "singular_values")
    return (
        (_negative_root(least, strongest), _negative_root(most, weakest)),
        (least, most),
        (_positive_root(least, weakest), _positive_root(most, strongest)),
    )


def _positive_root(eigenvalue: float, singular_value: float) -> float:
    """The larger eigenvalue of ``[[eigenvalue, singular_value], [singular_value, 0]]``."""
    return eigenvalue / 2 + math.hypot(eigenvalue / 2, singular_value)


def _negative_root(eigenvalue: float, singular_value: float) -> float:
    # From the product of the roots: the difference cancels when A is much larger than B.
    return -singular_value * (singular_value / _positive_root(eigenvalue, singular_value))


def two_intervals(eigenvalues: Interval, singular_values: Interval) -> tuple[Interval, Interval]:
    """The negative and the positive interval of Rusten and Winther (1992).

    Parameters
    ----------
    eigenvalues, singular_values : (float, float)
        As in `three_intervals`.

    Returns
    -------
    tuple of two (low, high) pairs

    Examples
    --------
    >>> from fastsaddle import spectrum
    >>> spectrum.two_intervals((6, 6), (4, 4))
    ((-2.0, -2.0), (6.0, 8.0))
    """
    negative, middle, upper = three_intervals(eigenvalues, singular_values)
    return negative, (middle[0], upper[1])


def eigenvalue_counts(
    eigenvalues: Interval, singular_values: Interval, *, n: int, m: int
) -> tuple[tuple[int, int], ...]:
    """How many eigenvalues each of the `three_intervals` holds (Benbow 1997, Theorem 2.3.2).

    Parameters
    ----------
    eigenvalues, singular_values : (float, float)
        As in `three_intervals`.
    n, m : int
        The numbers of primal and dual unknowns.

    Returns
    -------
    tuple of three (fewest, most) pairs
        Exact counts if the intervals are disjoint. An eigenvalue that lies in both positive
        intervals counts towards the first.

    Examples
    --------
    >>> from fastsaddle import spectrum
    >>> spectrum.eigenvalue_counts((10, 20), (200, 300), n=200, m=50)
    ((50, 50), (150, 150), (50, 50))
    >>> spectrum.eigenvalue_counts((10, 20), (2, 3), n=200, m=50)
    ((50, 50), (150, 200), (0, 50))
    """
    _, middle, upper = three_intervals(eigenvalues, singular_values)
    n = as_count(n, "n", least=1)
    m = as_count(m, "m", least=1, most=n)
    fewest_above = m if middle[1] < upper[0] else 0
    return (m, m), (n - m, n - fewest_above), (fewest_above, m)


def gershgorin_intervals(system: MatrixLike) -> ThreeIntervals:
    """The `three_intervals` from Gershgorin's discs of ``A`` and ``B Bᴴ``.

    It costs one sparse product and computes no eigenvalue (Benbow 1997, Lemma 2.9.1).

    Parameters
    ----------
    system : SaddleSystem
        Hermitian, with ``C = 0``.

    Returns
    -------
    tuple of three (low, high) pairs

    Raises
    ------
    ValueError
        If the discs of either matrix reach zero, as they do for most discretised PDEs.

    Examples
    --------
    >>> from fastsaddle import SaddleSystem, spectrum
    >>> system = SaddleSystem([[4, 1], [1, 4]], [[6, 8]])
    >>> [(round(low, 2), round(high, 2)) for low, high in spectrum.gershgorin_intervals(system)]
    [(-8.61, -7.81), (3.0, 5.0), (11.61, 12.81)]
    """
    blocks = as_hermitian_system_without_c(system)
    A = blocks.A
    eigenvalues = _disc_bounds(A, "A", _rounding(A) * (abs(A) @ np.ones(A.shape[0])))
    scale = float(abs(blocks.B).max()) or 1.0  # keeps the squares in range
    B = blocks.B / scale
    gram, moduli = B @ B.conj().T, abs(B)
    error = (_rounding(B) + _rounding(gram)) * (moduli @ (moduli.T @ np.ones(B.shape[0])))
    low, high = _disc_bounds(gram, "B Bᴴ", error)
    return three_intervals(eigenvalues, (scale * math.sqrt(low), scale * math.sqrt(high)))


def _rounding(matrix: Sparse) -> Array:
    """A bound on the relative rounding error of a sum along each row."""
    return np.asarray(np.finfo(float).eps * (np.diff(matrix.tocsr().indptr) + 2))


def _disc_bounds(matrix: Sparse, name: str, error: Array) -> Interval:
    """Each disc grows by its `error`, so that rounding cannot pass for diagonal dominance."""
    centres = matrix.diagonal().real
    radii = abs(matrix) @ np.ones(len(centres)) - abs(centres) + error
    lows = centres - radii
    if lows.min() <= 0:
        raise ValueError(
            f"Gershgorin's lower bound on {name} is not positive: in this system, row "
            f"{lows.argmin()} of {name} is not strictly dominated by a positive diagonal entry. "
            "Find bounds another way and pass them to three_intervals"
        )
    return float(lows.min()), float((centres + radii).max())


def unsteady_stokes_intervals(
    eigenvalues: Interval, singular_values: Interval, *, viscosity: float, dt: float
) -> ThreeIntervals:
    """The `three_intervals` when the first block is ``viscosity * A + I / dt``.

    This is Corollary A.1.1 of Benbow (1997).

    Parameters
    ----------
    eigenvalues, singular_values : (float, float)
        As in `three_intervals`, for the steady operator ``A`` and for ``B``.
    viscosity, dt : float
        Both positive.

    Returns
    -------
    tuple of three (low, high) pairs

    Examples
    --------
    >>> from fastsaddle import spectrum
    >>> spectrum.unsteady_stokes_intervals((4, 4), (4, 4), viscosity=0.5, dt=0.25)
    ((-2.0, -2.0), (6.0, 6.0), (8.0, 8.0))
    """
    least, most = as_positive_interval(eigenvalues, "eigenvalues")
    viscosity = as_number(viscosity, "viscosity", least=0, strict=True)
    shift = 1 / as_number(dt, "dt", least=0, strict=True)
    return three_intervals((viscosity * least + shift, viscosity * most + shift), singular_values)


def optimal_scaling(eigenvalues: Interval, singular_values: Interval) -> tuple[float, float]:
    """The factor of ``A`` that minimises the `three_intervals` bound on the condition number.

    The true condition number may be least at another factor (Benbow 1997, Theorem A.2.1).

    Parameters
    ----------
    eigenvalues, singular_values : (float, float)
        As in `three_intervals`.

    Returns
    -------
    factor : float
    condition : float
        The bound on the condition number of ``[[factor * A, Bᴴ], [B, 0]]``.

    Examples
    --------
    >>> from fastsaddle import spectrum
    >>> spectrum.optimal_scaling((1, 3), (10, 10))
    (5.0, 4.0)
    """
    least, most = as_positive_interval(eigenvalues, "eigenvalues")
    weakest, strongest = as_positive_interval(singular_values, "singular_values")
    root = math.sqrt(1 + most / least)
    return weakest / least / root, _positive_root(most / least, strongest / weakest * root)

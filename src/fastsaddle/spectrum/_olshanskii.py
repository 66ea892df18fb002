"""How small outliers of the Schur complement show in the preconditioned matrix."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import as_dense
from .._base.types import REAL, Array
from ._arguments import Interval, as_positive_interval
from ._benbow import ThreeIntervals, two_intervals


def inexact_schur_bounds(eigenvalues: Interval, schur_eigenvalues: ArrayLike) -> Array:
    """Where each eigenvalue of ``D₂⁻¹ B A⁻¹ Bᴴ`` may move when ``D₁`` replaces ``A``.

    ``A``, ``D₁`` and ``D₂`` are Hermitian positive definite (Olshanskii and Simoncini 2010,
    Lemma 2.1). A good ``D₁`` thus keeps both the clusters and the outliers.

    Parameters
    ----------
    eigenvalues : (float, float)
        The smallest and largest eigenvalue of ``D₁⁻¹ A``, or positive bounds on them.
    schur_eigenvalues : array_like of shape (k,)
        Any eigenvalues of ``D₂⁻¹ B A⁻¹ Bᴴ``, none negative.

    Returns
    -------
    ndarray of shape (k, 2)
        A row ``(low, high)`` for each. That of the j-th smallest holds the j-th smallest
        eigenvalue of ``D₂⁻¹ B D₁⁻¹ Bᴴ``.

    Examples
    --------
    >>> from fastsaddle import spectrum
    >>> spectrum.inexact_schur_bounds((0.5, 2), [0.001, 0.4, 1]).tolist()
    [[0.0005, 0.002], [0.2, 0.8], [0.5, 2.0]]
    """
    factors = as_positive_interval(eigenvalues, "eigenvalues")
    values = as_dense(schur_eigenvalues, "schur_eigenvalues")
    if values.dtype != REAL:
        raise TypeError("schur_eigenvalues must be real")
    if values.ndim != 1:
        raise ValueError(f"schur_eigenvalues must be a vector, not of shape {values.shape}")
    if (values < 0).any():
        raise ValueError(f"schur_eigenvalues must not be negative, as {values.min():g} is")
    return np.outer(values, factors)


def outlier_intervals(
    eigenvalues: Interval, schur_outliers: Interval, schur_cluster: Interval
) -> ThreeIntervals:
    """Three intervals for ``diag(D₁, D₂)⁻¹ K`` when the Schur complement has small outliers.

    ``K = [[A, Bᴴ], [B, 0]]``; ``A``, ``D₁`` and ``D₂`` are Hermitian positive definite. This is
    Theorem 2.4 of Olshanskii and Simoncini (2010), with the factor ½ that the right end of the
    outliers' interval lacks in print. The first interval is cut off at that end, which no negative
    eigenvalue passes. If ``B`` lacks full row rank, leave the zero eigenvalues out: ``K`` has as
    many, and they lie in no interval.

    Parameters
    ----------
    eigenvalues : (float, float)
        The smallest and largest eigenvalue of ``D₁⁻¹ A``, or positive bounds on them.
    schur_outliers : (float, float)
        The same for the few smallest eigenvalues of ``D₂⁻¹ B A⁻¹ Bᴴ``.
    schur_cluster : (float, float)
        The same for its other eigenvalues.

    Returns
    -------
    tuple of three (low, high) pairs
        The negative interval, that of the outliers just below zero, and the positive one. If the
        first two are disjoint, the second holds as many eigenvalues as there are outliers.

    Examples
    --------
    >>> import numpy as np
    >>> from fastsaddle import spectrum
    >>> np.round(spectrum.outlier_intervals((1, 1), (1e-4, 4e-4), (0.75, 2)), 4).tolist()
    [[-1.0, -0.48], [-0.02, -0.0001], [1.0, 2.0]]
    """
    gamma = as_positive_interval(eigenvalues, "eigenvalues")
    outliers = as_positive_interval(schur_outliers, "schur_outliers")
    cluster = as_positive_interval(schur_cluster, "schur_cluster")
    if outliers[1] > cluster[0]:
        raise ValueError(
            f"schur_outliers must lie below schur_cluster, but {outliers[1]:g} > {cluster[0]:g}"
        )
    small, large = _singular_values(gamma, outliers), _singular_values(gamma, cluster)
    (lowest, inner), positive = two_intervals(gamma, large)
    (_, innermost), _ = two_intervals(gamma, small)
    return (lowest, min(inner + small[1], innermost)), (-small[1], innermost), positive


def _singular_values(gamma: Interval, mu: Interval) -> Interval:
    """Bounds on those of the preconditioned ``B``: the square roots of Lemma 2.1's."""
    return math.sqrt(gamma[0]) * math.sqrt(mu[0]), math.sqrt(gamma[1]) * math.sqrt(mu[1])

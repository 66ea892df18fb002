"""How large a weighted projection can be, whatever the weights."""

import itertools
import math

import numpy as np

from .._base.matrix import as_csr
from .._base.types import Array, MatrixLike

_MOST_ENTRIES = 5_000_000  # over all the subsets, which are held at once


def weighted_projection_bound(B: MatrixLike) -> float:
    """The supremum of ``‖Bᴴ (B D Bᴴ)⁻¹ B D‖₂`` over positive diagonal matrices ``D``.

    This is the constant of Stewart (1989) and O'Leary (1990); see Benbow (1997), section 3.7. It
    equals the largest ``‖S⁻¹ B‖₂`` over the nonsingular matrices ``S`` made of ``m`` columns of
    ``B``. All are tried, so ``B`` must be small: 8 by 16 is within reach. Columns that are
    dependent to within rounding count as dependent.

    Parameters
    ----------
    B : (m, n) sparse or dense matrix
        Of full row rank.

    Returns
    -------
    float

    Examples
    --------
    >>> from fastsaddle import spectrum
    >>> round(spectrum.weighted_projection_bound([[3, 4]]), 4)
    1.6667
    """
    matrix = as_csr(B, "B")
    m, n = matrix.shape
    if m * n > _MOST_ENTRIES or math.comb(n, m) * m * n > _MOST_ENTRIES:
        raise ValueError(f"B is too large to try every choice of {m} of its {n} columns")
    rows = matrix.toarray()
    rows = rows / _largest(rows, axis=-1)
    subsets = np.array(list(itertools.combinations(range(n), m)), dtype=int).reshape(-1, m)
    squares = rows[:, subsets].swapaxes(0, 1)
    # A column that is merely small makes the constant large; it must not pass for zero.
    balanced = squares / _largest(squares, axis=-2)
    values = np.linalg.svd(balanced / _largest(balanced, axis=-1), compute_uv=False)
    bases = squares[values[:, -1] > 10 * m * np.finfo(float).eps * values[:, 0]]
    if not len(bases):
        raise ValueError("B must have full row rank")
    return float(np.linalg.norm(np.linalg.solve(bases, rows[None]), 2, axis=(1, 2)).max())


def _largest(values: Array, axis: int) -> Array:
    """The largest modulus along an axis, or 1 where all are zero."""
    largest = abs(values).max(axis=axis, keepdims=True)
    return np.where(largest > 0, largest, 1)

"""From what a user passes as `deflate` to whole vectors (Olshanskii and Simoncini 2010)."""

from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from .._base.checks import as_choice, as_dense
from .._base.operator import Operator
from .._base.types import Array, Sparse

MOST_REGIONS = 24
# Below this ratio in the Schur diagonal, no region makes an outlier that is worth a vector.
_LEAST_CONTRAST = 100.0
_WEAKEST_LINK = 0.1


def is_wanted(deflate: Any) -> bool:
    if isinstance(deflate, str):
        as_choice(deflate, "deflate", ("auto",))
    if deflate is True:
        raise ValueError("deflate must be vectors, 'auto', False or None, not True")
    return deflate is not None and deflate is not False


def deflation_vectors(
    deflate: Any, size: int, K: Sparse | None, dual: Array | None, M: Operator | None
) -> Array:
    """Columns of length `size`, perhaps none.

    Dual vectors and "auto" need the entries of `K` and the mask `dual`. They are lifted with `M`,
    which approximates the inverse of A on the primal unknowns.
    """
    if not isinstance(deflate, str):
        given = as_dense(deflate, "deflate")
        lengths = [size] if dual is None else [size, int(np.count_nonzero(dual))]
        if given.ndim not in (1, 2) or len(given) not in lengths:
            raise ValueError(
                f"deflate must hold columns of length {' or '.join(map(str, lengths))}, "
                f"not have shape {given.shape}"
            )
        given = given[:, None] if given.ndim == 1 else given
        if len(given) == size:
            return given
    if K is None or dual is None:
        raise ValueError("deflate='auto' needs the blocks of K: pass a SaddleSystem, or split")
    return _lifted(region_indicators(K, dual) if isinstance(deflate, str) else given, K, dual, M)


def region_indicators(K: Sparse, dual: Array) -> Array:
    """A dual vector for each connected region of low viscosity or high permeability.

    Both show as a large diagonal of ``B diag(A)⁻¹ Bᴴ``: above the geometric mean of its extremes.
    """
    pivots = np.abs(K.diagonal())
    usable = ~dual & (pivots > 0)
    roots = np.divide(1, np.sqrt(pivots), out=np.zeros(len(dual)), where=usable)
    weighted = abs(K[np.flatnonzero(dual)]) @ sp.diags_array(roots)
    diagonal = weighted.multiply(weighted) @ np.ones(len(dual))
    sizes = diagonal[diagonal > 0]
    if not sizes.size or sizes.max() < _LEAST_CONTRAST * sizes.min():
        return np.zeros((len(diagonal), 0))
    kept = np.flatnonzero(diagonal > np.sqrt(sizes.max()) * np.sqrt(sizes.min()))
    rows = sp.diags_array(1 / np.sqrt(diagonal[kept])) @ sp.csr_array(weighted)[kept]
    _, labels = connected_components(rows @ rows.T > _WEAKEST_LINK, directed=False)
    largest = np.argsort(-np.bincount(labels), kind="stable")[:MOST_REGIONS]
    indicators = np.zeros((len(diagonal), len(largest)))
    indicators[kept] = labels[:, None] == largest
    return indicators


def _lifted(pressures: Array, K: Sparse, dual: Array, M: Operator | None) -> Array:
    """``(−A⁻¹ Bᴴ z, z)``: without its primal part a vector gains nothing."""
    dtype = np.result_type(pressures, K.dtype, K.dtype if M is None else M.dtype)
    vectors = np.zeros((len(dual), pressures.shape[1]), dtype, order="F")
    vectors[dual] = pressures
    if M is None:
        pivots = K.diagonal()
        inverse = np.divide(1, pivots, out=np.zeros_like(pivots), where=pivots != 0)
    for vector in vectors.T:
        force = np.where(dual, 0, K @ vector)
        vector[~dual] = -(inverse * force if M is None else M @ force)[~dual]
    return vectors

"""The additive Schwarz preconditioner, on dense arrays."""

from collections.abc import Iterable

import numpy as np
import scipy.sparse as sp

from .._base.types import Array, MatrixLike


def schwarz(
    A: MatrixLike,
    x: Array,
    subdomains: Iterable[Array],
    *,
    overlap: int = 1,
    coarse: Array | None = None,
) -> Array:
    """``Σ Z (Zᴴ A Z)⁻¹ Zᴴ x``, over the grown subdomains and the columns of `coarse`.

    Examples
    --------
    >>> from fastsaddle import reference
    >>> reference.schwarz([[2, 1], [1, 4]], [1, 1], [[0], [1]], overlap=0)
    array([0.5 , 0.25])
    """
    dense = sp.coo_array(A).toarray()
    linked, identity = (dense != 0) | (dense.T != 0), np.eye(len(dense))
    spaces = [] if coarse is None else [np.reshape(coarse, (len(dense), -1))]
    for indices in subdomains:
        inside = identity[indices].any(axis=0)
        for _ in range(overlap):
            inside = inside | linked[inside].any(axis=0)
        spaces.append(identity[:, inside])
    terms = [Z @ np.linalg.solve(Z.conj().T @ dense @ Z, Z.conj().T @ x) for Z in spaces]
    return np.sum(terms, axis=0)

"""Random matrices of each kind that the factorisation tells apart."""

import numpy as np
import scipy.sparse as sp

from fastsaddle._base.matrix import as_native
from fastsaddle._direct.analysis import analyse
from fastsaddle._direct.factors import factorize

# The name of the factors, whether the entries are complex, and what mirrors the matrix.
KINDS = {
    "symmetric": ("LDL^T", False, np.transpose),
    "hermitian": ("LDL^H", True, lambda K: K.conj().T),
    "complex symmetric": ("LDL^T", True, np.transpose),
    "general": ("LU", False, None),
    "complex general": ("LU", True, None),
}


def normal(rng, kind, *shape):
    values = rng.standard_normal(shape)
    return values + 1j * rng.standard_normal(shape) if KINDS[kind][1] else values


def indefinite(rng, kind, order, per_row=3.0, zero_share=0.5):
    """Dense storage of a nonsingular matrix with that share of zeros on its diagonal."""
    mirror = KINDS[kind][2]
    while True:
        kept = rng.random((order, order)) < per_row / order
        partners = rng.permutation(order)
        kept[partners, np.roll(partners, 1)] = True
        np.fill_diagonal(kept, rng.random(order) >= zero_share * (order > 1))
        K = normal(rng, kind, order, order) * (kept if mirror else kept | kept.T)
        K = K + mirror(K) if mirror else K
        if np.linalg.cond(K) < 1e3 * order:
            return K


def grid(cells, dim=2):
    line = sp.diags_array([-1.0, 2, -1], offsets=[-1, 0, 1], shape=(cells, cells))
    K = line
    for _ in range(dim - 1):
        K = sp.kronsum(K, line)
    return sp.csr_array(K)


def factors_of(K, **options):
    return factorize(analyse(as_native(K, "K")), **options)


def backward_error(K, x, b):
    return np.abs(b - K @ x).max() / (abs(K) @ np.abs(x) + np.abs(b)).max()

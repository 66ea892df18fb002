"""Classical strength and interpolation, on dense arrays."""

import numpy as np

from .._base.types import Array


def classical_strength(A: Array, threshold: float = 0.25) -> tuple[Array, Array]:
    """The strong couplings (Ruge and Stüben, 1987), and the diagonal with the weak ones added.

    A row whose sum is above 0.9 of its diagonal has none.
    """
    A = A.real
    diagonal, sums = A.diagonal(), A.sum(axis=1)
    opposed = np.where(diagonal < 0, 1, -1)[:, None] * A
    is_strong = (opposed > 0) & (opposed >= threshold * opposed.max(axis=1, keepdims=True))
    is_strong[sums / diagonal > 0.9] = False
    strong = A * is_strong
    return strong, sums - strong.sum(axis=1)


def extended_interpolation(strong: Array, lumped: Array, coarse: Array, most: int = 4) -> Array:
    """Extended+i interpolation (De Sterck et al., 2008) from the unknowns `coarse`.

    It takes a_ki to equal a_ik. A row keeps its `most` largest weights, but none below a tenth of
    the largest, and is rescaled to its former sum.
    """
    direct = strong[:, coarse]
    fine = np.setdiff1d(np.arange(len(strong)), coarse)
    P = np.zeros_like(direct)
    P[coarse, np.arange(len(coarse))] = 1
    for i in fine:
        neighbours = fine[strong[i, fine] != 0]
        couplings = strong[i, neighbours]
        shares = couplings / (direct[neighbours].sum(axis=1) + couplings)
        row = direct[i] + shares @ direct[neighbours]
        if not row.any():
            continue
        sizes = np.abs(row)
        kept = np.argsort(-sizes)[:most]
        kept = kept[sizes[kept] >= 0.1 * sizes.max()]
        total = -row.sum() / (lumped[i] + shares @ couplings)
        P[i, kept] = sizes[kept] / sizes[kept].sum() * (total if 0 < total < 1.5 else 1)
    return P
